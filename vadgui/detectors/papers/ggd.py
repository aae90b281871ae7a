"""Shin, Chang and Kim, "Voice activity detection based on a family of parametric distributions"."""

import functools
import math
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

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


class SnrRange(NamedTuple):
    """A factor's values at the two ends of `_SNR_ENDS`."""

    at_low_snr: float
    at_high_snr: float


BY_SNR = {
    "forgetting": SnrRange(0.028, 0.022),
    "learning_rate": SnrRange(0.0085, 0.006),
    "forgetting_ratio": SnrRange(1.05, 1.45),
    "smoothing": SnrRange(0.04, 0.2),
}
"""The paper's ranges of λ, μ, Rλ and λΛ (section 4), through which "auto" moves with the estimated SNR."""

# The rest are our choices. The paper gives no window, no band, no SNR estimate and no threshold.
FRAMING = Framing(128, 80, 128, "hamming")
"""Windows of 16 ms, one for each of the paper's 10 ms decisions."""
BINS = slice(2, 62)
"""125 to 3800 Hz, which leaves out hum and the resampler's edge."""
_SNR_ENDS = (0, 20)
"""In dB. They enclose the 5 to 15 dB of the paper's experiments."""
_LEVEL_REACH = 5
"""The SNR estimate averages the power over this many frames on either side, to even out the noise."""
_NOISE_PART = 10
"""The SNR estimate takes the quietest one in this many frames for noise."""
_LEAST_NOISE_POWER = 1e-6
"""60 dB below the loud frames. It gives a recording with digital silence a finite SNR."""
_LEAST_SNR = 0.01
"""-20 dB. It gives noise alone a finite SNR."""
_DITHER_FRAMES = 499
"""The dither repeats after about 5 s, far longer than the models remember."""
_LEAST_MAGNITUDE_DECADES = 3
"""How far below the noise floor |x| is bounded, since 0 has no logarithm."""
_LEAST_RETAINED = 1e-9
"""Stands in for 1 - λΛ where that is 0, which has no logarithm."""
_LEAST_THRESHOLD = 0.008
"""The automatic ξ is at least this many nats, so noise alone stays noise."""
_MOST_THRESHOLD = 1.5
"""The automatic ξ is at most this many nats, so speech alone stays speech."""
_SPLIT_SHARE = 0.5
"""Within those bounds, ξ lies halfway between the two classes of log Ψ."""

_SHAPE_TRACES = ("speech_gamma", "noise_gamma", "speech_eta", "noise_eta")
"""The names of the columns `SHAPES`."""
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
    """Coefficients of white noise of power 1, half of it in the real part and half in the imaginary.

    A floor that is a constant would have no distribution to fit.
    """
    shape = (_DITHER_FRAMES, BINS.stop - BINS.start, 2)
    return np.random.default_rng(0).standard_normal(shape, np.float32) * np.float32(0.5**0.5)


def log_magnitudes(signal: Signal, floor_db: float, first: int, stop: int) -> np.ndarray:
    """log |x| of the real and imaginary parts, with dither at the floor, in the shape (frames, bins, 2)."""
    spectra = FRAMING.spectra(signal.samples, first, stop, profile_of(signal).gain)
    real_and_imaginary = spectra.view(np.float32).reshape(len(spectra), -1, 2)
    floor = np.float32(10 ** (floor_db / 20))
    dithered = _dither()[np.arange(first, stop) % _DITHER_FRAMES] * floor
    dithered += real_and_imaginary[:, BINS]
    least = np.float32(10 ** (floor_db / 20 - _LEAST_MAGNITUDE_DECADES))
    return np.log(np.abs(dithered) + least)


