"""Decode SEG-Y samples, and tell when their bits contradict their label."""

import numpy as np

from ...values.checks import Array
from .layout import FORMATS, IBM

# What the last bit of an IBM float is worth, for each first byte. segyio assumes that the fraction is normalised.
_IBM_UNITS = np.r_[(units := 16.0 ** (np.arange(128) - 64) / 2**24), -units]
_FIXED_POINT_SHARE = 0.3  # of unnormalised words; IEEE floats give one in twelve, so this many are IBM's own
_SURELY_NORMALISED = 200  # words; so many IEEE floats all pass for IBM ones less than once in a million
_WILD_EXPONENTS = 30  # standard deviation of binary exponents; real samples have about 2, and random bytes 74


def decode(raw: Array, code: int, order: str) -> Array:
    """`raw` has a row of bytes for each trace."""
    kind, width = FORMATS[code]
    if code == IBM:
        return _ibm(raw.view(order + "u4"))
    if width == 3:  # widen to four bytes at the low end, and shift back to keep the sign
        wide = np.pad(raw.reshape(len(raw), -1, 3), [(0, 0), (0, 0), (0, 1) if order == ">" else (1, 0)])
        return wide.view(f"{order}{kind}4")[..., 0] >> 8
    return raw.view(f"{order}{kind}{width}")


def _ibm(words: Array) -> Array:
    return _IBM_UNITS[words >> 24] * (words & 0xFFFFFF)


def _distinct(words: Array) -> Array:
    words = np.unique(words).astype(np.uint32)
    return words[words & 0x7FFFFFFF != 0]


def looks_like_ieee(words: Array) -> bool:
    """An IBM float's first hexadecimal digit is not zero, as a rule. About one IEEE float in twelve breaks that."""
    words = _distinct(words)
    unnormalised = np.sum((words & 0x00F00000 == 0) & ((words & 0xFFFFF != 0) | (len(words) < 50)))
    return bool(
        unnormalised > max(1, 0.01 * len(words)) and (len(words) < 50 or unnormalised < _FIXED_POINT_SHARE * len(words))
    )


def looks_like_ibm(words: Array) -> bool:
    """Few distinct values, as from 8-bit data, give themselves away by being multiples of one step as IBM floats."""
    words = _distinct(words)
    if len(words) < 16 or (words & 0x00F00000 == 0).any() or len(np.unique(words >> 24 & 0x7F)) < 2:
        return False
    sizes = np.unique(np.abs(_ibm(words)))
    steps = sizes / np.diff(sizes, prepend=0).min()
    on_a_lattice = steps.max() < 2**15 and np.abs(steps - steps.round()).max() < 0.02
    return bool(on_a_lattice or (len(words) > _SURELY_NORMALISED and len(np.unique(words >> 24)) >= 6))


def is_wild(words: Array) -> bool:
    """Whether IEEE floats have exponents all over the range, or none at all, as in the wrong byte order."""
    exponents = (_distinct(words) >> 23 & 0xFF).astype(float)
    return len(exponents) > 8 and bool(exponents.std() > _WILD_EXPONENTS or np.median(exponents) < 2)
