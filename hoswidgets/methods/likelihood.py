"""Maximum likelihood in three stages: amplitude, smooth phase, then every sample by EM."""

from collections.abc import Iterator

import numpy as np
from scipy import fft

from ..evidence.problem import Problem
from ..evidence.smooth_phase import PhaseFit, best_fit, mean_spectrum, probabilities
from ..statistics.spectra import BIN_CENTRES
from ..values.checks import Array
from ..values.estimate import Step
from ..values.pictures import Curves
from ..values.wavelet import Wavelet
from .declaration import Method, Option
from .refinement import refine

PASSES = 30


def steps(problem: Problem, *, freedom: str, passes: int = PASSES) -> Iterator[Step]:
    """The misfit is the negative log-likelihood of one whitened sample, up to a constant."""
    white, (section, spectrum) = problem.whitened, problem.condensed
    pictures: tuple[Curves, ...] = (_power_picture(problem),)

    def step(samples: Array, summary: str, **details: object) -> Step:
        phase = np.angle(fft.rfft(samples, white.size))
        misfit = problem.smooth_phase.cost(phase)[0] / problem.smooth_phase.independent_samples
        return Step(Wavelet(samples, problem.dt), misfit, None, summary, details, pictures)

    yield step(problem.samples_of(white.amplitude), "The amplitude spectrum is fitted, at zero phase.")
    if freedom == "none":
        return
    for fits in problem.smooth_phase.fit_each():
        samples, model = problem.samples_of(mean_spectrum(fits, white)), best_fit(fits).name
        pictures = (pictures[0], _phase_picture(problem, fits))
        yield step(samples, f"The likeliest phase model is '{model}'.", model=model)
        if freedom == "constant":
            return
    if freedom == "smooth" or white.tail_sign < 0:  # a mixture of Gaussians cannot have light tails
        return
    for done, refined in enumerate(refine(section, samples, white.noise, passes), start=1):
        # Stacking took noise away, so the refined level holds for the input only where there was none.
        noise = refined.noise_share if spectrum.noise and len(section) == len(problem.section) else None
        summary = f"Every sample is refined, by {done} passes of EM from the '{model}' phase model."
        yield step(refined.samples, summary, model=model, refined=True, noise_share=noise)


def _power_picture(problem: Problem) -> Curves:
    section, spectrum = problem.condensed
    powers = {"traces": section.power, "signal": spectrum.signal, "noise": np.full(len(BIN_CENTRES), spectrum.noise)}
    lines = {name: 10 * np.log10(np.maximum(p / section.power.max(), 1e-6)) for name, p in powers.items()}
    return Curves("Signal and noise", "Frequency (Hz)", "Power (dB)", BIN_CENTRES / (2 * problem.dt), lines)


def _phase_picture(problem: Problem, fits: list[PhaseFit]) -> Curves:
    """The three likeliest phase models, over the band."""
    white, chances = problem.whitened, probabilities(fits)
    best = problem.wavelet_of(white.amplitude * np.exp(1j * best_fit(fits).phase)).standardised()
    hertz, _ = best.phase_spectrum()
    lines = {}
    for index in np.argsort(-chances)[:3]:
        wavelet = problem.wavelet_of(white.amplitude * np.exp(1j * fits[index].phase)).aligned_with(best)
        lines[f"{fits[index].name} ({chances[index]:.0%})"] = np.interp(hertz, *wavelet.phase_spectrum())
    return Curves("Phase models", "Frequency (Hz)", "Phase (°)", hertz, lines)


METHOD = Method(
    "likelihood",
    "Heavy-tailed maximum likelihood, with the freedom that you choose",
    steps,
    (
        Option("freedom", str, "free", "How freely the phase may vary", choices=("none", "constant", "smooth", "free")),
        Option("passes", int, PASSES, "Passes of EM when the phase is free", "", (1, 1000)),
    ),
)
