"""Choose wells' files: a whole folder at once, or one file for one role."""

from functools import partial
from html import escape
from pathlib import Path
from typing import Any

from ...io.options import WELL
from ...io.paths import PathLike
from ...io.wells.grouping import LOGS, grouped
from ...values.checks import InputError
from ...values.tie import Tie
from ..plumbing.choosing import Chooser
from ..plumbing.fields import Fields
from ..plumbing.layout import SMALL, TIGHT, button, column, folded, heading, row, words
from ..plumbing.view import View
from ..state.wells import WITHOUT_FILES

ROLES = {"Logs": LOGS, "Checkshots": "checkshots", "Deviation": "deviation", "Tops": "tops"}
OPTIONS = "Well options"
_ON_SHOW = ("datum",)  # the rest are folded away


def paths_in(given: dict[str, Any], role: str) -> list[str]:
    """Checkshots that were given as arrays have none."""
    value = given.get(role)
    return [value] if isinstance(value, str) else list(value or ()) if role == LOGS else []


class WellFiles(View):
    """Files come from under `root`, or by upload. A role's button gives the selected file to the well on screen."""

    def __init__(self, state: Any = None, *, root: PathLike = ".", **params: Any) -> None:
        self._root = root
        self.offered: list[str] = []  # every file that has been added, whether or not a well took it
        self._dropped: list[Path] = []
        self._added: list[str] = []  # the wells that are being read and tied
        super().__init__(state, **params)

    def _build(self) -> Any:
        self._chooser = Chooser(self.state, self._root, None, "well", self._uploaded, folders=True)
        self.reading = Fields(WELL, self._set_option)
        self._note = words(styles=SMALL, css_classes=["well-files"], visible=False)
        self._follow(self._show_options, "well", "wells", "well_files")
        self._follow(self._show_the_best, "ties", "well_faults")
        uses = [button(label, partial(self._use, role), **TIGHT) for label, role in ROLES.items()]
        hidden = [widget for name, widget in self.reading.widgets.items() if name not in _ON_SHOW]
        about = words("Give the selected file to the well on screen, as its:", styles=SMALL)
        return column(
            heading("Well files"),
            self._chooser.listing,
            row(
                button("Add wells", self._add_chosen, **TIGHT),
                button("Open folder", self._enter, **TIGHT),
                margin=(0, 4),
            ),
            self._note,
            folded("Drop files", self._chooser.dropper),
            folded("One file at a time", about, row(*uses[:2], margin=(0, 4)), row(*uses[2:], margin=(0, 4))),
            folded(OPTIONS, button("Read the well again", lambda: self.read(self.state.well)), *hidden),
        )

    def _show_the_best(self) -> None:
        """Once all the new wells are tied, unless the user has turned to another."""
        state, added = self.state, self._added
        if added and all(name in state.ties or name in state.well_faults for name in added):
            tied = {name: tie for name in added if isinstance(tie := state.ties.get(name), Tie) and tie.ties}
            self._added = []
            if tied and state.well == added[0]:
                state.well = min(tied, key=lambda name: tied[name].phase_margin)

    def _show_options(self) -> None:
        given = self.state.files_of(self.state.well)
        listed = {
            name: ", ".join(map(str, each))
            for name, each in given.items()
            if name.endswith("_columns") and not isinstance(each, str)
        }
        self.reading.show(given | listed)

    def _set_option(self, name: str, value: Any) -> None:
        if self.state.well:
            self.read(self.state.well, **{name: value})

    def read(self, name: str, **changes: Any) -> None:
        """Saved work may name any path, so each is checked like one that was chosen here."""
        with self._reporting():
            if not name:
                raise InputError("There is no well yet. Add one first.")
            given = self.state.files_of(name) | changes
            lost = [role for role in ROLES.values() if not all(map(self._chooser.may_read, paths_in(given, role)))]
            whole = name in self.state.wells and name not in self.state.well_faults
            if lost and not (whole and changes and changes.keys() <= WITHOUT_FILES and changes.keys().isdisjoint(lost)):
                raise InputError(f"The files of {name} are no longer within reach. Add them again.")
            (self.state.amend_well if lost else self.state.read_well)(name, **changes)

    def _enter(self) -> None:
        with self._reporting():
            self._chooser.enter()

    def _add_chosen(self) -> None:
        with self._reporting():
            self._add(self._chooser.all_chosen())

    def _uploaded(self, path: Path) -> None:
        """They arrive one by one, and a table may come before its logs, so all are sorted each time."""
        self._dropped.append(path)
        self._add(list(self._dropped))

    def _add(self, paths: list[Path]) -> None:
        known, self.state.error = tuple(self.state.well_names), ""
        self.state.jobs.start("well files", "Sorting the files", lambda _: grouped(paths, known), self._adopt)

    def _adopt(self, found: tuple[dict[str, dict[str, Any]], list[Path]]) -> None:
        (wells, left), state = found, self.state
        taken = (path for given in wells.values() for role in ROLES.values() for path in paths_in(given, role))
        self.offered = list(dict.fromkeys([*self.offered, *taken, *map(str, left)]))
        names = ", ".join(path.name for path in left[:4]) + (" and more" if left[4:] else "")
        note = f"No well took {names}. Choose theirs in the table." if left else ""
        note = note if wells else f"No file there holds a sonic log. {note}"
        self._note.param.update(object=escape(note), visible=bool(note))
        if added := [name for name in wells if name not in state.well_names]:
            state.well, self._added = added[0], added
        for name, given in wells.items():
            before = state.files_of(name)
            if LOGS in given:  # a further run is spliced, and a file of the same name is replaced
                runs = {
                    Path(path).name: path
                    for path in [*paths_in(before, LOGS), *given[LOGS]]
                    if self._chooser.may_read(path)
                }
                given[LOGS] = list(runs.values()) if len(runs) > 1 else given[LOGS][0]
            if any(before.get(role) != value for role, value in given.items()):
                self.read(name, **given)

    def _use(self, role: str) -> None:
        with self._reporting():
            if not (path := self._chooser.chosen()):
                return
            if role != LOGS:
                self.read(self.state.well, **{role: str(path)})
                return
            name = next(iter(grouped([path], tuple(self.state.well_names))[0]), path.stem)
            self.state.well = name
            self.read(name, path=str(path))
