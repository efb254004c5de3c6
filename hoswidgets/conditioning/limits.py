"""How long, how many and how faint: the sizes that several steps share."""

from ..statistics.coherence import spread_indices
from ..values.checks import Array

PULSE_PERIODS = 2  # judged: each way from its peak, by which a compact pulse has stopped ringing
WAVELET_PERIODS = 9  # judged: a stretch that outlasts even a dispersed wavelet; 0.3 s at 30 Hz
SHORTEST_STRETCH = 32  # judged: samples, the fewest whose spectrum shows both edges of a band
FEWEST_TO_COMPARE = 8  # judged: traces or frames. Among fewer, one may stand out by chance
CLEAR = 3.0  # judged: standard errors. Chance exceeds it once in 740 tries, and a test makes a few dozen at most
FAINT = 0.01  # judged: of a reference power. What lies 20 dB down says little about the signal
HANN_LOBE = 2  # derived: bins from the peak of a Hann window's spectrum to its first zero


def sampled_rows(data: Array, *, traces_each: int = 1, samples: int = 2**16) -> Array:
    """Evenly spread rows that hold about so many `samples`, at `traces_each` to a row. More would only cost time."""
    return spread_indices(len(data), samples // data.shape[1] // traces_each)
