"""How long, how many and how faint: the sizes that several steps share."""

from ..statistics.coherence import spread_indices
from ..values import checks
from ..values.checks import Array, InputError
from ..values.traces import Traces

SHORTEST_WINDOW = 32  # samples
PULSE_PERIODS = 2  # judged: each way from its peak, by which a compact pulse has stopped ringing
WAVELET_PERIODS = 9  # judged: a stretch that outlasts even a dispersed wavelet; 0.3 s at 30 Hz
SHORTEST_STRETCH = 32  # judged: samples, the fewest whose spectrum shows both edges of a band
FEWEST_TO_COMPARE = 8  # judged: traces or frames. Among fewer, one may stand out by chance
CLEAR = 3.0  # judged: standard errors. Chance exceeds it once in 740 tries, and a test makes a few dozen at most
FAINT = 0.01  # judged: of a reference power. What lies 20 dB down says little about the signal
# Judged: times the frequency under which 95% of the signal lies. The skirt of a wavelet ends before that, and what
# whitening would raise beyond it is left over from processing.
BAND_REACH = 1.9
HANN_LOBE = 2  # derived: bins from the peak of a Hann window's spectrum to its first zero


def size_of(length: float, traces: Traces, room: int = 2) -> int:
    """In samples. The traces must be `room` times as long."""
    samples, count = checks.positive("length", length) / traces.dt, traces.data.shape[1]
    if samples > count / room + 0.5:
        raise InputError(
            f"length={length:g} s is too large: the traces are too short, at {count * traces.dt:g} s, and "
            f"must be {'twice ' * (room > 1)}as long as the wavelet. "
            "Give a shorter length, in seconds, or a longer window."
        )
    if round(samples) < 2:
        raise InputError(f"length={length:g} s is under two samples of {traces.dt:g} s. Give a longer one.")
    return round(samples)


def sampled_rows(data: Array, *, samples: int = 2**16) -> Array:
    """Evenly spread rows that hold about so many `samples`. More would only cost time."""
    return spread_indices(len(data), samples // data.shape[1])
