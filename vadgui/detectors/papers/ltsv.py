"""Ghosh, Tsiartas and Narayanan, "Robust voice activity detection using long-term signal variability"."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from vadgui.detectors.contract import Decision, Detector, Signal, Trace
from vadgui.detectors.parameters import AUTO, Parameter, Settings
from vadgui.detectors.parts.noise_model import FLOOR, START, profile_of
from vadgui.dsp.blocks import Progress, fill_blocks, quietly
from vadgui.dsp.framing import Framing, power
from vadgui.dsp.grid import FRAME_RATE, frame_times
from vadgui.dsp.jit import kernel
from vadgui.dsp.sliding import moving_mean, window_sums
from vadgui.dsp.threshold import split
from vadgui.errors import VadguiError

_LEAST = 1e-10  # digital silence has an LTSV of 0, which has no logarithm
_START_WINDOWS = 100


@dataclass(frozen=True)
class Variability:
    """`ltsv[j]` is measured on the frames j to j + `span` - 1."""

    ltsv: np.ndarray
    span: int
    frames: int
    noise_range: tuple[float, float] | None
    steady: float
    """The mean LTSV of steady noise under the same settings."""


def long_term_variability(
    samples: np.ndarray, settings: Settings, gain: float = 1.0, progress: Progress = quietly
) -> np.ndarray:
    """Eq. 1: the variance over frequency of the entropy over R frames (eq. 2) of the spectrum (eq. 6)."""
    averaged, window, size = settings["average_frames"], settings["window_frames"], settings["dft_size"]
    low, high = (
        round(settings[edge] * size / Ltsv.sample_rate) for edge in ("low_frequency", "high_frequency")
    )
    if high - low < 2:
        raise VadguiError("ltsv: high_frequency must lie at least two DFT bins above low_frequency")
    framing, extra = Framing(320, 160, size), window + averaged - 2
    floor = 10 ** (settings["noise_floor"] / 10)

    def measure(first: int, stop: int) -> np.ndarray:
        powers = power(framing.spectra(samples, first, stop + extra, gain)[:, low:high])
        spectrum = window_sums(powers, averaged, first)
        spectrum += averaged * floor
        # The entropy is log ΣS - Σ(S log S) / ΣS, so its cost does not grow with R.
        total = window_sums(spectrum, window, first)
        weighted = window_sums(spectrum * np.log(spectrum), window, first)
        return np.var(np.log(total) - weighted / total, axis=1)

    ltsv = fill_blocks(np.empty(max(framing.count(samples) - extra, 1)), measure, progress)
    return np.maximum(ltsv, _LEAST)


@kernel
def adaptive_threshold(ltsv: np.ndarray, start: float, noise_only: int, mix: float, size: int) -> np.ndarray:
    """Eq. 7, from buffers of the last `size` values that were called speech and noise.

    The first `noise_only` values are noise by assumption. Until both buffers hold a value, `start` holds.
    """
    thresholds = np.empty(len(ltsv))
    speech, noise = np.full(size, np.inf), np.full(size, -np.inf)
    least_speech, most_noise = np.inf, -np.inf
    speech_count = noise_count = 0
    for window in range(len(ltsv)):
        value = ltsv[window]
        thresholds[window] = (
            mix * least_speech + (1 - mix) * most_noise if speech_count and noise_count else start
        )
        if window >= noise_only and value > thresholds[window]:
            dropped, speech[speech_count % size] = speech[speech_count % size], value
            least_speech = speech.min() if dropped == least_speech else min(least_speech, value)
            speech_count += 1
        else:
            dropped, noise[noise_count % size] = noise[noise_count % size], value
            most_noise = noise.max() if dropped == most_noise else max(most_noise, value)
            noise_count += 1
    return thresholds


class Ltsv(Detector):
    id = "ltsv"
    name = "LTSV"
    summary = (
        "Long-term signal variability: how unevenly the frequencies change over a third of a second. "
        "Holds up in steady noise at low SNR; misled by babble and clicks."
    )
    parameters = (
        Parameter(
            "threshold", AUTO, 1e-6, 1.0, symbol="γ", log=True, automatic=True, stage="decide",
            help="A long window above this is speech. A number gives LTSV-opt, auto the adaptive eq. 7.",
        ),
        Parameter(
            "vote", 80.0, 1.0, 100.0, symbol="c", unit="%", stage="decide",
            help="The share of the long windows over a frame that must be speech.",
        ),
        Parameter(
            "threshold_mix", 0.3, 0.0, 1.0, symbol="α", stage="decide",
            help="Where the adaptive threshold lies between recent noise (0) and recent speech (1).",
        ),
        Parameter(
            "start_margin", 3.0, 0.0, 10.0, symbol="p", unit="SD", stage="decide",
            help="How far above the noise's mean LTSV the adaptive threshold starts.",
        ),
        Parameter(
            "buffer", 100, 10, 1000, unit="frames", log=True, stage="decide",
            help="How many recent values of speech and of noise the adaptive threshold remembers.",
        ),
        Parameter(
            "leash", 1.5, 1.0, 1e6, unit="×", log=True, stage="decide",
            help="The adaptive threshold stays within this factor of where it started.",
        ),
        Parameter(
            "window_frames", 30, 2, 100, title="Long window", symbol="R", unit="frames",
            help="How many 10 ms frames each entropy is measured over.",
        ),
        Parameter(
            "average_frames", 10, 1, 60, title="Spectrum average", symbol="M", unit="frames",
            help="How many periodograms make one Bartlett-Welch spectrum.",
        ),
        Parameter("low_frequency", 200, 0, 4000, unit="Hz", help="The lower edge of the band."),
        Parameter("high_frequency", 4000, 500, 8000, unit="Hz", help="The upper edge of the band."),
        Parameter(
            "dft_size", 512, choices=(512, 1024, 2048), title="DFT size",
            help="The 20 ms window is padded to this length.",
        ),
        START,
        replace(FLOOR, default=-40.0),
    )  # fmt: skip
    presets: ClassVar = {
        "paper": {
            "low_frequency": 500,
            "leash": 1e6,
            "average_frames": 20,
            "dft_size": 2048,
            "start": "beginning",
            "noise_floor": -120.0,
        }
    }

    def analyse(self, signal: Signal, settings: Settings) -> Variability:
        span = settings["window_frames"] + settings["average_frames"] - 1
        ltsv = long_term_variability(signal.samples, settings, profile_of(signal).gain, signal.progress)
        white = np.random.default_rng(0).standard_normal((span + 200) * 160, dtype=np.float32)
        steady = float(long_term_variability(white, settings).mean())
        return Variability(ltsv, span, signal.frames, signal.noise_range, steady)

    def decide(self, analysis: Variability, settings: Settings) -> Decision:
        from scipy.ndimage import rank_filter

        ltsv, frames = analysis.ltsv, analysis.frames
        thresholds = _thresholds(analysis, settings)
        # Each frame gets the long window that is centred on it; the R + 1 around that one vote.
        voters = settings["window_frames"] + 1
        needed = max(math.ceil(settings["vote"] * voters / 100 - 1e-9), 1)
        nearest = np.clip(
            np.arange(frames + voters - 1) - (analysis.span + voters - 2) // 2, 0, len(ltsv) - 1
        )
        said_speech = np.r_[0, np.cumsum((ltsv > thresholds)[nearest])]
        votes = said_speech[voters:] - said_speech[:-voters]
        score = rank_filter(np.log10(ltsv)[nearest], voters - needed, voters)[voters // 2 :][:frames]
        times = np.minimum(np.arange(len(ltsv)) + analysis.span / 2, frames - 0.5) / FRAME_RATE
        fixed = settings["threshold"] != AUTO
        grid, share = frame_times(frames), np.full(frames, settings["vote"])
        traces = {
            "ltsv": Trace(times, ltsv, lane="LTSV", unit="nat²", log=True),
            "threshold": Trace(times, thresholds, lane="LTSV", log=True, parameter="threshold" * fixed),
            "vote_share": Trace(grid, 100 * votes / voters, lane="Votes", unit="%", hidden=True),
            "votes_needed": Trace(grid, share, lane="Votes", unit="%", parameter="vote"),
        }
        return Decision(score, votes >= needed, traces, found={"threshold": float(np.median(thresholds))})

    def threshold_at(self, score: float) -> float:
        return 10**score


def _thresholds(analysis: Variability, settings: Settings) -> np.ndarray:
    ltsv = analysis.ltsv
    if settings["threshold"] != AUTO:
        return np.full(len(ltsv), settings["threshold"])
    from_beginning = settings["start"] == "beginning"
    noise = ltsv[:_START_WINDOWS] if from_beginning else _noise_like(analysis)
    start = max(noise.mean() + settings["start_margin"] * noise.std(), 10 * _LEAST)
    if not from_beginning and not analysis.noise_range:
        steady = analysis.steady
        start = 10 ** split(
            np.log10(np.maximum(ltsv, steady)), least=math.log10(2 * steady), most=-1.5, share=0.4
        )
    followed = adaptive_threshold(
        ltsv, start, len(noise) * from_beginning, settings["threshold_mix"], settings["buffer"]
    )
    return np.clip(followed, start / settings["leash"], start * settings["leash"])


def _noise_like(analysis: Variability) -> np.ndarray:
    """The values within the user's noise range, or else those of the steadiest half second."""
    ltsv = analysis.ltsv
    if analysis.noise_range:
        first, stop = (round(seconds * FRAME_RATE) for seconds in analysis.noise_range)
        first = min(first, len(ltsv) - 1)
        return ltsv[first : max(stop - analysis.span + 1, first + 1)]
    centre = int(np.argmin(moving_mean(ltsv, 25)))
    return ltsv[max(centre - 25, 0) : centre + 26]
