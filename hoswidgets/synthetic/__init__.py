"""Synthetic wavelets, reflectivity and traces, whose truth is known.

Times are in seconds, frequencies in hertz and phases in degrees. All that is random takes a seed.
"""

from .recording import absorbed, line, quantised, record, with_agc, with_hum, with_noise, with_spikes
from .reflectivity import bright_zones, folded, generalised_gaussian, layered, logged, skewed, sparse
from .surveys import crossing_lines, survey
from .wavelets import berlage, gabor, minimum_phase, mixed_phase, ormsby, ricker

__all__ = [
    "absorbed",
    "berlage",
    "bright_zones",
    "crossing_lines",
    "folded",
    "gabor",
    "generalised_gaussian",
    "layered",
    "line",
    "logged",
    "minimum_phase",
    "mixed_phase",
    "ormsby",
    "quantised",
    "record",
    "ricker",
    "skewed",
    "sparse",
    "survey",
    "with_agc",
    "with_hum",
    "with_noise",
    "with_spikes",
]
