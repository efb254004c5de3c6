"""The depth of the sea at a well, from the seafloor on the traces around it."""

import numpy as np

from ..reflectors import seafloor
from ..reflectors.first_arrival import first_arrival
from ..reflectors.picking import NoEvent
from ..statistics import fourier
from ..values.evidence import SURE
from ..values.traces import Traces
from .log_timing import WATER_VELOCITY


def picked_depth(nearby: Traces) -> float | None:
    """In metres below the datum, or None where no seafloor is seen."""
    data = nearby.data[np.ptp(nearby.data, axis=1) > 0]
    if not len(data):
        return None
    data = data / np.abs(data).max()
    try:
        arrival = first_arrival(data, fourier.period_of(data))
    except NoEvent:
        return None
    if seafloor.chance_of(data, arrival, nearby.t0 / nearby.dt) < SURE:
        return None
    return float(nearby.t0 + nearby.dt * np.median(arrival.times)) * WATER_VELOCITY / 2
