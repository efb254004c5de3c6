"""A well's deviation, checkshots and tops, from files, DataFrames or arrays."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...values import checks
from ...values.checks import Array, InputError
from ...values.messages import message_of
from ...values.place import LENGTHS, Track
from ...values.well import Checkshots, Top, Well
from ..paths import existing_file
from ..tables.matching import FINAL
from ..tables.quantities import DEPTH
from ..tables.sheets import Sheet, chosen_sheet, is_frame, sheet_of_frame, sheets_of, titled
from ..tables.table import Table
from . import indexes, roles
from .checkshots import checked_pairs, read_checkshots
from .deviations import read_deviation
from .las import is_las, read_las
from .learning import learn_from, unit_of
from .many_wells import Identity
from .side_by_side import one_table
from .site import GIVEN, Site
from .statements import counted_as_stated, offer_stated
from .tops import read_tops
from .trajectories import from_angles
from .well_tables import well_table

_PREFIXES = {"checkshots": "checkshot", "deviation": "deviation", "tops": "tops"}  # of each one's options


def is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def is_table(value: Any) -> bool:
    return is_path(value) or is_frame(value) or isinstance(value, Sheet)


@dataclass
class Surveys:
    """First `place` them, which tells the `site` all that they know. The `fields` need the logs, placed by that site.

    `metres` is the unit of the logs, and so the likeliest for a table that states none.
    """

    site: Site
    identity: Identity
    notes: list[str]
    metres: float = 1.0
    options: Mapping[str, Any] = field(default_factory=dict)

    def _sheet(self, role: str, source: Any) -> Sheet:
        if not is_path(source):
            return source if isinstance(source, Sheet) else sheet_of_frame(source)
        path, option = existing_file(source), f"{_PREFIXES[role]}_sheet"
        sheets = roles.sheets_of_las(read_las(path)) if is_las(path) else sheets_of(path, names=role == "tops")
        headed = [sheet for sheet in sheets if roles.roles_of(sheet) == [role]]
        # Between two sheets that both hold such a table, only the well's name or a word such as "final" may choose.
        by_title = titled(rf"(?<!un)({FINAL})" if len(headed) > 1 and not is_las(path) else roles.TITLES[role])
        clues = (headed.__contains__, lambda sheet: self.identity.is_in(sheet.title), by_title)
        sheet = chosen_sheet(sheets, path.name, option, self.options.get(option), clues)
        others = [repr(each.title) for each in headed if each is not sheet]
        rather = f", rather than {' or '.join(others)}" if others else ""
        self.notes += [f"Took the {role} from {sheet.name}{rather}."] if len(sheets) > 1 else []
        return sheet

    def _table(self, role: str, source: Any) -> Table:
        option = f"{_PREFIXES[role]}_columns"
        if role == "checkshots" and is_path(source) and is_las(path := existing_file(source)):
            for file in read_las(path):
                if times := indexes.time_curves(file):
                    return self.named(indexes.table_of(file, indexes.index_of(file, None), times))
            if not any(role in roles.roles_of(sheet) for sheet in file.sections):
                raise InputError(f"{path.name} has no curve of time, such as TWT. Export the checkshots as a table.")
        sheet, columns = self._sheet(role, source), self.options.get(option)
        table = well_table(sheet, self.identity, option, columns, self.options.get("decimal"), self.notes)
        return one_table(table, role, self.identity, self.notes)

    def _unit(self, table: Table) -> float:
        """Of a height above it that states none."""
        return unit_of(table, next(iter(table.columns(DEPTH)), 0)) or self.metres

    def named(self, table: Table) -> Table:
        """A LAS file's depths and times, with the last of the user's names for the time."""
        if (columns := self.options.get("checkshot_columns")) is None:
            return table
        name = (columns.split(",") if isinstance(columns, str) else list(columns))[-1].strip().lower()
        return replace(table, values=table.values[:, [0, -1]], names=[table.names[0], name], named_by_user=True)

    def place(self, checkshots: Any, deviation: Any) -> Any:
        """Returns the checkshots, as a table if they were one."""
        if is_table(deviation):
            read_deviation(self._table("deviation", deviation), self.site, self.metres, self.notes)
        elif isinstance(deviation, Track):
            self.site.track = deviation
        elif deviation is not None:
            depths, inclinations, azimuths = _rows("deviation", deviation, "depths, inclinations, azimuths")
            self.site.track = from_angles(depths, inclinations, azimuths, "deviation")
        if is_table(checkshots):
            checkshots = self._table("checkshots", checkshots)
            offer_stated(self.site, checkshots.titles, self._unit(checkshots), checkshots.file, plain_datum="datum")
            learn_from(checkshots, self.site, self.metres, self.notes)
        return checkshots

    def fields(self, well: Well, checkshots: Any, tops: Any) -> dict[str, Any]:
        if isinstance(checkshots, Table):
            place = counted_as_stated(
                self.site.place, checkshots.titles, self._unit(checkshots), checkshots.file, self.notes
            )
            checkshots = read_checkshots(checkshots, well, place, self.metres, self.notes)
        elif checkshots is not None and not isinstance(checkshots, Checkshots):
            depths, times = _rows("checkshots", checkshots, "depths, times")
            checkshots = checked_pairs(depths, times, well)
        if is_table(tops):
            tops = read_tops(
                self._sheet("tops", tops), self.site.place, self.identity, self.metres, self.options, self.notes
            )
        return {"checkshots": checkshots, "tops": _tops(() if tops is None else tops)}

    def attempt(self, what: str, read: Callable[[], Any]) -> Any:
        """For what a file holds unasked. If that cannot be read, the well is as good without it."""
        count = len(self.notes)
        try:
            return read()
        except InputError as error:
            self.notes[count:] = [f"{what} was not used. " + message_of(error)]
            return None


def fields_from(well: Well, checkshots: Any, deviation: Any, tops: Any) -> dict[str, Any]:
    """The remaining fields of a well that is being made from arrays."""
    site = Site(water_depth=well.water_depth)
    site.offer("elevation", well.elevation, GIVEN)
    site.offer("datum", well.datum, GIVEN)
    if well.location:
        site.offer_location(*well.location, LENGTHS.get(well.location_unit or ""), GIVEN)
    surveys = Surveys(site, Identity((well.name,) if well.name else ()), list(well.notes))
    tables = any(map(is_table, (checkshots, deviation, tops)))
    checkshots = surveys.place(checkshots, deviation)
    placed = (
        site.fields() | {"geographic": well.geographic or site.place.geographic}
        if tables
        else {"deviation": site.track}
    )
    vars(well).update(placed)  # the checkshots are held against the sonic of a well that has its path
    surveys.notes += site.notes() if tables else []
    return surveys.fields(well, checkshots, tops) | {"notes": tuple(dict.fromkeys(surveys.notes))}


def _rows(name: str, value: Any, meaning: str) -> list[Array]:
    rows = [np.atleast_1d(checks.frozen_samples(name, row)) for row in value] if np.iterable(value) else []
    if len(rows) != meaning.count(",") + 1 or len({row.shape for row in rows}) > 1 or rows[0].ndim > 1:
        raise InputError(f"{name} must be a file, a DataFrame, or equally long rows of ({meaning}).")
    return rows


def _tops(tops: Any) -> tuple[Top, ...]:
    try:
        pairs = [(str(name), depth) for name, depth in (tops.items() if hasattr(tops, "items") else tops)]
    except (TypeError, ValueError) as error:
        raise InputError(f"tops must be a file, or a depth for each name; got {tops!r:.60}.") from error
    return tuple(Top(name, checks.number(f"The depth of {name}", depth)) for name, depth in pairs)
