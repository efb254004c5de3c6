"""Put a well and the traces on one map, in metres, whatever units each has."""

import numpy as np

from ..values.checks import Array, InputError
from ..values.messages import give, setting
from ..values.place import ANGLES, FAR_OFF, LENGTHS, UNIT_WORDS, Place, could_be_degrees, in_degrees, metres_from

TOO_FAR_OFF = 10 * FAR_OFF


def around_wellhead(points: Array, unit: str | None, place: Place, reach: float) -> tuple[Array, str]:
    """The traces' (x, y) as metres from the wellhead, and a sentence on the units. The hole strays `reach` metres."""
    if unit in ANGLES:
        return _by_angles(points, str(unit), place), "The traces' coordinates are longitude and latitude."
    if place.location is None:
        raise InputError(
            "The well has a longitude and a latitude, and the traces have map coordinates. "
            + give("crs")
            + " with their system when loading the well, or "
            + setting("location")
            + "."
        )
    head, own = np.array(place.location), place.location_unit
    # The labels first. Files mislabel their units, so then whatever puts the well among the traces.
    readings = [(unit or own or "m", own or unit or "m")]
    readings += [(str(unit), str(unit))] if unit else [(each, own) for each in LENGTHS if own]
    for of_traces, of_well in readings:
        around = points * LENGTHS[of_traces] - head * LENGTHS[of_well]
        if np.linalg.norm(around, axis=1).min() <= TOO_FAR_OFF + reach:
            return around, _in_words(of_traces, unit, of_well, own)
    return points * LENGTHS[readings[0][0]] - head * LENGTHS[readings[0][1]], ""


def _by_angles(points: Array, unit: str, place: Place) -> Array:
    head = place.geographic
    if place.location and place.location_unit is None:  # in the traces' own unit, or in plain degrees
        given = np.array(place.location)
        given = given if could_be_degrees(given) else in_degrees(given, unit)
        head = tuple(given) if could_be_degrees(given) and not (unit != "deg" and place.geographic) else head
    if head is None:
        raise InputError(
            "The traces' coordinates are in degrees, and the well's are on a map. "
            + give("crs")
            + " with the well's system when loading it, or "
            + setting("location")
            + " with its longitude and latitude."
        )
    return metres_from(np.array(head), in_degrees(points, unit), "deg")


def _in_words(of_traces: str, stated: str | None, of_well: str, own: str | None) -> str:
    said = f"The traces' coordinates are in {UNIT_WORDS[of_traces]}"
    if own and own != of_well:
        return (
            f"{said}, and the wellhead's match them although its file says {UNIT_WORDS[own]}. If that is right, "
            + give("coordinate_unit", own)
            + "."
        )
    return f"{said}, as they state." if stated else f"{said}, {'to fit the well' if own else 'it is assumed'}."
