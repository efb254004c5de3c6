"""Load a well from its files."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...values.checks import InputError
from ...values.messages import give
from ...values.place import Place
from ...values.well import Checkshots, Well, pair
from ..options import WELL
from ..paths import existing_file
from ..tables.sheets import Sheet, is_frame, is_workbook
from ..tables.text import encoding_of, lines_of
from . import indexes, roles
from .indexes import Index
from .las import is_las, read_las
from .las_header import floor_of, offer_header
from .learning import learn_from
from .log_files import LogFile
from .log_tables import names_logs, read_log_frame, read_log_table
from .logs import read_logs
from .many_wells import Identity
from .site import GIVEN, Site
from .statements import counted_from
from .surveys import Surveys, is_path, is_table

_STAND_INS = ("water_depth", "replacement_velocity")


def load_well(
    path: Any,
    *,
    checkshots: Any = None,
    deviation: Any = None,
    tops: Any = None,
    name: str | None = None,
    location: tuple[float, float] | None = None,
    edit: bool = True,
    **options: Any,
) -> Well:
    """Read logs from LAS, CSV, an Excel workbook or a DataFrame, or splice a list of those.

    `checkshots`, `deviation` and `tops` are tables in any of these forms, or the arrays that `Well` describes.
    The well's `notes` say what was chosen, and where each height, unit and location came from.
    Casing, fills and spikes are left out, unless `edit` is False. Without `checkshots`, a curve of time among
    the logs is used if there is one.

    Parameters
    ----------
    name
        Picks this well's rows from tables of many wells.
    options
        `sonic`, `density`, `shear` and `impedance` name the curves, and `sonic_unit`, `density_unit`, `shear_unit`
        and `depth_unit` their units. `elevation`, `datum`, `water_depth` and `replacement_velocity` are as for `Well`.
        `crs` is the traces' coordinate system, such as "EPSG:23031", onto which a latitude and longitude are
        projected. `checkshot_columns`, `deviation_columns` and `tops_columns` name a table's columns, and
        `log_sheet`, `checkshot_sheet`, `deviation_sheet` and `tops_sheet` a workbook's sheet; see docs/well-files.md.
    """
    options, notes = _checked(options), list[str]()
    sources = list(path) if isinstance(path, list | tuple) else [path]
    files = _log_files(sources, Identity(() if name is None else (str(name),)), options, notes)
    identity = _identity(files, name)
    found = [indexes.index_of(file, options.get("depth_unit")) for file in files]
    notes += dict.fromkeys(index.in_words for index in found)
    site = _site(files, found, pair("location", location), options)
    surveys = Surveys(site, identity, notes, found[0].metres, options)

    # A LAS 3 file may hold a survey and tops of its own.
    own = {role: sheet for sheet in files[0].sections if (role := roles.role_of_section(sheet))}
    if deviation is None and "deviation" in own:
        surveys.attempt("The file's own survey", partial(surveys.place, None, own["deviation"]))
    table = surveys.place(checkshots, deviation)
    for file, index in zip(files, found, strict=True):
        if index.reference != indexes.TIME:
            learn_from(indexes.table_of(file, index, []), site, index.metres, notes)
    if site.place.floorless and is_table(deviation):
        site.place.zero_of("md", "The deviation survey")
    notes += site.notes()

    placed = [
        (file, index, _place_of(file, index, site.place, notes)) for file, index in zip(files, found, strict=True)
    ]
    logs = read_logs(placed, options, edit, notes)
    if "checkshots" in logs and checkshots is not None:
        raise InputError(f"{files[0].name} is sampled in time already, so it needs no checkshots. Leave them out.")
    about: dict[str, Any] = {key: options.get(key) for key in _STAND_INS} | {"name": identity.names[0]}
    if about["water_depth"] is None and checkshots is None and (water := site.water()):
        about["water_depth"] = water[0]
        notes.append(water[1])
    well = Well(**logs, **site.fields(), **about, edit=False)
    notes += well.notes
    fields = surveys.fields(well, logs.get("checkshots", table), tops)
    if fields["checkshots"] is None and not options.keys() & _STAND_INS:
        fields["checkshots"] = _own_times(files, found, surveys, well)
    if tops is None and "tops" in own:
        fields["tops"] = surveys.attempt("The file's own tops", lambda: surveys.fields(well, None, own["tops"])["tops"])

    given = {"checkshots": checkshots, "deviation": deviation, "tops": tops}
    paths = tuple(_resolved(each) for each in (*sources, *given.values()) if is_path(each))
    arguments = _arguments(path, given, fields, {"name": name, "location": location, **options}, edit)
    return replace(well, **fields, notes=tuple(dict.fromkeys(notes)), loaded_with=arguments, files=paths)


def holds_logs(path: Path) -> bool:
    """Whether this is for `load_well`, if only to be told what it is."""
    if path.suffix.lower() in (".las", ".dlis", ".lis", ".xls") or is_las(path) or is_workbook(path):
        return True
    with path.open("rb") as stream:
        head = stream.read(20_000)
    encoding = encoding_of(head[:4000])
    return bool(encoding) and names_logs(Sheet("", lines_of(head.decode(str(encoding), "replace").replace("\r", "\n"))))


def _checked(options: dict[str, Any]) -> dict[str, Any]:
    options = {key: value for key, value in options.items() if value is not None}
    if "crs" in options and not isinstance(options["crs"], str):  # an EPSG number, or one of pyproj's own
        options["crs"] = f"EPSG:{options['crs']}" if isinstance(options["crs"], int) else str(options["crs"])
    for key, value in options.items():
        if key not in WELL:
            raise InputError(f"{key} is not an option of load_well, which takes {', '.join(WELL)}.")
        if not key.endswith("_columns"):
            WELL[key].checked(value)
    return options


def _log_files(sources: list[Any], identity: Identity, options: dict[str, Any], notes: list[str]) -> list[LogFile]:
    files = []
    for source in sources:
        if is_frame(source):
            files.append(read_log_frame(source, identity, notes))
        elif is_las(path := existing_file(source)):
            files += read_las(path, options.get("decimal"))
        else:
            files += read_log_table(path, identity, options, notes)
    if not files:
        raise InputError("The list of log files is empty.")
    return files


def _identity(files: list[LogFile], name: str | None) -> Identity:
    """Its name comes first. Runs of different wells are refused, unless the user has named the well."""
    named = [tuple(filter(None, map(file.text, ("WELL", "WBN", "UWI", "API")))) for file in files]
    first = Identity(next(filter(None, named), ()))
    for file, names in zip(files, named, strict=True):
        if name is None and names and not any(map(first.is_like, names)):
            raise InputError(
                f"{file.name} is of the well {names[0]}, and the other logs are of {first.names[0]}. If they are one "
                "well, " + give("name") + "."
            )
    own = next(filter(None, (file.text("WELL") for file in files)), "") or Path(files[0].name).stem
    own = "" if own == "the DataFrame" else own
    return Identity(tuple(dict.fromkeys([own if name is None else str(name), *first.names])))


def _site(files: list[LogFile], found: list[Index], location: Any, options: dict[str, Any]) -> Site:
    site = Site(water_depth=options.get("water_depth"), crs=options.get("crs"))
    for kind in ("elevation", "datum"):
        site.offer(kind, options.get(kind), GIVEN)
    if location:
        site.offer_location(location[0], location[1], None, GIVEN)
    for file, index in zip(files, found, strict=True):
        offer_header(site, file, index.metres)
    site.floorless = all(index.reference == "tvdss" for index in found)
    return site


def _place_of(file: LogFile, index: Index, place: Place, notes: list[str]) -> Place:
    """A run may have been logged from another rig."""
    own = floor_of(file, index.metres) if index.reference in ("md", "tvd") else None
    return counted_from(place, own[0] if own else None, file.name, notes)


def _own_times(files: list[LogFile], found: list[Index], surveys: Surveys, well: Well) -> Checkshots | None:
    """From a curve of time among the logs, or a section of checkshots."""

    def read(source: Any) -> Any:
        return surveys.fields(well, surveys.place(source, None), None)["checkshots"]

    for file, index in zip(files, found, strict=True):
        if times := indexes.time_curves(file):
            table = surveys.named(indexes.table_of(file, index, times))
            return surveys.attempt(f"The curve {times[0].label}", partial(read, table))
        for sheet in file.sections:
            if roles.role_of_section(sheet) == "checkshots":
                return surveys.attempt("The file's own table of times", partial(read, sheet))
    return None


def _resolved(path: Any) -> str:
    return str(existing_file(path).resolve())


def _arguments(path: Any, given: dict[str, Any], fields: dict[str, Any], options: dict[str, Any], edit: bool) -> Any:
    """As paths and plain lists, so that a result can be saved with them. None where a DataFrame was among them."""
    sources = path if isinstance(path, list | tuple) else [path]
    if any(map(is_frame, (*sources, *given.values()))):
        return None
    arguments: dict[str, Any] = {"path": list(map(_resolved, path)) if sources is path else _resolved(path)}
    for role, value in given.items():
        if is_path(value):
            arguments[role] = _resolved(value)
        elif value is not None and np.iterable(rows := fields.get(role, value)):
            arguments[role] = [np.asarray(row, object).tolist() for row in rows]
    return (
        arguments
        | {key: value for key, value in options.items() if value is not None}
        | ({} if edit else {"edit": False})
    )
