"""Measure FALSE_GAIN and FALSE_GAIN_TAIL of hoswidgets/evidence/blind.py, from logs that may be trained on.

The prior's own scales are calibrated when it is trained.
"""

import numpy as np

from hoswidgets.evidence import blind
from hoswidgets.run.preparation import prepare

from . import cases
from .accuracy import arguments

if __name__ == "__main__":
    given, seeds, logs = arguments(__doc__)
    if not logs:
        raise SystemExit("Name some logs.")
    lines = (cases.real_beds(logs, seconds, seed)[0] for seconds in (1, 2, 3) for seed in seeds)
    gains = np.array([prepare(line).problem.blind.curve_gain for line in lines])
    tail = gains[gains > np.quantile(gains, 0.85)]
    print(f"FALSE_GAIN is {blind.FALSE_GAIN:g}; 1 window in 20 passes {np.quantile(gains, 0.95):.1f}.")
    print(
        f"FALSE_GAIN_TAIL is {blind.FALSE_GAIN_TAIL:g}; the top gains fall off over {np.mean(tail - tail.min()):.1f}."
    )
