"""Send the browser no more frames than it can draw. Otherwise they queue up, and Stop waits behind them."""

import time

import panel as pn

_PATIENCE = 2.0  # seconds; a hidden tab draws nothing, and so never answers


class Pacer:
    """Two hidden numbers. The browser copies one to the other once it has drawn a frame."""

    def __init__(self) -> None:
        self._sent, self._drawn = (pn.widgets.IntInput(visible=False, width=0, margin=0) for _ in range(2))
        self._sent.jscallback(
            args={"drawn": self._drawn},
            value="const frame = source.value; requestAnimationFrame(() => setTimeout(() => { drawn.value = frame }))",
        )
        self.widgets = [self._sent, self._drawn]
        self._sent_at = 0.0

    def sent(self) -> None:
        self._sent_at = time.monotonic()
        self._sent.value += 1

    def caught_up(self) -> bool:
        return self._drawn.value == self._sent.value or time.monotonic() - self._sent_at > _PATIENCE
