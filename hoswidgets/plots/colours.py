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
GREYS = [
    f"#{level:02x}{level:02x}{level:02x}" for level in np.linspace(255, 0, 129).astype(int).tolist()
]  # a peak is black
# Of even lightness, so that it reads over a grey section and has no seam where the phase wraps.
_WHEEL = np.array([(46, 134, 222), (38, 176, 142), (214, 178, 42), (226, 92, 60), (190, 84, 196), (46, 134, 222)])
CYCLIC = [
    "#" + bytes(int(np.interp((place + 0.5) % 1, np.linspace(0, 1, 6), channel)) for channel in _WHEEL.T).hex()
    for place in np.linspace(0, 1, 121)
]
DIVERGING = ["#" + bytes(colour).hex() for colour in DIVERGING_RGB]
