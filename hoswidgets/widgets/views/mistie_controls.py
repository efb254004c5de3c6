"""Choose a survey's lines and how to solve it, and take its results away."""

import zipfile
from contextlib import suppress
from html import escape
from pathlib import Path
from typing import Any

import panel as pn

from ...io.loading import HEADED_SUFFIXES
from ...io.navigation import SUFFIXES
from ...io.paths import PathLike
from ...plots.patches import NumberBox
from ...plots.report import survey_report
from ...survey.lines import files, opening
from ...survey.lines.anchoring import anchors_by_line
from ...survey.lines.correcting import MATCH, TO_REFERENCE, ZERO_PHASE
from ...survey.lines.finding import misties
from ...survey.lines.network import Misties
from ...survey.lines.writing import apply_misties
from ...values.checks import InputError
from ...values.estimate import Estimate
from ...values.messages import Setting, worded
from ..plumbing.choosing import Chooser
from ..plumbing.jobs import Job
from ..plumbing.layout import FIELD, SMALL, TIGHT, button, column, download, folded, row, words
from ..plumbing.view import View
from ..plumbing.wording import as_field
from .exports import LARGEST_DOWNLOAD

_WORDS = {
    "max_shift": "raise “Largest shift”",
    "time": "set “From” and “To”",
    "navigation": "put a navigation file in the folder",
    "time_only": "turn “Time alone” off",
}
_TARGETS = {"to reference": TO_REFERENCE, "to zero phase": ZERO_PHASE, "and match": MATCH}


def _wording(setting: Setting) -> str:
    return _WORDS.get(setting.name) or as_field(setting)


def in_its_terms(said: str | BaseException) -> str:
    return worded(said, _wording)


