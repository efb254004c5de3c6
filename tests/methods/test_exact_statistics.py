"""Given a wavelet's own moment in place of a cumulant, each method must give the wavelet back."""

import numpy as np
import pytest

import hoswidgets as hw
from hoswidgets.methods import annealing, bispectrum, inversion, nc, polycepstrum, roots
from hoswidgets.statistics.matching import CumulantMatch
from tests.support import MIXED, score

WAVELETS = [MIXED, np.array([0.3, -0.8, 1, 0.9, -0.2, 0.5, 0.15])]


@pytest.fixture(
    params=[(w, order) for w in WAVELETS for order in (3, 4)], ids=lambda p: f"{len(p[0])}-samples-order-{p[1]}"
)
def case(request):
    samples, order = request.param
    return samples, CumulantMatch(hw.moment(hw.Wavelet(samples, 1.0), order, len(samples) - 1))


def minimum_phase(samples):
    zeros = np.roots(samples)
    return np.poly(np.where(np.abs(zeros) > 1, 1 / zeros.conj(), zeros)).real


def final(steps):
    return list(steps)[-1].wavelet


def test_nc(case):
    samples, match = case
    assert score(nc.outer_slice(match.cumulant, len(samples) - 1), samples) >= 0.9999


@pytest.mark.parametrize("sign", [1, -1])
def test_inversion_from_nearby_with_either_sign_of_cumulant(case, sign):
    samples, match = case
    signed = CumulantMatch(type(match.cumulant)(match.order, match.size - 1, 1.0, sign * match.cumulant.values))
    steps = list(inversion.invert(signed, samples + 0.15 * np.random.default_rng(0).normal(size=len(samples))))
    assert score(steps[-1].wavelet, samples) >= 0.9999
    assert (np.diff([step.misfit for step in steps]) < 0).all() and steps[-1].misfit < 1e-9


def test_polycepstrum_and_its_minimum_phase_part(case):
    samples, match = case
    cepstrum = polycepstrum.factorise(match.cumulant)[0]
    assert score(np.fft.fftshift(np.fft.irfft(np.exp(np.fft.rfft(cepstrum)))), samples) >= 0.999
    zeros = np.roots(samples)
    causal = np.fft.irfft(np.exp(np.fft.rfft(cepstrum * (np.fft.fftfreq(len(cepstrum)) > 0))))
    assert score(causal, np.poly(zeros[np.abs(zeros) < 1]).real) >= 0.999


def test_roots(case):
    samples, match = case
    assert score(final(roots.reflect_zeros(match, minimum_phase(samples), np.random.default_rng(0))), samples) >= 0.999


def test_annealing_without_its_polish(case):
    samples, match = case
    assert score(final(annealing.anneal(match, np.random.default_rng(0), 200, 12)), samples) >= 0.999


def test_bispectrum(case):
    samples, match = case
    assert score(final(bispectrum.compensate(match, minimum_phase(samples), 64, 0.05)), samples) >= 0.999
