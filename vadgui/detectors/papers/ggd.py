"""Shin, Chang and Kim, "Voice activity detection based on a family of parametric distributions"."""

import functools
import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from vadgui.detectors.contract import Decision, Detector, Signal, Trace
from vadgui.detectors.parameters import AUTO, Parameter, Settings
from vadgui.detectors.parts.bands import CEILING, softened
from vadgui.detectors.parts.noise_model import FLOOR, START, profile_of, start_frames
from vadgui.detectors.parts.thresholding import (
    MEDIAN,
    ONSET,
    STAY,
    by_threshold,
    choose_threshold,
    on_grid,
    ratio_threshold,
    steadied,
    with_hangover,
)
from vadgui.dsp.blocks import frame_blocks
from vadgui.dsp.framing import Framing, mirrored
from vadgui.dsp.generalized_gamma import ABSENCE, RATIO, SHAPES, Adaptation, GammaModels
from vadgui.dsp.grid import frame_times
from vadgui.dsp.hangover import forgetting_mean
from vadgui.dsp.sliding import moving_mean

FRAMING = Framing(128, 80, 128, "hamming")
BINS = slice(2, 62)
"""125 to 3800 Hz."""
BY_SNR = {
    "forgetting": (0.028, 0.022),
    "learning_rate": (0.0085, 0.006),
    "forgetting_ratio": (1.05, 1.45),
    "smoothing": (0.04, 0.2),
}
"""The paper's ranges. "auto" moves from the first value at 0 dB SNR to the second at 20 dB."""
_DITHER_FRAMES = 499
_LEARNING = (
    Parameter(
        "learning_rate", AUTO, 1e-4, 0.05, symbol="μ", log=True, automatic=True,
        help="The step of the speech model's γ along its gradient.",
    ),
    Parameter(
        "learning_ratio", 0.7, 0.0, 2.0, symbol="Rμ",
        help="The noise model's μ over the speech model's.",
    ),
)  # fmt: skip


@dataclass(frozen=True)
class Tracks:
    """`rows` are those of `GammaModels.follow`; `snr` is the recording's, in dB."""

    rows: np.ndarray
    snr: float


@functools.cache
def _dither() -> np.ndarray:
    """Coefficients of white noise of power 1.

    A floor that is a constant would have no distribution to fit.
    """
    shape = (_DITHER_FRAMES, BINS.stop - BINS.start, 2)
    return np.random.default_rng(0).standard_normal(shape, np.float32) * np.float32(0.5**0.5)


def log_sizes(signal: Signal, floor_db: float, first: int, stop: int) -> np.ndarray:
    """log |x| of the real and imaginary parts, in the shape (frames, bins, 2)."""
    spectra = FRAMING.spectra(signal.samples, first, stop, profile_of(signal).gain)
    parts = _dither()[np.arange(first, stop) % _DITHER_FRAMES] * np.float32(10 ** (floor_db / 20))
    parts += spectra.view(np.float32).reshape(len(spectra), -1, 2)[:, BINS]
    return np.log(np.abs(parts) + np.float32(10 ** (floor_db / 20 - 3)))


