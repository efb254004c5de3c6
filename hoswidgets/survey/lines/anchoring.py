"""Each line's own wavelet, from the wells, seafloors and blind evidence of all the lines that it is tied to."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...run.combining import combine, diagnostics_of, doubts_of
from ...statistics import bands, curves
from ...statistics.coherence import spread_indices
from ...values.checks import InputError
from ...values.estimate import CROSSING, Diagnostic, Estimate, Uncertainty
from ...values.evidence import Evidence
from ...values.wavelet import rotation_of
from ...weighing import carrying, combination
from .opening import Line, listed

if TYPE_CHECKING:
    from .network import Misties

Anchors = tuple[tuple[int, Estimate], ...]  # each with its line
_BLIND_LINES = 6  # judged: they share their beds, so more would average little but noise


def anchors_by_line(given: Any, lines: Sequence[Line]) -> Anchors:
    def listing(some: Any) -> list[Any]:
        every = list(some) if isinstance(some, list | tuple) else [some]
        if not all(isinstance(each, Estimate) for each in every):
            raise InputError("anchors must be results of hw.tie, or of the methods 'seafloor' and 'reflector'.")
        members = [member for each in every for member in each.details.get("members", [each])]
        if every and not any(each.evidence.signed for each in members):
            raise InputError("A blind estimate is no anchor, and joins by itself. Give a tie or a seafloor.")
        return [each for each in members if each.evidence.signed and each.method != CROSSING]

    if isinstance(given, Mapping):
        return tuple((index_of(name, lines), each) for name, some in given.items() for each in listing(some))
    return tuple((_line_of(each, lines), each) for each in listing(given))


def index_of(name: Any, lines: Sequence[Line]) -> int:
    """By its name, or by its file's."""
    names = [each.name for each in lines]
    paths = [
        at for at, each in enumerate(lines) if each.source.path and Path(each.source.path).name == Path(str(name)).name
    ]
    if str(name) not in names and len(paths) != 1:
        raise InputError(f"There is no line {str(name)[:60]!r}. The lines are {listed(names, 20)}.")
    return names.index(str(name)) if str(name) in names else paths[0]


def references_in(given: Any, lines: Sequence[Line]) -> tuple[int, ...]:
    names = given if isinstance(given, list | tuple | set) else [] if given is None else [given]
    return tuple(dict.fromkeys(index_of(each, lines) for each in names))


def lines_like(origin: str | None, selections: Sequence[Any], lines: Sequence[Line]) -> list[int]:
    """Those of this origin. Lines that were cut from one cube are told apart by their selections."""

    def cut(some: Sequence[Any]) -> str:
        return repr([(each.inline, each.crossline) for each in some if (each.inline, each.crossline) != (None, None)])

    found = [at for at, line in enumerate(lines) if line.origin == origin]
    return [at for at in found if cut(lines[at].source.selections) == cut(selections)] or found


def _line_of(anchor: Estimate, lines: Sequence[Line]) -> int:
    path = anchor.source.path
    found = lines_like(anchor.window.get("origin", path), anchor.source.selections, lines)
    if len(found) != 1:
        raise InputError(
            f"The anchor ({anchor.evidence.source}) was made on {path or 'traces in memory'}, which is not just one of "
            "these lines. Make it again on one of them, or say which in a dictionary, as in anchors={'A': tie}."
        )
    return found[0]


def estimate_of(network: "Misties", line: int) -> Estimate:
    solution, names = network.solution, network.names
    group = np.flatnonzero(
        (solution.sure_roots == solution.sure_roots[line]) & ~solution.suspect & ~solution.suspect[line]
    )
    spread = group[spread_indices(len(group), _BLIND_LINES)].tolist()
    blind = _with_others(network, line, [each for each in spread if each != line])
    own = [each for at, each in network.anchors if at == line]
    far = [(at, each) for at, each in network.anchors if at != line and at in group]
    result = combine(blind, *own, *[_carried(network, line, far, blind)] if far else [])
    carried = [each for each in result.details["members"] if each.method == CROSSING]
    cautions = [each for member in carried for each in member.diagnostics if each.code == "sources-conflict"]
    if len(group) < 2:
        why = (
            "Most of its crossings do not fit" if solution.suspect[line] else "No sure crossing ties it to another line"
        )
        cautions.append(
            Diagnostic("line-apart", f"{why}, so {names[line]} has only its own evidence.", "Check its navigation.")
        )
    known = replace(result._uncertainty, diagnostics=(*cautions, *result.diagnostics))
    repeat: dict[str, Any] = {
        "line": names[line],
        "options": network.options,
        "anchors": [(names[at], each) for at, each in network.anchors],
    }
    repeat["lines"] = [(each.name, each.source) for each in network.lines]
    return replace(result, details={**result.details, "misties": repeat}, _assess=partial(Uncertainty, **vars(known)))