def _estimated_snr(signal: Signal) -> float:
    """In dB, taking the louder half of the frames for noisy speech and the quietest tenth for noise."""
    powers = np.sort(moving_mean(profile_of(signal).powers, _LEVEL_REACH))
    noise = powers[: len(powers) // _NOISE_PART + 1].mean() + _LEAST_NOISE_POWER
    noisy_speech = powers[len(powers) // 2 :].mean()
    return 10 * math.log10(max(noisy_speech / noise - 1, _LEAST_SNR))


def factors(settings: Settings, snr: float) -> dict[str, float]:
    """Those of `BY_SNR` that `settings` has: the user's number, or for "auto" the value at `snr` dB."""
    found = {}
    for name, ends in BY_SNR.items():
        if name not in settings:
            continue
        if settings[name] == AUTO:
            found[name] = float(np.interp(snr, _SNR_ENDS, ends))
        else:
            found[name] = settings[name]
    return found


def _smoothed_forward(statistic: np.ndarray, smoothing: float) -> np.ndarray:
    """Eq. 17, moved earlier by its delay: the frames that it takes to follow half of a step."""
    retained = max(1 - smoothing, _LEAST_RETAINED)
    delay = int(math.log(0.5) / math.log(retained))
    extended = mirrored(statistic, 0, len(statistic) + delay)
    return forgetting_mean(extended, smoothing)[delay:]


def _smoothed_both_ways(statistic: np.ndarray, smoothing: float) -> np.ndarray:
    """Eq. 17 forward and then backward, which has no delay. Each pass forgets twice as fast."""
    faster = 1 - (1 - smoothing) ** 2
    forward = forgetting_mean(statistic, faster)
    backward = forgetting_mean(forward[::-1].copy(), faster)
    return backward[::-1]


class GeneralizedGamma(Detector):
    id = "ggd"
    name = "Generalized gamma"
    summary = (
        "A likelihood ratio test between two generalized gamma models of the spectrum, both learned on-line. "
        "Good in steady noise; slow to forget a loud sound."
    )
    sample_rate = 8000
    fixed_eta: ClassVar[float] = 0.0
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
        """Follow a model of noisy speech and one of noise in each bin, and take their log likelihood ratio.

        Each has the density f(x) = γ β^η / (2 Γ(η)) |x|^(ηγ - 1) exp(-β |x|^γ) (eq. 1), for the real and the
        imaginary part alike (eq. 12). Both start from a stretch of noise. Then, for each frame:

        1. The two densities give each bin's likelihood ratio Λk (eq. 15). We keep the mean of log Λk, where
           eq. 16 has the sum.
        2. The speech absence probability is P = 1 / (1 + Π Λk) (eq. 13), softened by our `sharpness`.
        3. The speech model's statistics take in the frame with the weight λ (eq. 7), and the noise model's
           with λ P / Rλ (eq. 14).
        4. η and β follow from the statistics (eq. 8 and 9), and γ steps along its gradient (eq. 10 and 11).
        """
        snr = _estimated_snr(signal)
        floor_db = settings["noise_floor"]
        start = log_magnitudes(signal, floor_db, *start_frames(signal, settings, FRAMING))
        # With the noise near 1, the sums that were gathered under an earlier γ stay nearly right.
        noise_level = start.mean(axis=(0, 2), keepdims=True)
        models = GammaModels(start - noise_level, self._adaptation(settings, snr))
        blocks = []
        for first, stop in frame_blocks(FRAMING.count(signal.samples), signal.progress):
            block = log_magnitudes(signal, floor_db, first, stop)
            blocks.append(models.follow(block - noise_level))
        return Tracks(on_grid(np.concatenate(blocks), signal.frames), snr)

    def _adaptation(self, settings: Settings, snr: float) -> Adaptation:
        """How fast the two models learn. With fixed shapes there is no μ among the settings, and it is 0."""
        found = factors(settings, snr)
        speech_forgetting = found["forgetting"]
        noise_forgetting = speech_forgetting / found["forgetting_ratio"]
        speech_learning = found.get("learning_rate", 0.0)
        noise_learning = speech_learning * settings.get("learning_ratio", 0.0)
        one_sided = settings["sides"] != "both"
        return Adaptation(
            (speech_forgetting, noise_forgetting),
            (speech_learning, noise_learning),
            settings["sharpness"],
            one_sided,
            self.fixed_eta,
        )

    def decide(self, analysis: Tracks, settings: Settings) -> Decision:
        """Smooth the log likelihood ratio, and test it against ξ.

        1. log Λ passes through Sohn's hangover.
        2. Ψ(n) = (1 - λΛ) Ψ(n - 1) + λΛ log Λ (eq. 17).
        3. Speech is where Ψ exceeds ξ (eq. 16).

        Ours are the bound at 0 with "louder only", the `ceiling`, smoothing both ways, the running median and
        the automatic ξ.
        """
        found = factors(settings, analysis.snr)
        log_ratio = np.ascontiguousarray(analysis.rows[:, RATIO])
        if settings["sides"] != "both":
            log_ratio = np.maximum(log_ratio, 0)
        statistic = softened(with_hangover(log_ratio, settings), settings)
        if settings["direction"] == "forward":
            smoothed = _smoothed_forward(statistic, found["smoothing"])
        else:
            smoothed = _smoothed_both_ways(statistic, found["smoothing"])
        score = steadied(smoothed, settings)
        threshold = choose_threshold(
            score, settings, least=_LEAST_THRESHOLD, most=_MOST_THRESHOLD, share=_SPLIT_SHARE
        )
        traces = self._model_traces(analysis.rows)
        decision = by_threshold(score, threshold, "statistic", "Statistic Ψ", "nat", log=True, **traces)
        return replace(decision, found={**found, "threshold": threshold})

    def _model_traces(self, rows: np.ndarray) -> dict[str, Trace]:
        """The speech absence probability, and the shapes if they are learned."""
        times = frame_times(len(rows))
        learns_shapes = not self.fixed_eta
        traces = {"speech_absence": Trace(times, rows[:, ABSENCE], lane="Absence", hidden=not learns_shapes)}
        if learns_shapes:
            for name, values in zip(_SHAPE_TRACES, rows[:, SHAPES].T, strict=True):
                traces[name] = Trace(times, values, lane="Shapes", log=True, hidden=True)
        return traces


_FIXED_SHAPE = tuple(each for each in GeneralizedGamma.parameters if each not in _LEARNING)


class Laplace(GeneralizedGamma):
    """A baseline, not the paper's method: the Laplacian test that its Table 1 compares with."""

    id = "laplace"
    name = "Laplacian"
    summary = "The generalized gamma test with the shapes fixed at a Laplacian's, γ = 1 and η = 1."
    fixed_eta = 1.0
    parameters = _FIXED_SHAPE


class Gamma(GeneralizedGamma):
    """A baseline, not the paper's method: the gamma test that its Table 1 compares with."""

    id = "gamma"
    name = "Gamma"
    summary = "The generalized gamma test with the shapes fixed at a gamma distribution's, γ = 1 and η = 0.5."
    fixed_eta = 0.5
    parameters = _FIXED_SHAPE
