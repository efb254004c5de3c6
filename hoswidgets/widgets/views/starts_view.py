"""A gallery of the inversion's initializers."""

from functools import partial
from typing import Any

from ...methods.registry import USUAL_STARTS, starting_wavelet
from ...run.preparation import prepare
from ...statistics.threads import one_blas_thread
from ...values.checks import InputError
from ..plumbing.fields import start_in_words
from ..plumbing.jobs import Job
from ..plumbing.layout import button, scrolling, share
from ..plumbing.view import View
from ..plumbing.wording import on_screen
from ..state import WINDOW

_CARD = (
    ".bk-btn{{background:#fff url({}) no-repeat top/auto 110px!important;border:1px solid #ccc;border-radius:6px;"
    "white-space:pre-line;font-size:12px;line-height:1.25;padding:112px 4px 4px;vertical-align:top}}"
    ".bk-btn:hover,:host(.chosen) .bk-btn{{border:2px solid #0072B2}}"
)


class StartsView(View):
    """The inversion's initializers side by side, with how much of the cumulant each explains. A click runs from it."""

    def _build(self) -> Any:
        look = {"styles": share() | {"min-width": "124px", "max-width": "190px"}, "height": 178, "margin": (6, 3)}
        self._cards = {name: button("", partial(self._start, name), visible=False, **look) for name in USUAL_STARTS}
        self._follow_while_active(self._compute, *WINDOW, "length", "conditioning")
        self._follow(self._mark, "method", "options")
        return scrolling(*self._cards.values(), across=True, least=194)

    def _mark(self) -> None:
        chosen = self.state.options.get("inversion", {}).get("initial") if self.state.method == "inversion" else None
        for name, card in self._cards.items():
            card.css_classes = [name, "chosen"] if name == chosen else [name]

    def _compute(self) -> None:
        self._show({})
        try:
            window, settings = self.state.window, self.state.settings
        except InputError as error:
            self.state.error = on_screen(error)
            return

        @one_blas_thread
        def work(job: Job) -> dict[str, tuple[str, str]]:
            from ...plots.thumbnails import of_start  # matplotlib is slow to import

            problem, previews = prepare(window, settings["length"], settings["conditioning"]).problem, {}
            for done, name in enumerate(USUAL_STARTS):
                job.report(done / len(USUAL_STARTS))
                try:
                    wavelet = starting_wavelet(name, problem)
                    previews[name] = (
                        f"explains {1 - problem.match(4).misfit(wavelet.amplitudes):.0%}",
                        of_start(wavelet.standardised()),
                    )
                except InputError as error:
                    previews[name] = on_screen(error), ""
            return previews

        self.state.jobs.start(self.name, "Previewing initializers", work, self._show)

    def _show(self, previews: dict[str, tuple[str, str]]) -> None:
        for name, card in self._cards.items():
            if name in previews:
                said, picture = previews[name]
                label = f"{start_in_words(name)}\n{said}"
                card.param.update(label=label, disabled=not picture, stylesheets=[_CARD.format(picture or "data:,")])
            card.visible = name in previews

    def _start(self, name: str) -> None:
        self.state.method = "inversion"
        self.state.set_options(initial=name)
        self.state.run()
