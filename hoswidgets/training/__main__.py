"""Learn a geological prior from well logs, for hw.estimate(..., prior=FILE)."""

import argparse
import sys

import numpy as np

from ..io.paths import atomic_output, check_output
from ..values import checks
from ..values.checks import InputError
from ..values.messages import worded
from .fitting import train
from .logs import read_logs


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m hoswidgets.training", description=__doc__)
    parser.add_argument("logs", metavar="LOGS", help="a folder of LAS files, or an .npz of (depth, velocity, density)")
    parser.add_argument("-o", "--output", required=True, help="the prior, as .npz")
    parser.add_argument("--overwrite", action="store_true", help="replace an existing output")
    parser.add_argument("--examples", type=int, default=1000, help="traces simulated per kind and third (1000)")
    parser.add_argument("--steps", type=int, default=3500, help="of each network's training (3500)")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    try:
        check_output(given.output, given.overwrite, [given.logs])
        options = {name: checks.integer(name, vars(given)[name], least) for name, least in _LEAST.items()}
        prior = train(list(read_logs(given.logs).values()), **options, say=print)
        with atomic_output(given.output, given.overwrite, [given.logs]) as draft, draft.open("wb") as stream:
            np.savez(stream, **prior.arrays())
    except InputError as error:
        print(f"error: {worded(error, lambda setting: f'pass --{setting.name}')}", file=sys.stderr)
        return 2
    print(f"Wrote {given.output}")
    return 0


_LEAST = {"examples": 10, "steps": 20, "seed": 0}

if __name__ == "__main__":
    sys.exit(main())