class MistieControls(View):
    def __init__(self, state: Any, *, root: PathLike, **params: Any) -> None:
        self._root, self._showing, self._zip = root, False, Path()
        super().__init__(state, **params)

    def _build(self) -> Any:
        state, blank = self.state, {"value": None, "placeholder": "all", "step": 100, **FIELD}
        self._chooser = Chooser(state, self._root, (*HEADED_SUFFIXES, *SUFFIXES), "survey", folders=True)
        self._chooser.listing.size = 3
        self._ends = [NumberBox(label=label, **blank) for label in ("From (ms)", "To (ms)")]
        self._reach = NumberBox(label="Largest shift (ms)", value=100, start=1, step=20, **FIELD)
        self._references = pn.widgets.MultiChoice(label="Reference", css_classes=["references"], **FIELD)
        self._time_only = pn.widgets.Checkbox(label="Time alone", align="center", **FIELD)
        self.quantity = pn.widgets.Select(
            options={f"Map the {each}": each for each in ("shift", "phase", "gain")}, **FIELD
        )
        self._leave = button("", self._toggle_crossing, css_classes=["leave-out"])
        self._line = pn.widgets.Select(css_classes=["survey-line"], **FIELD)
        self._verdict = words(styles=SMALL, visible=False, css_classes=["line-verdict"])
        self._target = pn.widgets.Select(options=_TARGETS, **FIELD)
        self._prepare = button("Correct lines", self._correct)
        self._corrected = download("Download lines", "corrected-lines.zip", lambda: self._zip.read_bytes())
        contents = {
            "Table": ("misties.csv", lambda: files.table_csv(state.misties.table)),
            "Solution": ("misties.json", lambda: files.misties_json(self._anchored())),
            "Report": ("misties.html", lambda: survey_report(self._anchored(), _wording).encode()),
        }
        self._solved = column(
            self._references,
            row(self.quantity, self._time_only),
            self._leave,
            row(self._line, button("Its wavelet", self._estimate)),
            self._verdict,
            row(self._prepare, self._corrected, self._target),
            row(*(download(label, *each, **TIGHT) for label, each in contents.items()), margin=(0, 4)),
        )
        for widget in (self._references, self._time_only):
            widget.param.watch(lambda _: self._solve(), "value")
        self._target.param.watch(lambda _: self._withdraw(), "value")
        self._follow(self._sync, "misties", "crossing")
        self._follow(self._withdraw, "misties", "ties")
        return column(
            self._chooser.listing,
            row(
                button("Tie the lines", self._measure, **TIGHT),
                button("Open folder", self._enter, **TIGHT),
                margin=(0, 4),
            ),
            folded("Window and largest shift", row(*self._ends), self._reach),
            self._solved,
        )

    def _sync(self) -> None:
        network = self.state.misties
        self._solved.visible, self._showing = network is not None, True
        try:
            if network is not None:
                self._references.param.update(
                    options=network.names, value=[network.names[at] for at in network.references]
                )
                kept = self._line.value if self._line.value in network.names else network.names[0]
                self._line.param.update(options=network.names, value=kept)
                self._time_only.value = network.time_only
                self._leave.label = (
                    f"{'Take back' if self.state.crossing in network.left_out else 'Leave out'} this crossing"
                )
        finally:
            self._showing = False

    def _withdraw(self) -> None:
        self.state.jobs.cancel("correct lines")
        self._prepare.visible, self._corrected.visible, self._verdict.visible = True, False, False

    def _enter(self) -> None:
        with self._reporting():
            self._chooser.enter()

    def _start(self, name: str, label: str, work: Any, done: Any) -> None:
        def worded_work(job: Job) -> Any:
            try:
                return work(job)
            except InputError as error:
                raise InputError(in_its_terms(error)) from error

        self.state.error = ""
        self.state.jobs.start(name, label, worded_work, done)

    def _measure(self) -> None:
        with self._reporting():
            folder = self._chooser.folder()
            for path in opening.files_in(folder, (*HEADED_SUFFIXES, *SUFFIXES)):
                self._chooser.browser.resolve(str(path))  # a link may lead out of the root
            ends = tuple(None if box.value is None else box.value / 1e3 for box in self._ends)
            options: dict[str, Any] = {
                "time": ends if any(ends) else None,
                "max_shift": (self._reach.value or 100) / 1e3,
            }
            self._start(
                "misties",
                "Tying the lines",
                lambda job: misties(folder, progress=job.report, **options),
                lambda found: self.state.param.update(misties=found, crossing=0),
            )

    def _solve(self, **choices: Any) -> None:
        if not self._showing and self.state.misties is not None and self._references.value:
            with self._reporting():
                self.state.misties = self.state.misties.solved(
                    reference=self._references.value, time_only=self._time_only.value, **choices
                )

    def _toggle_crossing(self) -> None:
        self._solve(leave_out=sorted({*self.state.misties.left_out} ^ {self.state.crossing}))

    def _anchored(self) -> Misties:
        """With the ties and the seafloor of the line on screen, if that is one of the survey's."""
        state, network = self.state, self.state.misties
        members = state.combined.details["members"] if state.combined and not state.combined_stale else ()
        known = {(at, each.evidence.source): each for at, each in network.anchors}
        known = {key: each for key, each in known.items() if key[1].removeprefix("well ") not in state.left_out}
        for each in (*members, *state.used_ties.values()):
            with suppress(InputError):  # it is blind, or of other data
                known |= {
                    (at, own.evidence.source): own
                    for at, own in anchors_by_line(each, network.lines)
                    if own.evidence.ruled_out
                }
        return network.with_anchors(tuple((at, each) for (at, _), each in known.items()))

    def _estimate(self) -> None:
        state, network, name = self.state, self._anchored(), self._line.value
        line = network.lines[network.names.index(name)]

        def use(result: Estimate) -> None:
            state.misties = network
            if line.origin != state.file.origin:
                state.show(line.file, title=Path(line.source.path or name).name, sort_wells=True)
            label = f"{name}, from the survey"
            state.param.update(kept=state.kept | {label: result}, chosen=label, page="Apply")
            self._verdict.param.update(object=escape(f"{name}: {result.verdict}."), visible=True)

        self._start("line's wavelet", "Weighing the survey", lambda _: network.estimate(name), use)

    def _correct(self) -> None:
        network, operation, archive = self._anchored(), self._target.value, self.state.scratch_file("lines.zip")

        def work(job: Job) -> None:
            sources = [each.file for each in network.lines]
            if 4 * sum(each.shape[0] * each.shape[1] for each in sources) > LARGEST_DOWNLOAD:
                raise InputError("These lines are too large to download. Take the solution, and use hoswidgets apply.")
            written = apply_misties(sources, network, archive.parent / "lines", operation, 1, False, job.report, {})
            with zipfile.ZipFile(archive, "w") as bundle:
                for path in written:
                    bundle.write(path, path.name)
                    path.unlink()

        def offer(_: None) -> None:
            self._zip, self._prepare.visible, self._corrected.visible = archive, False, True

        self._start("correct lines", "Writing SEG-Y", work, offer)
