import numpy as np
import pytest
from scipy import interpolate, optimize, signal, stats

import hoswidgets as hw
from hoswidgets.statistics import fourier, polyspectra, spectra, whittle
from hoswidgets.statistics.fourier import cosine_taper
from hoswidgets.statistics.rotation import kurtosis_by_angle
from tests.support import MIXED, rotated


def test_kurtosis_in_closed_form_equals_rotating_the_trace(traces):
    x, angles = traces.data[0] - traces.data[0].mean(), np.array([-70.0, 0, 35])
    expected = [stats.kurtosis(rotated(x, -angle)) for angle in angles]
    np.testing.assert_allclose(kurtosis_by_angle(signal.hilbert(x), angles), expected, atol=1e-3)


def test_the_spectrum_separates_signal_from_noise():
    wavelet, random = hw.synthetic.ricker(), np.random.default_rng(0)
    data = hw.synthetic.record(wavelet, random.normal(size=(100, 1000))).data + 0.5 * random.normal(size=(100, 1000))
    power = spectra.periodogram(data, data.size)
    fit = spectra.fit_spectrum(power, spectra.noise_floor(power), data.size, 51)
    hertz, true = wavelet.spectrum()
    assert fit.noise == pytest.approx(0.25, rel=0.05)
    np.testing.assert_allclose(np.sqrt(fit.power(hertz / 125)), np.abs(true), atol=0.06 * np.abs(true).max())


@pytest.mark.parametrize("order", [3, 4])
def test_a_moments_polyspectrum_is_the_product_of_spectra(order):
    found = polyspectra.polyspectrum(hw.moment(hw.Wavelet(MIXED, 1.0), order, 3), 16)
    full = np.fft.fft(MIXED, 16)
    f3, third = (5, full[5]) if order == 4 else (0, 1)
    assert found[f3, 14, 3] == pytest.approx(full[3] * full[14] * third * full[(17 + f3) % 16].conj())
    np.testing.assert_allclose(found, polyspectra.wavelet_polyspectrum(np.fft.rfft(MIXED, 16), order), atol=1e-12)


def test_bispectrum_equals_its_definition():
    data, taper = np.random.default_rng(0).exponential(size=(40, 16)), cosine_taper(16, 0.5)
    x = np.fft.rfft((data - data.mean(axis=1, keepdims=True)) * taper)
    found = hw.bispectrum(hw.Traces(data, 0.004), 16).values
    for i, j in np.ndindex(9, 9):
        expected = np.mean(x[:, i] * x[:, j] * x[:, i + j].conj()) / np.sum(taper**3) if i + j < 9 else 0
        assert found[i, j] == pytest.approx(expected, abs=1e-10)
    products = x[:, 2] * x[:, 3], x[:, 5]
    expected = abs(np.vdot(products[1], products[0])) / np.prod(np.linalg.norm(products, axis=1))
    assert hw.bispectrum(hw.Traces(data, 0.004), 16).bicoherence[2, 3] == pytest.approx(expected)
    assert hw.bispectrum(hw.Traces(np.eye(40, 64) ** 3, 0.004), 16).bicoherence.max() <= 1 + 1e-9


@pytest.mark.parametrize(("splines", "noise"), [(30, 0.0), (90, 0.05)])
def test_the_banded_whittle_fit_is_the_minimum_of_the_dense_cost(splines, noise):
    knots = np.arange(-3, splines + 1) / (splines - 3)
    basis = interpolate.BSpline.design_matrix(spectra.BIN_CENTRES, knots, 3).toarray()
    power = (np.exp(-4 * spectra.BIN_CENTRES) + noise) * np.random.default_rng(0).gamma(40, 1 / 40, spectra.BINS)
    bends = np.diff(np.eye(splines), 2, axis=0)

    def cost(coefficients):
        total = np.exp(basis @ coefficients) + noise
        return 40 * np.sum(np.log(total) + power / total) + 30 * np.sum((bends @ coefficients) ** 2) / 2

    found, least, root = whittle.Spline(basis).fit(power, noise, 40, 30, np.full(splines, -1.0))
    assert least == pytest.approx(cost(found))
    assert least - optimize.minimize(cost, found).fun < 0.02
    share = 1 / (1 + noise / np.exp(basis @ found))
    factor = sum(np.diag(root[offset, : splines - offset], -offset) for offset in range(4))
    np.testing.assert_allclose(factor @ factor.T, 40 * basis.T * share**2 @ basis + 30 * bends.T @ bends, 0.03, 0.05)


@pytest.mark.parametrize("count", [1, 2, 33, 64])
def test_the_analytic_signal_and_the_taper_are_scipys(count):
    samples = np.random.default_rng(count).normal(size=(2, count))
    for size in (2 * count, 2 * count + 1):
        np.testing.assert_allclose(
            fourier.analytic(samples, size), signal.hilbert(samples, size)[:, :count], atol=1e-12
        )
    for fraction in (0, 0.3, 1, 2):
        np.testing.assert_allclose(
            fourier.cosine_taper(count, fraction), signal.windows.tukey(count + 2, fraction)[1:-1]
        )
