"""Reasons to doubt a tie, in plain words, each with a remedy."""

import numpy as np
from scipy import special

from ..values.estimate import Diagnostic
from ..values.evidence import CONFIDENCE, Evidence
from ..values.messages import give, joined, setting
from ..values.place import FAR_OFF
from ..values.well import TimeDepth, Well
from .searching import Search
from .well_wavelet import PERIODS

_LARGE_CHANGE = 0.15  # judged: of the sonic's velocity; drift and stretch together are seldom half of this


def of_tie(
    evidence: Evidence,
    log_odds: float,
    periods: float,
    table: TimeDepth,
    distance: float | None,
    search: Search,
    well: Well,
    pins: int,
) -> tuple[Diagnostic, ...]:
    found, change = [], np.nan_to_num(np.abs(table.velocity_change))
    if search.at_limit:
        message = "The match still improves at the largest shift that was allowed, and shift trades against phase."
        remedy = "Check the datum, or " + give("max_shift") + " to allow more."
        found.append(Diagnostic("shift-at-limit", message, remedy))
    rivalled = not search.at_limit and log_odds > -search.log_rivals - 1  # rather than poor
    if log_odds < special.logit(CONFIDENCE) and rivalled:
        message = "The well matches about as well at another time."
        remedy = "Lengthen the window, or if you know its time, " + give("shift") + " and " + setting("max_shift") + "."
        found.append(Diagnostic("no-tie", message, remedy))
    elif log_odds < special.logit(CONFIDENCE):
        message = "The well does not tie: an unrelated one could match this trace about as well."
        found.append(Diagnostic("no-tie", message, _remedies(well)))
    elif not evidence.resolved and pins:
        message = f"The well ties, but a time picked by hand leaves the phase open by {evidence.margin:.0f}°."
        found.append(Diagnostic("shift-or-phase", message, "Without the pins, the data choose the shift."))
    elif not evidence.resolved:
        message = f"The well ties, but time shift trades against phase: rotations {evidence.margin:.0f}° away fit too."
        remedy = "Lengthen the window, or if the datum is sure, " + give("max_shift") + " to allow less shift."
        found.append(Diagnostic("shift-or-phase", message, remedy))
    if pins:
        message = "This tie was edited by hand, and its phase is only as good as its pins."
        found.append(Diagnostic("edited", message, "A pin on a peak favours zero phase: compare the tie without them."))
    if periods < 2 * PERIODS:  # twice the wavelet; White & Simm (2003) advise half a second
        message = f"The window holds only {periods:.0f} cycles of log."
        found.append(Diagnostic("short-tie", message, "Lengthen it, if the logs allow."))
    if change.max() > _LARGE_CHANGE:
        message = (
            f"The tie changes the sonic's velocity by {change.max():.0%} at {table.depths[change.argmax()]:.0f} m."
        )
        found.append(Diagnostic("large-velocity-change", message, "Check the checkshots and the sonic there."))
    if distance is not None and distance > FAR_OFF:
        message = f"The well lies up to {distance:.0f} m from the traces."
        found.append(Diagnostic("off-line", message, "Its beds may differ from theirs: " + give("search", 10) + "."))
    return tuple(found)


def _remedies(well: Well) -> str:
    remedies = ["Check its trace and checkshots, try another window, or " + give("max_shift") + " to allow more shift."]
    if not well.checkshots and not well.replacement_velocity:
        remedies = [
            "Only a guess places it in time: "
            + give("checkshots")
            + ", or "
            + setting("replacement_velocity", unit="m/s")
            + "."
        ]
    if well.other_sonics:
        others = " and ".join(well.other_sonics)
        remedies.append(
            f"Its file also holds the sonic {others}: " + give("sonic", well.other_sonics[0]) + " to try it."
        )
    if well.place.datum_in_doubt and not well.checkshots:
        remedies.append(
            f"The seismic datum was taken to be sea level, {well.elevation:g} m below the logs' zero: "
            + give("datum", unit="metres")
            + " if it is not."
        )
    return joined(" ", remedies)
