"""Wells, the files that they are read from, and their ties."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import param

from ...io.loading import TraceFile
from ...io.wells.loading import load_well
from ...values.checks import InputError
from ...values.messages import message_of
from ...values.tie import Tie
from ...values.well import Well
from ...wells.mapping import TOO_FAR_OFF, around_wellhead
from ...wells.tying import tie
from .running import Running

TABLES = ("checkshots", "deviation", "tops")
WITHOUT_FILES = {*TABLES, "datum", "elevation"}  # what can be changed without reading the logs again
OF_THE_WELLS = ("wells", "ties", "tie_options", "well_files", "well_faults")  # each by the well's name
_OF_ANY_DATA = ("stretch",)  # the options of a tie that outlast a change of traces


class Wells(Running):
    wells = param.Dict(default={}, doc="Wells, by name")
    well = param.String(doc="The name of the well on screen")
    tie_options = param.Dict(default={}, doc="Each well's keywords for hw.tie, by name")
    ties = param.Dict(default={}, doc="Each well's tie, or the reason that it has none, by name")
    left_out = param.List(default=[], doc="The names of wells that are shown, but not weighed")
    well_files = param.Dict(default={}, doc="The arguments of hw.load_well that were last asked for, by name")
    well_faults = param.Dict(default={}, doc="Why those could not be read, by name")

    def __init__(self) -> None:
        super().__init__()
        self._tied_to: Any = None
        self.set_aside: dict[str, tuple[str, dict[str, Any]]] = {}  # by name, each well's data and its own entries
        self.param.watch(self._retie, "traces")

    def _adopt(self, read: tuple[Any, ...], *, sort_wells: bool = False, **others: Any) -> None:
        """With `sort_wells`, those of the old data that do not lie on the new are set aside, until data fit them."""
        if not sort_wells:
            super()._adopt(read, **others)
            return
        file, entries = read[0], {key: dict(getattr(self, key)) for key in OF_THE_WELLS}
        # Wells that no data have taken yet were loaded for whatever comes next.
        if file.origin != self.file.origin and any(isinstance(each, Tie) for each in self.ties.values()):
            for name in [name for name in self.well_names if not _lies_on(file, self.wells.get(name))]:
                self.jobs.cancel(f"tie {name}", f"well {name}")
                own = {key: each.pop(name) for key, each in entries.items() if name in each}
                self.set_aside[name] = self.file.origin, own
        options: dict[str, Any] = {}
        for name, (origin, own) in list(self.set_aside.items()):
            if name not in entries["wells"] and (origin == file.origin or _lies_on(file, own.get("wells"))):
                del self.set_aside[name]
                entries |= {key: entries[key] | {name: each} for key, each in own.items()}
                options |= {name: own.get("tie_options", {})} if origin == file.origin else {}
        names = list(entries["wells"] | entries["well_files"])
        super()._adopt(read, **entries, well=self.well if self.well in names else next(iter(names), ""), **others)
        self.tie_options = self.tie_options | options  # a well's trace and pins hold on its own data
        for name in options.keys() & self.wells.keys() - self.well_faults.keys():
            self._tie(name)

    @property
    def well_names(self) -> list[str]:
        return list(self.wells | self.well_files)

    @property
    def used_ties(self) -> dict[str, Tie]:
        return {name: each for name, each in self.ties.items() if isinstance(each, Tie) and name not in self.left_out}

    @property
    def unused_wells(self) -> dict[str, str]:
        """With the reason for each."""
        reasons = {name: why for name, why in self.ties.items() if isinstance(why, str)} | self.well_faults
        return reasons | {name: "You left it out." for name in self.left_out if name in self.well_names}

    def files_of(self, name: str) -> dict[str, Any]:
        """The arguments of `load_well`. A well that came from arrays has none."""
        own = self.wells[name].loaded_with if name in self.wells else None
        return dict(self.well_files.get(name, own or {}))

    def add_well(self, well: Well, **options: Any) -> None:
        """Add a well, or replace the one of its name, and tie it with these keywords of `hw.tie`."""
        name = well.name or "Well"
        self.param.update(
            wells=self.wells | {name: well}, well=name, **self._without(name, "well_files", "well_faults")
        )
        self.set_tie_options(**options)

    def read_well(self, name: str, **changes: Any) -> None:
        """Read the well of this name again, in the background, with other arguments. None removes one."""
        given = {key: value for key, value in (self.files_of(name) | changes).items() if value is not None}
        self.param.update(well_files=self.well_files | {name: given}, well=self.well or name, error="")
        work = partial(_read, name, given, self.wells.get(name))
        self.jobs.start(f"well {name}", "Reading wells", lambda _: work(), partial(self._adopt_well, name))

    def amend_well(self, name: str, **changes: Any) -> None:
        """Like `read_well`, for files that are out of reach. The well stands in for them, and keeps their names."""
        given = {key: value for key, value in (self.files_of(name) | changes).items() if value is not None}
        well = replace(self.wells[name], **changes, loaded_with=given)
        self.param.update(well_files=self.well_files | {name: given}, error="")
        self._adopt_well(name, (well, ""))

    def _adopt_well(self, name: str, found: tuple[Well | None, str]) -> None:
        well, fault = found
        changed = self._without(name, "wells", "ties", "well_faults")
        changed["wells"] = self.wells | {name: well} if well else changed["wells"]
        changed["well_faults"] |= {name: fault} if fault else {}
        self.jobs.cancel(f"tie {name}")
        self.param.update(**changed)
        if not fault:
            self._tie(name)

    def _without(self, name: str, *parameters: str) -> dict[str, Any]:
        return {key: {other: each for other, each in getattr(self, key).items() if other != name} for key in parameters}

    def remove_well(self) -> None:
        """Remove the well on screen."""
        name = self.well
        self.jobs.cancel(f"tie {name}", f"well {name}")
        following = next((other for other in self.well_names if other != name), "")
        kept = [other for other in self.left_out if other != name]
        self.param.update(**self._without(name, *OF_THE_WELLS), left_out=kept, well=following)

    def no_wells(self) -> dict[str, Any]:
        """The parameters of a state that has none."""
        self.jobs.cancel(*(f"{job} {name}" for name in self.well_names for job in ("tie", "well")))
        return {key: {} for key in OF_THE_WELLS} | {"well": "", "left_out": []}

    def set_tie_options(self, **options: Any) -> None:
        """Change keywords of the tie of the well on screen, and tie it again. None restores a default."""
        chosen = self.tie_options.get(self.well, {}) | options
        self.tie_options = self.tie_options | {
            self.well: {key: each for key, each in chosen.items() if each is not None}
        }
        if self.well not in self.well_faults:
            self._tie(self.well)

    def _tying(self, name: str) -> Callable[[], Tie | str]:
        source, well = self.file if self.is_cube else self.traces, self.wells[name]
        options = self.tie_options.get(name, {})

        def work() -> Tie | str:
            try:
                return tie(source, well, **options)
            except InputError as error:
                return message_of(error)

        return work

    def _tie(self, name: str) -> None:
        work = self._tying(name)
        self.jobs.start(
            f"tie {name}", "Tying", lambda _: work(), lambda found: self.param.update(ties=self.ties | {name: found})
        )

    def _retie(self, _: Any) -> None:
        """For another file. A well's trace, window and pins belong to the old one."""
        before, self._tied_to = self._tied_to, self.file
        if before is not self.file and self.wells:
            lasting = {
                name: {key: each for key, each in options.items() if key in _OF_ANY_DATA}
                for name, options in self.tie_options.items()
            }
            self.param.update(ties={}, tie_options=lasting)
            for name in self.wells.keys() - self.well_faults.keys():
                self._tie(name)


def _lies_on(file: TraceFile, well: Well | None) -> bool:
    if well is None or not (well.location or well.geographic) or not {"x", "y"} <= file.headers.keys():
        return False
    points = np.column_stack([file.headers[axis] for axis in "xy"]).astype(float)
    try:
        around = around_wellhead(points, file.map_unit, well.place, 0)[0]
    except InputError:
        return False
    return bool(np.linalg.norm(around, axis=1).min() <= TOO_FAR_OFF)


def _read(name: str, given: dict[str, Any], before: Well | None) -> tuple[Well | None, str]:
    """The well, and any fault. Where only a table is at fault, the logs are still there to look at."""
    try:
        if "path" not in given and before:  # made from arrays
            tables = {key: value for key, value in given.items() if key in WITHOUT_FILES}
            return replace(before, **tables, loaded_with=None), ""
        return load_well(**given | {"name": given.get("name", name)}), ""
    except InputError as error:
        fault = message_of(error)
    try:
        logs = {key: value for key, value in given.items() if key not in TABLES}
        logs["name"] = name
        return load_well(**logs) if "path" in given else before, fault
    except InputError:
        return None, fault
