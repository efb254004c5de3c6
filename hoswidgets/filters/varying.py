"""Zero-phasing that varies with time and position, from a scan."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import fft, ndimage

from ..values.checks import Array, InputError
from ..values.messages import setting, warn
from ..values.place import Footprint
from ..values.traces import Source
from ..values.wavelet import Wavelet
from .design import keep_mutes, padded_length, response
from .intent import sign_of


def _nearest(chosen: Array) -> tuple[Array, ...]:
    """The index of the nearest chosen window to each."""
    return tuple(ndimage.distance_transform_edt(~chosen.astype(bool) & chosen.any(), return_indices=True)[1])


def contradiction_in(scan: Any) -> str:
    """Nothing, or that its windows disagree with its field more often than chance allows."""
    count = scan.attrs.get("contradicted", 0)
    return bool(count) * (
        f"In {count} windows the phase differs from the smooth field, as at a merge of two surveys. "
        "Estimate and correct those parts apart."
    )


def check_covers(scan: Any, headers: Mapping[str, Array]) -> None:
    """Warn of a cube that shares no line with the scan."""
    for name in {"inline", "crossline"} & set(scan.dims) & headers.keys():
        first, last, own = scan[f"{name}_first"].values.min(), scan[f"{name}_last"].values.max(), headers[name]
        if own.max() < first or own.min() > last:
            warn(
                f"The scan covers {name}s {first:g} to {last:g}, and these traces lie on {own.min():g} to "
                f"{own.max():g}. They get the correction of its edge, so check that it is the right scan."
            )


class VaryingZeroPhase:
    """Each window's phase is split into a constant and a curve, and each is blended in its own way.

    The constants are interpolated as angles, so the amplitude does not dip between windows that differ.
    The curves are close to no filter at all, so their outputs can be cross-faded. Where the field is
    unresolved, it takes after the nearest place where it is not.
    """

    def __init__(
        self,
        scan: Any,
        dt: float,
        times: Array,
        source: Source,
        polarity: str | None = None,
        shift: bool = False,
        map_unit: str | None = None,
    ) -> None:
        if not {"phase", "resolved", "wavelets"} <= set(scan.data_vars) or "time" not in scan.dims:
            raise InputError("This Dataset is not a whole scan. Make one with hw.scan.")
        if shift:
            raise InputError(
                setting("shift", True) + " needs a well that ties, and a scan holds no time shift. Leave it out."
            )
        scan, self._sign = scan.transpose(..., "time", "lag"), sign_of(scan, polarity)
        field, sure = (scan.field, scan.field_resolved) if "field" in scan else (scan.phase, scan.resolved)  # version 1
        if not sure.any():
            raise InputError(
                "This scan's phase is nowhere resolved, so there is nothing safe to apply. Add anchors to it."
            )
        if said := contradiction_in(scan):
            warn(said)
        self._positions = {str(name): scan[name].values for name in scan.phase.dims[:-1]}
        self._radians = np.radians(field.values[_nearest(sure.values)])
        # The shapes of auto are pooled over many windows, and those of other methods are each window's own.
        pooled = "field" in scan and scan.attrs["method"] == "auto"
        own = scan.phase.fillna(scan.best_fit) if pooled else scan.phase
        shaped = _nearest(own.notnull().values)
        self._constants, self._wavelets = np.radians(own.values[shaped]), scan.wavelets.values[shaped]
        self._like = Wavelet(np.ones(scan.sizes["lag"]), float(scan.attrs["dt"]), float(scan.lag[0]))
        self._dt, self._size = dt, padded_length(len(times), self._like, dt)
        self._times, self._centres = times, scan.time.values
        self._hung_on = next((each.horizon for each in source.selections if each.horizon), None)
        elsewhere = scan.attrs.get("source", "") != source.path
        self._line = Footprint.restored(json.loads(scan.attrs.get("map", "null"))) if elsewhere else None
        self._map_unit = map_unit
        self._horizon = scan.horizon.values.ravel() if "horizon" in scan else None

    def _weights(self, headers: Mapping[str, Array]) -> Array:
        """Each trace's share of each window position, shaped (trace, position)."""
        if missing := [name for name in self._positions if name not in headers]:
            raise InputError(f"The scan is mapped by {' and '.join(missing)}, which these traces lack.")
        headers = {**headers, "trace": self._numbers_on_line(headers)} if self._line else headers
        shares = [
            np.column_stack([np.interp(headers[name], centres, row) for row in np.eye(len(centres))])
            for name, centres in self._positions.items()
        ]
        return shares[0] if len(shares) == 1 else np.einsum("ti,tj->tij", *shares).reshape(len(shares[0]), -1)

    def _numbers_on_line(self, headers: Mapping[str, Array]) -> Array:
        """Another file counts its traces from its own start, so they are found by any coordinates."""
        own = Footprint.of(headers, self._map_unit, None)
        if self._line is None or own is None or not self._line.spacing or own.unit != self._line.unit:
            return headers["trace"]
        numbers, order = self._line.numbers_at(own)[0], np.argsort(own.numbers)
        return np.interp(headers["trace"], own.numbers[order], numbers[order])

    def _curve(self, amplitudes: Array, radians: float) -> Array:
        """The all-pass for what is left of a wavelet's phase without its constant, fading out of the band."""
        if np.isnan(radians):
            return np.ones(self._size // 2 + 1)
        spectrum = response(Wavelet(amplitudes, self._like.dt, self._like.t0), self._dt, self._size)
        return np.exp(-1j * np.angle(spectrum * np.exp(-1j * radians) * np.abs(spectrum) + 1e-3))

    def _scan_times(self, weights: Array, headers: Mapping[str, Array]) -> Array:
        """Each sample's time as the scan counts it. The traces, the scan, both or neither may hang on a horizon."""
        if (self._hung_on is None) == (self._horizon is None):
            return self._times[None]
        return self._times + (self._hung_on.times_at(headers) if self._hung_on else -weights @ self._horizon)[:, None]

    def __call__(self, data: Array, headers: Mapping[str, Array]) -> Array:
        weights, count, windows = self._weights(headers), data.shape[1], len(self._centres)
        times, used = self._scan_times(weights, headers), np.flatnonzero(weights.any(axis=0))
        radians, constants = (each.reshape(-1, windows)[used] for each in (self._radians, self._constants))
        wavelets, weights = self._wavelets.reshape(-1, *self._wavelets.shape[-2:])[used], weights[:, used]
        spectra = fft.rfft(data, self._size)
        spectra[:, 1:-1] *= 2
        analytic, angles = np.zeros(data.shape, complex), np.zeros(data.shape)
        for k, row in enumerate(np.eye(windows)):
            fade = np.interp(times, self._centres, row)
            curves = np.array([self._curve(*window) for window in zip(wavelets[:, k], constants[:, k], strict=True)])
            analytic += fade * fft.ifft(spectra * np.exp(1j * np.angle(weights @ curves)), self._size)[:, :count]
            angles += fade * (weights @ radians[:, k])[:, None]
        return keep_mutes(self._sign * (analytic * np.exp(-1j * angles)).real, data)
