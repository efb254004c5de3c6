"""What is done to one line to bring it onto the reference, to zero phase, or onto another vintage's spectrum."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import fft

from ...crossings import matching
from ...filters.design import keep_mutes
from ...io.loading import TraceFile
from ...values import checks
from ...values.checks import Array, InputError
from ...values.messages import warn
from ...values.wavelet import Wavelet
from .opening import listed, naming

if TYPE_CHECKING:
    from .network import Misties

TO_REFERENCE, ZERO_PHASE, MATCH = OPERATIONS = ("reference", "zero-phase", "match")


class NotTied(InputError):
    """The survey says too little of this line to correct it."""


@dataclass(frozen=True, eq=False)
class Correction:
    """It takes out a rotation in degrees, a delay and a gain, and then convolves with any `filter`."""

    degrees: float = 0.0
    shift: float = 0.0
    gain: float = 1.0
    filter: Wavelet | None = None
    remarks: tuple[str, ...] = ()  # for the text header
    rise_is_peak: bool | None = None

    def applied(self, data: Array, dt: float) -> Array:
        if (self.degrees, self.shift, self.gain, self.filter) == (0, 0, 1, None):
            return data
        samples, earlier = data.shape[1], round(self.shift / dt)
        size = 2 * fft.next_fast_len(samples + abs(earlier) + 64, real=True)
        response = np.exp(1j * (2 * np.pi * fft.rfftfreq(size, dt) * self.shift - np.radians(self.degrees))) / self.gain
        response *= self.filter.spectrum(size)[1] if self.filter else 1
        moved = np.pad(data, ((0, 0), (abs(earlier),) * 2))[:, abs(earlier) + earlier :][:, :samples]  # as mutes move
        return keep_mutes(fft.irfft(fft.rfft(data, size) * response)[:, :samples], moved)


@dataclass(frozen=True, eq=False)
class Match:
    to: int
    filter: Wavelet
    nrms: tuple[float, float, float]  # before, after the correction, and after the filter too


def samples_in(file: TraceFile, window: Any) -> slice:
    edges = np.add(checks.interval("time", window or (None, None)), [-1e-9, 1e-9])
    return slice(*np.searchsorted(file.cut.t0 + file.dt * np.arange(file.shape[1]), edges).tolist())


def relative(network: "Misties", line: int) -> Correction:
    """Onto the reference, or in a group that has none, onto its first line."""
    (radians, shift), gain = network.solution.values[line], np.exp(network.solution.log_gains[line])
    return Correction(float(np.degrees(radians)), float(shift), float(gain))


def correction_of(network: "Misties", line: int, operation: str) -> Correction:
    checks.choice("operation", operation, OPERATIONS)
    network = network.unlocked if operation == ZERO_PHASE else network
    solution, name, row = network.solution, network.names[line], network.table.iloc[line]
    root = int(solution.roots[line])
    # A group that does not reach the reference can still go to zero phase, by an anchor of its own.
    anchored = operation == ZERO_PHASE and any(solution.roots[at] == root for at, _ in network.anchors)
    if not network.tied[line] and (solution.suspect[line] or not anchored):
        lacking = "an anchor or " * (operation == ZERO_PHASE) + "the reference"
        raise NotTied(f"{name} is not tied to {lacking} ({row['note']}), so there is no correction for it.")
    if solution.sure_roots[line] != solution.sure_roots[root]:
        warn(
            f"Only a weak match ties {name} to the other lines, so its correction may be wrong. Look at its crossings."
        )
    found = relative(network, line)
    if not network.tied[line]:  # whose first line may have a best fit of its own, from a crossing that is not believed
        first = relative(network, root)
        found = Correction(found.degrees - first.degrees, found.shift - first.shift, found.gain / first.gain)
    onto = listed([network.names[at] for at in network.references], 2) if network.tied[line] else network.names[root]
    remarks = [f"mistie removed against {onto}", f"Moved by {-found.shift * 1e3:+z.1f} ms"]
    if not network.time_only:
        margin = f" +/- {row['phase_margin']:.0f}" * bool(network.tied[line])
        remarks[1] += f" and scaled by {1 / found.gain:.3g}"
        remarks.append(f"Rotated by {-found.degrees:+z.0f}{margin} deg onto that line")
    if line in network.references:
        remarks = ["mistie reference. Not moved or scaled"]
    if operation == MATCH and line in network.matches:
        match = network.matches[line]
        remarks.append("Matched in spectrum. NRMS {:.0f} before and {:.0f} after".format(*match.nrms[::2]))
        found = replace(found, filter=match.filter)
    elif operation == MATCH and not network.matches:
        match_of(network, line)
    if operation != ZERO_PHASE:
        return replace(found, remarks=tuple(remarks))
    # One rotation for the whole group, so that its lines still tie.
    base = network.estimate(network.names[root])
    if not base.phase_resolved:
        warn(
            "The survey's phase is unresolved, so the result may be further from zero phase than the input. Add a well."
        )
    doubt = f"+/- {base.phase_margin:.0f} deg" if base.phase_resolved else "deg UNRESOLVED"
    sign = "A rise in impedance is a peak" if base.polarity_resolved else "The sign of a rise in impedance is not known"
    remarks = [f"zero phase. {sign}", *remarks, f"Then rotated by {-base.phase:+z.0f} {doubt} to zero phase"]
    return replace(
        found, degrees=found.degrees + base.phase, remarks=tuple(remarks), rise_is_peak=base.polarity_resolved or None
    )


def match_of(network: "Misties", line: int) -> Match:
    if line not in network.matches:
        raise InputError(
            f"{network.names[line]} overlaps no earlier vintage, and a crossing is too little for a matching filter."
        )
    return network.matches[line]


def matches_of(network: "Misties") -> dict[int, Match]:
    """Each line is matched to a reference that it overlaps, or else to the first line that it does, once matched."""
    order = [*network.references, *(at for at in range(len(network.lines)) if at not in network.references)]
    crossings, found = network.crossings, dict[int, Match]()
    overlaps = []
    for at in np.flatnonzero(crossings["overlap"] & (crossings["status"] == "used")):
        lines = network.measurements.links.lines[at].tolist()
        sides = sorted((0, 1), key=lambda side: order.index(lines[side]))
        overlaps.append(([lines[side] for side in sides], network.measurements.rows[at][sides]))
    for (base, line), rows in sorted(overlaps, key=lambda each: [order.index(at) for at in each[0][::-1]]):
        if line in found or line in network.references or not network.tied[[base, line]].all():
            continue
        with naming(network.names[base]):
            theirs = network.lines[base].file.part(rows[0]).read()
        with naming(network.names[line]):
            own = network.lines[line].file.part(rows[1]).read()
        filtered = replace(relative(network, base), filter=found[base].filter if base in found else None)
        target = theirs.with_data(filtered.applied(theirs.data, theirs.dt))
        after = own.with_data(relative(network, line).applied(own.data, own.dt))
        window = checks.interval("time", network.settings["time"] or (None, None))
        design = matching.matching_filter(target, after, window)
        matched = own.with_data(replace(relative(network, line), filter=design).applied(own.data, own.dt))
        pairs = (theirs, own), (target, after), (target, matched)
        before, corrected, last = (matching.nrms(*pair, window) for pair in pairs)
        found[line] = Match(base, design, (before, corrected, last))
    return found
