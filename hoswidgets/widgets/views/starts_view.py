"""A gallery of the inversion's initializers."""

from functools import partial
from typing import Any

import param

from ...methods.registry import USUAL_STARTS, starting_wavelet
from ...run.fitting import LONGEST
from ...run.preparation import prepare
from ...statistics.threads import one_blas_thread
from ...values.checks import InputError
from ..plumbing.fields import start_in_words
from ..plumbing.jobs import Job
from ..plumbing.layout import button, row, share
from ..plumbing.view import View
from ..plumbing.wording import on_screen
from ..state import WINDOW
from .own_start import misfits_of_rickers

SHORT_NAMES = {"zero-phase": "Zero phase", "minimum-phase": "Minimum phase", "kurtosis": "Kurtosis scan"}
SHORT_NAMES |= {f"nc{order}": f"Norm. cumulant {order}" for order in (3, 4)}
SHORT_NAMES |= {f"mtm{order}": f"Delayed moment {order}" for order in (3, 4)}
_CARD = (
    ".bk-btn{{background:#fff url({0}) no-repeat top/auto {1}px!important;border:1px solid #ccc!important;"
    "border-radius:6px;white-space:pre-line;font-size:11.5px!important;line-height:14px!important;"
    "padding:{1}px 1px 1px;vertical-align:top;overflow:hidden}}"
    ".bk-btn:hover,:host(.chosen) .bk-btn{{border:2px solid #0072B2!important}}"
    ":host(.rival) .bk-btn{{border:2px solid #009E73!important}}"
)
Previews = dict[str, tuple[float, str, str]]  # each start's misfit, words and picture


class StartsView(View):
    """The inversion's initializers side by side, with how much of the cumulant each explains. A click runs from it."""

    landscape = param.Parameter(doc="If compact, the misfit of a Ricker wavelet by its phase and frequency")

    def __init__(self, state: Any = None, *, compact: bool = False, **params: Any) -> None:
        self._compact, self._best = compact, ""
        self._size = (104, 34) if compact else (116, 100)  # of a picture, in pixels
        super().__init__(state, **params)

    def _build(self) -> Any:
        height = self._size[1] + (34 if self._compact else 50)
        look = {"styles": share() | {"max-width": "190px"}, "height": height, "margin": (2, 3)}
        self._cards = {name: button("", partial(self._start, name), **look) for name in USUAL_STARTS}
        self._show(({}, None))
        self._follow_while_active(self._compute, *WINDOW, "length", "conditioning")
        self._follow(self._mark, "method", "options", "rival")
        return row(*self._cards.values(), styles={"flex": "none"}, margin=(0, 3))

    def _mark(self) -> None:
        state = self.state
        chosen = state.options.get("inversion", {}).get("initial", "best") if state.method == "inversion" else None
        marks = {"chosen": self._best if chosen == "best" else chosen, "rival": state.rival}
        for name, card in self._cards.items():
            card.css_classes = [name, *(mark for mark, marked in marks.items() if marked == name)]

    def _compute(self) -> None:
        self._show(({}, None))
        try:
            window, settings = self.state.window, self.state.settings
        except InputError as error:
            self.state.error = on_screen(error)
            return

        @one_blas_thread
        def work(job: Job) -> tuple[Previews, Any]:
            from ...plots.thumbnails import of_start  # matplotlib is slow to import

            problem, previews = prepare(window, settings["length"], settings["conditioning"]).problem, {}
            match = problem.match(4)
            for done, name in enumerate(USUAL_STARTS):
                job.report(done / len(USUAL_STARTS))
                try:
                    wavelet = starting_wavelet(name, problem)
                    misfit = match.misfit(wavelet.amplitudes)
                    previews[name] = misfit, f"explains {1 - misfit:.0%}", of_start(wavelet.standardised(), self._size)
                except InputError as error:
                    previews[name] = 1, "fails here" if self._compact else on_screen(error), ""
            if not self._compact or problem.size > LONGEST:
                return previews, None
            dominant = starting_wavelet("zero-phase", problem).dominant_frequency
            return previews, misfits_of_rickers(problem, match, dominant)

        self.state.jobs.start(self.name, "Previewing initializers", work, self._show)

    def _show(self, found: tuple[Previews, Any]) -> None:
        previews, self.landscape = found
        self._best = min(previews, key=lambda name: previews[name][0], default="")
        for name, card in self._cards.items():
            _, said, picture = previews.get(name, (1, "…", ""))
            label = f"{SHORT_NAMES[name] if self._compact else start_in_words(name)}\n{said}"
            sheet = _CARD.format(picture or "data:,", self._size[1])
            card.param.update(label=label, disabled=name in previews and not picture, stylesheets=[sheet])
        self._mark()

    def _start(self, name: str) -> None:
        self.state.method = "inversion"
        self.state.set_options(initial=name)
        self.state.start_again(to_end=True)
