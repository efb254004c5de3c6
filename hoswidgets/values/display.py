"""Plotting for values. The plot libraries load on first use, so scripts never pay for them."""

from typing import Any


class Displayable:
    def plot(self, **options: Any) -> Any:
        """A HoloViews picture of this value. `hw.plot` lists the options."""
        from ..plots.display import plot

        return plot(self, **options)

    def _repr_html_(self) -> str | None:
        from ..plots.reprs import card

        return card(self)
