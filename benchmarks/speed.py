"""Print the table of docs/performance.md. Name some parts to run only those; --write updates the page."""

import sys

from . import cubes, kernels, misties, screen, sharing, wells, workloads
from .tables import markdown, replace_block

PARTS = [
    kernels.cumulant,
    kernels.threads,
    kernels.inversion_speed,
    kernels.bispectrum,
    workloads.estimates,
    workloads.ties,
    wells.readers,
    workloads.filters,
    sharing.scans,
    cubes.cubes,
    misties.speed,
    sharing.busy_machine,
    workloads.start_up,
    workloads.streaming,
    workloads.large_file,
    screen.screen,
    screen.play,
    screen.hand_rotation,
    screen.switching,
]

if __name__ == "__main__":
    wanted = set(sys.argv[1:]) - {"--write"}
    rows = []
    for part in PARTS:
        if not wanted or part.__name__ in wanted:
            rows += (found := list(part()))
            print(*(f"{work}: {measured}" for work, *_, measured in found), sep="\n", file=sys.stderr)
    print(table := markdown(["work", "beside", "measured"], rows))
    if "--write" in sys.argv and not wanted:
        replace_block("performance.md", "speed", table)
