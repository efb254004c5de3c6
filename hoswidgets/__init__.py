from .values.checks import InputError
from .values.traces import Traces
from .values.wavelet import Wavelet
from .statistics.cumulants import cumulant, moment
from .estimation.run import estimate, iterate
from . import synthetic