def _estimated_snr(signal: Signal) -> float:
    """The mean power of the louder half of the frames, over that of the quietest tenth."""
    powers = np.sort(moving_mean(profile_of(signal).powers, 5))
    noise = powers[: len(powers) // 10 + 1].mean() + 1e-6
    return 10 * math.log10(max(powers[len(powers) // 2 :].mean() / noise - 1, 0.01))


def factors(settings: Settings, snr: float) -> dict[str, float]:
    return {
        name: float(np.interp(snr, (0, 20), ends)) if settings[name] == AUTO else settings[name]
        for name, ends in BY_SNR.items()
        if name in settings
    }


class GeneralizedGamma(Detector):
    id = "ggd"
    name = "Generalized gamma"
    summary = (
        "A likelihood ratio test between two generalized gamma models of the spectrum, both learned on-line. "
        "Good in steady noise; slow to forget a loud sound."
    )
    sample_rate = 8000
    eta: ClassVar[float] = 0.0
    """With a value here, η is fixed at it and γ at 1."""
    parameters: ClassVar[tuple[Parameter, ...]] = (
        ratio_threshold("ξ", "Speech is where the smoothed statistic Ψ exceeds this."),
        Parameter(
            "smoothing", AUTO, 0.01, 1.0, symbol="λΛ", log=True, automatic=True, stage="decide",
            help="The share of each new frame in Ψ (eq. 17). Auto follows the estimated SNR.",
        ),
        Parameter(
            "direction", "both ways", choices=("both ways", "forward"), title="Smooth", stage="decide",
            help="Smoothing forward alone, as published, leaves a tail after loud speech.",
        ),
        CEILING,
        MEDIAN,
        ONSET,
        STAY,
        Parameter(
            "forgetting", AUTO, 0.002, 0.2, symbol="λ", log=True, automatic=True,
            help="The share of each new value in the speech model. Auto follows the estimated SNR.",
        ),
        Parameter(
            "forgetting_ratio", 2.0, 0.5, 20.0, symbol="Rλ", log=True, automatic=True,
            help="The speech model's λ over the noise model's. Below 1 the noise model learns the speech.",
        ),
        *_LEARNING,
        Parameter(
            "sharpness", 0.3, 0.005, 1.0, log=True,
            help="The weight of the summed log ratio in the speech absence probability; 1 is eq. 13.",
        ),
        Parameter(
            "sides", "louder only", choices=("louder only", "both"), title="Evidence from",
            help="With both, a frame that is quieter than the noise model also counts as speech.",
        ),
        START,
        FLOOR,
    )  # fmt: skip
    presets: ClassVar = {
        "paper": {
            "direction": "forward",
            "ceiling": 1e6,
            "median_ms": 0,
            "forgetting_ratio": AUTO,
            "sharpness": 1.0,
            "sides": "both",
            "start": "beginning",
            "noise_floor": -120.0,
        }
    }

    def analyse(self, signal: Signal, settings: Settings) -> Tracks:
        snr, floor = _estimated_snr(signal), settings["noise_floor"]
        found = factors(settings, snr)
        forgetting, learning = found["forgetting"], found.get("learning_rate", 0.0)
        adaptation = Adaptation(
            (forgetting, forgetting / found["forgetting_ratio"]),
            (learning, learning * settings.get("learning_ratio", 0.0)),
            settings["sharpness"],
            settings["sides"] != "both",
            self.eta,
        )
        start = log_sizes(signal, floor, *start_frames(signal, settings, FRAMING))
        # With the noise near 1, the sums that were gathered under an earlier γ stay nearly right.
        unit = start.mean(axis=(0, 2), keepdims=True)
        models = GammaModels(start - unit, adaptation)
        rows = [
            models.follow(log_sizes(signal, floor, first, stop) - unit)
            for first, stop in frame_blocks(FRAMING.count(signal.samples), signal.progress)
        ]
        return Tracks(on_grid(np.concatenate(rows), signal.frames), snr)

    def decide(self, analysis: Tracks, settings: Settings) -> Decision:
        found, rows = factors(settings, analysis.snr), analysis.rows
        share, ratio = found["smoothing"], np.ascontiguousarray(rows[:, RATIO])
        if settings["sides"] != "both":
            ratio = np.maximum(ratio, 0)
        statistic = softened(with_hangover(ratio, settings), settings)
        if settings["direction"] == "forward":
            delay = int(math.log(0.5) / math.log(max(1 - share, 1e-9)))
            score = forgetting_mean(mirrored(statistic, 0, len(rows) + delay), share)[delay:]
        else:
            twice = 1 - (1 - share) ** 2
            score = forgetting_mean(forgetting_mean(statistic, twice)[::-1].copy(), twice)[::-1]
        score, times = steadied(score, settings), frame_times(len(rows))
        more = {"speech_absence": Trace(times, rows[:, ABSENCE], lane="Absence", hidden=bool(self.eta))}
        if not self.eta:
            names = ("speech_gamma", "noise_gamma", "speech_eta", "noise_eta")
            for name, values in zip(names, rows[:, SHAPES].T, strict=True):
                more[name] = Trace(times, values, lane="Shapes", log=True, hidden=True)
        threshold = choose_threshold(score, settings, least=0.008, most=1.5, share=0.5)
        decision = by_threshold(score, threshold, "statistic", "Statistic Ψ", "nat", log=True, **more)
        return replace(decision, found={**found, "threshold": threshold})


_FIXED_SHAPE = tuple(each for each in GeneralizedGamma.parameters if each not in _LEARNING)


class Laplace(GeneralizedGamma):
    id = "laplace"
    name = "Laplacian"
    summary = "The generalized gamma test with the shapes fixed at a Laplacian's, γ = 1 and η = 1."
    eta = 1.0
    parameters = _FIXED_SHAPE


class Gamma(GeneralizedGamma):
    id = "gamma"
    name = "Gamma"
    summary = "The generalized gamma test with the shapes fixed at a gamma distribution's, γ = 1 and η = 0.5."
    eta = 0.5
    parameters = _FIXED_SHAPE
