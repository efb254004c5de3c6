"""Zero-phasing that varies with time and position, from a scan."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import fft, ndimage

from ..values.checks import Array, InputError
from ..values.wavelet import Wavelet
from .design import keep_mutes, padded_length, response


class VaryingZeroPhase:
    """Each window's phase is split into a constant and a curve, and each is blended in its own way.

    The constants are interpolated as angles, so the amplitude does not dip between windows that differ.
    The curves are close to no filter at all, so their outputs can be cross-faded. An unresolved window
    takes after the nearest resolved one.
    """

    def __init__(self, scan: Any, dt: float, times: Array) -> None:
        if not {"phase", "resolved", "wavelets"} <= set(scan.data_vars) or "time" not in scan.dims:
            raise InputError("This Dataset is not a whole scan. Make one with hw.scan.")
        scan = scan.transpose(..., "time", "lag")
        if not scan.resolved.any():
            raise InputError("No window of this scan has a resolved phase, so there is nothing safe to apply.")
        self._positions = {str(name): scan[name].values for name in scan.phase.dims[:-1]}
        nearest = tuple(ndimage.distance_transform_edt(~scan.resolved.values.astype(bool), return_indices=True)[1])
        self._radians, self._wavelets = np.radians(scan.phase.values[nearest]), scan.wavelets.values[nearest]
        self._like = Wavelet(np.ones(scan.sizes["lag"]), float(scan.attrs["dt"]), float(scan.lag[0]))
        self._dt, self._size = dt, padded_length(len(times), self._like, dt)
        centres = scan.time.values
        self._fades = np.array([np.interp(times, centres, row) for row in np.eye(len(centres))])

    def _weights(self, headers: Mapping[str, Array]) -> Array:
        """Each trace's share of each window position, shaped (trace, position)."""
        if missing := [name for name in self._positions if name not in headers]:
            raise InputError(f"The scan is mapped by {' and '.join(missing)}, which these traces lack.")
        shares = [
            np.column_stack([np.interp(headers[name], centres, row) for row in np.eye(len(centres))])
            for name, centres in self._positions.items()
        ]
        return shares[0] if len(shares) == 1 else np.einsum("ti,tj->tij", *shares).reshape(len(shares[0]), -1)

    def _curve(self, amplitudes: Array, radians: float) -> Array:
        """The all-pass for what is left of a wavelet's phase without its constant, fading out of the band."""
        spectrum = response(Wavelet(amplitudes, self._like.dt, self._like.t0), self._dt, self._size)
        return np.exp(-1j * np.angle(spectrum * np.exp(-1j * radians) * np.abs(spectrum) + 1e-3))

    def __call__(self, data: Array, headers: Mapping[str, Array]) -> Array:
        weights, count = self._weights(headers), data.shape[1]
        used = np.flatnonzero(weights.any(axis=0))
        radians = self._radians.reshape(-1, len(self._fades))[used]
        wavelets = self._wavelets.reshape(-1, *self._wavelets.shape[-2:])[used]
        spectra = fft.rfft(data, self._size)
        spectra[:, 1:-1] *= 2
        analytic = np.zeros(data.shape, complex)
        for k, fade in enumerate(self._fades):
            curves = np.array([self._curve(*window) for window in zip(wavelets[:, k], radians[:, k], strict=True)])
            blended = np.exp(1j * np.angle(weights[:, used] @ curves))
            analytic += fade * fft.ifft(spectra * blended, self._size)[:, :count]
        return keep_mutes((analytic * np.exp(-1j * (weights[:, used] @ radians @ self._fades))).real, data)
