"""Maximum likelihood in three stages: amplitude, smooth phase, then every sample by EM."""

from collections.abc import Iterator

import numpy as np
from scipy import fft

from ..blind.families import CONSTANT
from ..conditioning.whitening import Whitened
from ..statistics.spectra import BIN_CENTRES
from ..values.checks import Array
from ..values.estimate import Step
from ..values.options import Option
from ..values.pictures import Curves
from ..values.wavelet import Wavelet
from ..weighing.problem import Problem
from .declaration import Method
from .refinement import refine

PASSES = 30


def steps(problem: Problem, *, freedom: str, passes: int = PASSES) -> Iterator[Step]:
    """The misfit is the negative log-likelihood of one whitened sample, up to a constant."""
    white, shape, blind = problem.whitened, problem.shape, problem.blind
    pictures: tuple[Curves, ...] = (_power_picture(problem),)

    def step(samples: Array, summary: str, **details: object) -> Step:
        spectrum = fft.rfft(samples, white.size)
        undelayed = spectrum * np.exp(1j * np.pi * white.frequencies * np.argmax(np.abs(samples)))
        misfit = shape.smooth.cost(np.angle(undelayed))[0] / white.independent_samples
        return Step(Wavelet(samples, problem.dt), misfit, None, summary, details, pictures)

    yield step(problem.samples_of(white.amplitude), "The amplitude spectrum is fitted, at zero phase.", turning=False)
    if freedom == "none":
        return
    rotated = white.amplitude * np.exp(1j * (white.vote_weights @ blind.phase))
    yield step(problem.samples_of(rotated), "The likeliest constant rotation is applied.", model=CONSTANT)
    if freedom == "constant":
        return
    families = shape.families
    spectrum, model = blind.spectrum(), max(families, key=families.__getitem__)
    pictures += (_phase_picture(problem),)
    summary = f"The families of phase are weighed, and the likeliest is '{model}'."
    yield step(problem.samples_of(spectrum), summary, model=model, phase=blind.evidence.phase)
    if freedom == "smooth" or shape.tails.sign < 0:  # a mixture of Gaussians cannot have light tails
        return
    start = problem.samples_of(_onto_samples(white, spectrum))
    for done, refined in enumerate(refine(white.section, start, white.noise, passes), start=1):
        # Stacking took noise away, so the refined level holds for the input only where there was none.
        noise = (
            refined.noise_share if white.spectrum.noise.any() and len(white.section) == len(problem.section) else None
        )
        summary = f"Every sample is refined, by {done} pass{'es' * (done > 1)} of EM from the '{model}' family."
        yield step(refined.samples, summary, model=model, refined=True, noise_share=noise)


def _onto_samples(white: Whitened, spectrum: Array) -> Array:
    """Delay the wavelet by the fraction of a sample that leaves the reflectors on the samples, as EM assumes."""
    turns = np.arange(4) * np.pi / 2  # of the delay, where a whole turn is one sample
    fourth = [np.sum(white.on_samples(np.angle(spectrum) + white.frequencies * turn / 2) ** 4) for turn in turns]
    return spectrum * np.exp(0.5j * white.frequencies * np.angle(fourth @ np.exp(1j * turns)))


def _power_picture(problem: Problem) -> Curves:
    section, spectrum = problem.whitened.section, problem.whitened.spectrum
    powers = {"traces": section.power, "signal": spectrum.signal, "noise": spectrum.noise}
    lines = {name: 10 * np.log10(np.maximum(p / section.power.max(), 1e-6)) for name, p in powers.items()}
    return Curves("Signal and noise", "Frequency (Hz)", "Power (dB)", BIN_CENTRES / (2 * problem.dt), lines)


def _phase_picture(problem: Problem) -> Curves:
    """The three likeliest phase models, over the band."""
    white, shape, blind = problem.whitened, problem.shape, problem.blind
    best, chances = problem.wavelet_of(blind.spectrum()).standardised(), shape.families
    hertz, _ = best.phase_spectrum()
    lines = {}
    for name in sorted(chances, key=lambda name: -chances[name])[:3]:
        if chances[name] > 0:
            curve = shape.mean_of(name)
            phase = curve + white.vote_weights @ (blind.phase - curve)
            wavelet = problem.wavelet_of(white.amplitude * np.exp(1j * phase)).aligned_with(best)
            lines[f"{name} ({chances[name]:.0%})"] = np.interp(hertz, *wavelet.phase_spectrum())
    return Curves("Phase models", "Frequency (Hz)", "Phase (°)", hertz, lines)


METHOD = Method(
    "likelihood",
    "Heavy-tailed maximum likelihood, with the freedom that you choose",
    steps,
    (
        Option(
            "freedom",
            str,
            "free",
            "How freely the phase may vary",
            choices=("none", "constant", "smooth", "free"),
            label="Freedom of the phase",
        ),
        Option("passes", int, PASSES, "Passes of EM when the phase is free", "", (1, 1000), label="Refining passes"),
    ),
    label="Maximum likelihood",
)
