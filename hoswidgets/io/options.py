"""The options that say how to read a file. Every function, command and widget takes them from here."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from ..values.checks import InputError
from ..values.messages import Message, Setting, message_of
from ..values.options import Option
from ..values.place import UNIT_WORDS
from ..values.selection import Selection

Loaded = TypeVar("Loaded")


def _by_name(*options: Option) -> dict[str, Option]:
    return {option.name: option for option in options}


def _byte(name: str, usual: int) -> Option:
    what = name.removesuffix("_byte")
    return Option(name, int, None, f"trace header byte of the {what}, if not {usual}", limits=(1, 237))


DECIMAL = Option("decimal", str, None, "a text table's decimal mark", choices=(".", ","), label="Decimal mark")
READING = _by_name(
    Option("dt", float, None, "sample interval, where the file holds none or a wrong one", "s", label="Interval"),
    Option("t0", float, None, "time of the first sample, for every trace", "s", label="First sample"),
    _byte("inline_byte", 189),
    _byte("crossline_byte", 193),
    _byte("x_byte", 181),
    _byte("y_byte", 185),
    Option(
        "coordinate_unit",
        str,
        None,
        "the unit of x and y, where the file states none or a wrong one",
        choices=(*UNIT_WORDS,),
    ),
    Option("sample_format", str, None, "floats whose bits contradict their label", choices=("ibm", "ieee")),
    Option("samples", int, None, "samples per trace, where the headers are wrong", limits=(1, 2**31)),
    Option("truncated", bool, None, "read the whole traces of a file that is cut short", label="Cut short"),
    Option("pad", bool, None, "fill out traces of varying length or delay with zeros"),
    Option("undefined", str, None, "what to do with NaN and values beyond 1e29", choices=("error", "zero")),
    Option("layout", str, None, "where a text table holds each trace", choices=("rows", "columns", "opendtect")),
    DECIMAL,
    Option("columns", str, None, "names for a text table's first columns, such as 'time_ms' or 'inline, crossline'"),
    Option("key", str, None, "the array to read from an .npz file"),
)
HORIZON = _by_name(
    Option("columns", str, None, "names for its columns, such as 'x, y, inline, crossline, time'"),
    Option("unit", str, None, "the unit of its picks", choices=("s", "ms")),
    Option("null", float, None, "a value that marks a missing pick"),
    DECIMAL,
)
WELL = _by_name(
    Option("sonic", str, None, "mnemonic of the sonic or velocity curve"),
    Option("sonic_unit", str, None, "its unit", choices=("us/ft", "us/m", "m/s", "ft/s", "km/s")),
    Option("density", str, None, "mnemonic of the density curve, or gardner"),
    Option("density_unit", str, None, "its unit", choices=("g/cm3", "kg/m3")),
    Option("shear", str, None, "mnemonic of the shear sonic or velocity, for angle stacks"),
    Option("shear_unit", str, None, "its unit", choices=("us/ft", "us/m", "m/s", "ft/s", "km/s")),
    Option("impedance", str, None, "mnemonic of an impedance curve, to use in place of a sonic"),
    Option("depth_unit", str, None, "the unit of the logs' depths", choices=("m", "ft")),
    Option("elevation", float, None, "height of the logs' zero above the seismic datum", "m", (-1e4, 1e4)),
    Option(
        "datum", float, None, "height of the seismic datum above sea level", "m", (-1e4, 1e4), label="Seismic datum"
    ),
    Option("crs", str, None, "the traces' coordinate system, such as EPSG:23031", label="Traces' coordinate system"),
    Option("water_depth", float, None, "of the sea at the well", "m", (0, 12_000)),
    Option("replacement_velocity", float, None, "from the datum or the seabed down to the logs", "m/s", (300, 8000)),
    Option("checkshot_columns", str, None, "names for the checkshots' columns, such as 'tvdss_ft, owt_ms'"),
    Option("deviation_columns", str, None, "names for the survey's columns, such as 'md_m, inclination, azimuth'"),
    Option("tops_columns", str, None, "names for the tops' columns, such as 'name, md_m'"),
    Option("log_sheet", str, None, "the sheet of a workbook that holds the logs"),
    Option("checkshot_sheet", str, None, "the one that holds the checkshots"),
    Option("deviation_sheet", str, None, "the one that holds the survey"),
    Option("tops_sheet", str, None, "the one that holds the tops"),
    DECIMAL,
)
OPENING = {*READING, *Selection.__dataclass_fields__, *(f"horizon_{name}" for name in HORIZON)}


def take_opening(options: dict[str, Any]) -> dict[str, Any]:
    """Remove and return the options that belong to `open_traces`."""
    return {name: options.pop(name) for name in OPENING & options.keys()}


def take_prefixed(prefix: str, options: dict[str, Any]) -> dict[str, Any]:
    """Remove the options that start with `prefix`, and return them without it."""
    return {name.removeprefix(prefix): options.pop(name) for name in list(options) if name.startswith(prefix)}


def load_second(prefix: str, load: Callable[..., Loaded], path: Any, options: dict[str, Any]) -> Loaded:
    """Read a second file within one call. Its options start with `prefix`, so its advice must too."""
    try:
        return load(path, **options)
    except InputError as error:
        parts = message_of(error).parts
        renamed = (replace(part, name=prefix + part.name) if isinstance(part, Setting) else part for part in parts)
        raise InputError(Message(*renamed)) from error