def _between(network: "Misties", line: int, others: Sequence[int]) -> tuple[Any, Any]:
    """The degrees by which `line` is rotated from each of the `others`, and the covariance of those."""
    solution, steps = network.solution, np.zeros((len(others), len(network.lines)))
    steps[:, line] += 1
    steps[np.arange(len(others)), np.array(others, int)] -= 1
    return np.degrees(steps @ solution.values[:, 0]), np.degrees(np.degrees(steps @ solution.covariance @ steps.T))


def _with_others(network: "Misties", line: int, others: Sequence[int]) -> Estimate:
    """The line's blind estimate, whose curve is the geometric mean of its own and theirs.

    They see the same beds, whose luck is most of the error. So together they count as one line with less noise.
    """
    own, logs, joined = network.blind(line), [], []
    turns, covariance = _between(network, line, others)
    for other, degrees, variance in zip(others, turns, np.diag(covariance), strict=True):
        with suppress(InputError):  # a line that is too short, or whose file is gone, has nothing to add
            theirs = network.blind(other)
            curve = (
                carrying.evidence_at(theirs.variation, own.time, theirs.evidence)
                if theirs.variation
                else theirs.evidence
            )
            logs.append(
                curves.blurred(replace(curve, parts=()).rotated(degrees), np.sqrt(max(variance, 0))).log_likelihood
            )
            joined.append(network.names[other])
    if not logs:
        return own
    pooled = curves.from_logs(np.mean([own.evidence.log_likelihood, *logs], axis=0), f"blind ({len(logs) + 1} lines)")
    variation = own.variation
    if variation:
        joint = variation.probability * (pooled.probability / own.evidence.probability)
        variation = replace(variation, probability=(joint / joint.sum()).astype(variation.probability.dtype))
    known = replace(
        own._uncertainty,
        evidence=pooled,
        variation=variation,
        phase_margin=pooled.margin,
        phase_resolved=pooled.resolved,
    )
    note = f"The curve is the mean of this line's and those of {listed(joined)}, whose beds are the same."
    turned = own.wavelet.rotated(pooled.phase - rotation_of(own.wavelet))
    return replace(
        own,
        wavelet=turned,
        phase=pooled.phase,
        conditioning=(*own.conditioning, note),
        _assess=partial(Uncertainty, **vars(known)),
    )


def _carried(network: "Misties", line: int, anchors: Sequence[tuple[int, Estimate]], blind: Estimate) -> Estimate:
    """The anchors on other lines, as one source for this one.

    Their paths through the survey share crossings. So each is widened by its own part of the error before they are
    weighed, and their product by the part that they share.
    """
    lines = [at for at, _ in anchors]
    turns, covariance = _between(network, line, lines)
    shared, sources = max(covariance.min(), 0), []
    for (at, anchor), degrees, variance in zip(anchors, turns, np.diag(covariance), strict=True):
        curve = replace(anchor.evidence, parts=(), source=f"{anchor.evidence.source} on {network.names[at]}")
        curve = curves.blurred(curve.rotated(degrees), np.sqrt(max(variance - shared, 0) * lines.count(at)))
        sources.append(replace(combination.source_of(anchor), evidence=curve))
    speaking = [each for each in sources if each.evidence.ruled_out] or sources
    span = max((each.time for each in speaking), key=np.ptp)
    weighed = combination.weigh(sources, span, sum(span) / 2, blind.variation)
    name = listed([each.evidence.source for each in speaking], 3)
    evidence: Evidence = replace(curves.blurred(weighed.evidence, np.sqrt(shared)), source=name, signed=True, parts=())
    wavelet = blind.wavelet.rotated(evidence.phase - rotation_of(blind.wavelet))
    cautions = (*(diagnostics_of(weighed) if weighed.conflicts else ()), *doubts_of([each for _, each in anchors]))
    samples = sum(share * each.independent_samples for share, (_, each) in zip(weighed.shares, anchors, strict=True))
    known = Uncertainty(
        evidence,
        evidence.margin,
        evidence.resolved,
        samples,
        blind.noise_level,
        *bands.of_rotations(wavelet, evidence),
        cautions,
    )
    window = {name: each for name, each in blind.window.items() if name not in ("used", "at")}
    return Estimate(
        wavelet=wavelet,
        phase=evidence.phase,
        method=CROSSING,
        options={},
        source=blind.source,
        window=window | {"time": span, "origin": f"crossings of {network.names[line]}"},
        summary=f"Carried {name} to {network.names[line]} through the crossings.",
        conditioning=(),
        misfits=(),
        details={},
        pictures=(),
        _assess=partial(Uncertainty, **vars(known)),
    )
