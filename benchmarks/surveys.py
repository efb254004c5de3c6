"""Print the table of docs/accuracy.md for scans and whole cubes."""

from unittest import mock

import numpy as np

import hoswidgets as hw
from hoswidgets import synthetic
from hoswidgets.survey import grid, pooling, skipping
from hoswidgets.values.evidence import wrapped

from . import cases
from .accuracy import COLUMNS, arguments, scores
from .tables import markdown, replace_block


def cube(seed, side, *, changing, exponent=0.8):
    """Gently dipping beds, which may give way to others from one block of 4 × 4 traces to the next."""
    (truth, phase), (inline, crossline) = cases.wavelet(seed), np.divmod(np.arange(side * side), side)
    blocks = (inline // 4 * side + crossline // 4) * changing

    def beds(block):
        own = 10_000 * seed + int(block)
        return synthetic.generalised_gaussian((1, 400), exponent, seed=own)[0]

    columns = {block: beds(block) for block in set(blocks)}
    series = [np.roll(columns[block], row // 2) for block, row in zip(blocks, inline, strict=True)]
    data = synthetic.record(truth, np.array(series), snr=15, seed=seed).data
    return hw.Traces(data, truth.dt, headers={"inline": inline, "crossline": crossline}), phase


def slowly_changing(seed, inlines=120, crosslines=20):
    """Noisy traces of beds that give way to others over some tens of inlines."""
    (truth, phase), (inline, crossline) = cases.wavelet(seed), np.divmod(np.arange(inlines * crosslines), crosslines)
    beds = synthetic.layered(synthetic.generalised_gaussian((inlines, 400), 1.0, seed=seed), change=0.03, seed=seed)
    data = synthetic.record(truth, beds[inline], snr=10, seed=seed).data
    return hw.Traces(data, truth.dt, headers={"inline": inline, "crossline": crossline}), phase


def _skipping(seeds):
    cubes, phases = zip(*map(slowly_changing, seeds), strict=True)
    for name, alike in (("skipping lines", skipping.ALIKE), ("reading all", np.inf)):
        with mock.patch.object(skipping, "ALIKE", alike):
            results = [hw.estimate_file(each, progress=False) for each in cubes]
        yield [f"cube of 120 × 20, slowly changing beds, {name}", *scores(results, phases), ""]


def _field(name, lines, phases):
    scans = [hw.scan(line, width=20, progress=False) for line in lines]
    errors = np.array(
        [np.abs(wrapped(scan.field.values - phase, 180)) for scan, phase in zip(scans, phases, strict=True)]
    )
    margins, resolved = (np.array([scan[each].values for scan in scans]) for each in ("field_margin", "field_resolved"))
    angles = np.median(errors), np.quantile(errors, 0.9), np.median(margins)
    shares = errors <= margins, resolved.any(axis=(1, 2)), resolved & (errors > np.maximum(1.5 * margins, 10))
    trends = np.mean([scan.attrs["trend"] != "none" for scan in scans])
    return [name, *(f"{angle:.1f}°" for angle in angles), *(f"{share.mean():.0%}" for share in shares), f"{trends:.0%}"]


def rows(logs, seeds):
    if logs:
        lines, _, phases = zip(*(cases.real_beds(logs, 3, seed) for seed in seeds), strict=True)
        yield _field("field, 3 s of real beds", lines, phases)
        yield ["one estimate of those lines", *scores(list(map(hw.estimate, lines)), phases), ""]
    for name in ("Gaussian, 10 × 500", "Gaussian with bright zones, 40 × 750"):
        lines, _, phases = zip(*map(cases.SYNTHETIC[name], seeds), strict=True)
        yield _field(f"field, {name}", lines, phases)
    grid.TILE = pooling.SAMPLE = 60_000  # so that cubes small enough to simulate are still streamed
    for name, side, changing in (
        ("changing", 8, True),
        ("changing", 16, True),
        ("changing", 32, True),
        ("the same", 32, False),
    ):
        cubes, phases = zip(*(cube(seed, side, changing=changing) for seed in seeds), strict=True)
        yield [
            f"cube of {side} × {side}, {name} beds",
            *scores([hw.estimate_file(each, progress=False) for each in cubes], phases),
            "",
        ]
    yield from _skipping(seeds)


if __name__ == "__main__":
    given, seeds, logs = arguments(__doc__)
    print(table := markdown(["evidence", *COLUMNS, "claims a trend"], rows(logs, seeds)))
    if given.write:
        replace_block("accuracy.md", "surveys", table)
