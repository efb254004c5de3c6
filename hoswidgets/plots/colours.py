"""Colours that colour-blind readers can tell apart: Okabe and Ito's set, and ColorBrewer's red to blue."""

import numpy as np

BLUE, ORANGE, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#767676"
CYCLE = (BLUE, ORANGE, GREEN, "#CC79A7", "#E69F00", "#56B4E9", "#000000", GREY)

_STOPS = np.array(
    [(5, 48, 97), (67, 147, 195), (209, 229, 240), (250, 250, 250), (253, 219, 199), (214, 96, 77), (103, 0, 31)]
)
_PLACES = (-1, -0.55, -0.18, 0, 0.18, 0.55, 1)
DIVERGING_RGB = np.column_stack([np.interp(np.linspace(-1, 1, 129), _PLACES, channel) for channel in _STOPS.T]).astype(
    np.uint8
)
DIVERGING = ["#" + bytes(colour).hex() for colour in DIVERGING_RGB]
