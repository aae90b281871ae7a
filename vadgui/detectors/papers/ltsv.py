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
from vadgui.dsp.sliding import window_sums
from vadgui.dsp.threshold import split
from vadgui.errors import VadguiError
from vadgui.imports import import_lock

_FRAME_LENGTH = 320
"""The paper's 20 ms, in samples."""
_HOP = 160
"""The paper's 10 ms, in samples."""
_START_WINDOWS = 100
"""The paper takes this many long windows at the start for noise (section 4)."""

# The rest are our choices.
_LEAST_LTSV = 1e-10
"""Digital silence has an LTSV of 0, which has no logarithm."""
_LEAST_THRESHOLD = 10 * _LEAST_LTSV
"""Keeps digital silence below the threshold."""
_WHITE_NOISE_WINDOWS = 200
"""About how many long windows of white noise measure the LTSV of steady noise: 2 s, which costs little."""
_ABOVE_STEADY = 2
"""A threshold from a split is at least this many times steady noise's LTSV, so noise alone stays noise."""
_SURELY_SPEECH = -1.5
"""A threshold from a split is at most this log10 LTSV, so speech alone stays speech."""
_SPLIT_SHARE = 0.4
"""Where the split lies from the lower class (0) to the upper (1): nearer the noise, to keep weak speech."""
_ROUNDING = 1e-9
"""Keeps a whole number of votes from being rounded up to the next."""


@dataclass(frozen=True)
class Variability:
    """`ltsv[j]` is measured on the long window of the frames j to j + `span` - 1."""

    ltsv: np.ndarray
    span: int
    frames: int
    noise_range: tuple[float, float] | None
    steady: float
    """The mean LTSV of steady noise under the same settings."""


def _span(settings: Settings) -> int:
    """How many frames a long window covers: R spectra of M frames each make R + M - 1."""
    return settings["window_frames"] + settings["average_frames"] - 1


def _band(settings: Settings) -> slice:
    """The K DFT bins over which the entropies are compared."""
    low = round(settings["low_frequency"] * settings["dft_size"] / Ltsv.sample_rate)
    high = round(settings["high_frequency"] * settings["dft_size"] / Ltsv.sample_rate)
    if high - low < 2:
        raise VadguiError("ltsv: high_frequency must lie at least two DFT bins above low_frequency")
    return slice(low, high)


def long_term_variability(
    samples: np.ndarray, settings: Settings, gain: float = 1.0, progress: Progress = quietly
) -> np.ndarray:
    """Eq. 1: the variance over frequency of the entropy over R frames (eq. 2) of the spectrum (eq. 6).

    There is one value for each long window, in nat².
    """
    average_frames = settings["average_frames"]
    window_frames = settings["window_frames"]
    band = _band(settings)
    framing = Framing(_FRAME_LENGTH, _HOP, settings["dft_size"])
    lookahead = _span(settings) - 1
    floor = 10 ** (settings["noise_floor"] / 10)

    def measure(first: int, stop: int) -> np.ndarray:
        periodograms = power(framing.spectra(samples, first, stop + lookahead, gain)[:, band])
        # Eq. 6 without its 1 / M, which the entropy does not depend on.
        spectrum = window_sums(periodograms, average_frames, first)
        spectrum += average_frames * floor
        # Eq. 2 as log ΣS - Σ(S log S) / ΣS, so that its cost does not grow with R.
        total = window_sums(spectrum, window_frames, first)
        weighted = window_sums(spectrum * np.log(spectrum), window_frames, first)
        entropy = np.log(total) - weighted / total
        return np.var(entropy, axis=1)

    windows = max(framing.count(samples) - lookahead, 1)
    ltsv = fill_blocks(np.empty(windows), measure, progress)
    return np.maximum(ltsv, _LEAST_LTSV)


def _steady_noise_ltsv(settings: Settings) -> float:
    """The mean LTSV of seeded white noise. Steady noise of any level or colour has about the same."""
    length = (_span(settings) + _WHITE_NOISE_WINDOWS) * _HOP
    white = np.random.default_rng(0).standard_normal(length, dtype=np.float32)
    return float(long_term_variability(white, settings).mean())


@kernel
def adaptive_threshold(ltsv: np.ndarray, start: float, noise_only: int, mix: float, size: int) -> np.ndarray:
    """Eq. 7, from buffers of the last `size` values that were called speech and noise.

    The first `noise_only` values are noise by assumption. Until both buffers hold a value, `start` holds.
    """
    thresholds = np.empty(len(ltsv))
    speech = np.full(size, np.inf)
    noise = np.full(size, -np.inf)
    least_speech, most_noise = np.inf, -np.inf
    speech_count = 0
    noise_count = 0
    for window in range(len(ltsv)):
        value = ltsv[window]
        if speech_count and noise_count:
            thresholds[window] = mix * least_speech + (1 - mix) * most_noise
        else:
            thresholds[window] = start
        # A buffer is searched anew only when its extreme drops out of it.
        if window >= noise_only and value > thresholds[window]:
            dropped = speech[speech_count % size]
            speech[speech_count % size] = value
            least_speech = speech.min() if dropped == least_speech else min(least_speech, value)
            speech_count += 1
        else:
            dropped = noise[noise_count % size]
            noise[noise_count % size] = value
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
        """The LTSV of each long window, and that of steady noise to compare it with.

        1. The spectrum S is the mean of M periodograms (eq. 6). We add `noise_floor` to it.
        2. Each frequency's entropy over R spectra is ξ = -Σ p log p, with p = S / ΣS (eq. 2).
        3. The LTSV is the variance of ξ over the frequencies of the band (eq. 1).
        """
        ltsv = long_term_variability(signal.samples, settings, profile_of(signal).gain, signal.progress)
        steady = _steady_noise_ltsv(settings)
        return Variability(ltsv, _span(settings), signal.frames, signal.noise_range, steady)

    def decide(self, analysis: Variability, settings: Settings) -> Decision:
        """Test each long window, and let the windows over a frame vote (section 4).

        1. The threshold γ is fixed (LTSV-opt), or α min(recent speech) + (1 - α) max(recent noise) (eq. 7).
        2. A long window is speech if its LTSV exceeds γ.
        3. A frame is speech if at least c% of the R + 1 long windows around it are.

        The score is ours: the (1 - c) quantile of those windows' log10 LTSV. It exceeds the logarithm of a
        fixed γ just where the vote passes.
        """
        with import_lock:
            from scipy.ndimage import rank_filter

        thresholds = _thresholds(analysis, settings)
        voters = settings["window_frames"] + 1
        needed = max(math.ceil(settings["vote"] * voters / 100 - _ROUNDING), 1)
        windows = _voting_windows(analysis, voters)

        is_speech = analysis.ltsv > thresholds
        running_votes = np.r_[0, np.cumsum(is_speech[windows])]
        votes = running_votes[voters:] - running_votes[:-voters]

        quantiles = rank_filter(np.log10(analysis.ltsv)[windows], rank=voters - needed, size=voters)
        score = quantiles[voters // 2 :][: analysis.frames]

        traces = _traces(analysis, settings, thresholds, vote_share=100 * votes / voters)
        return Decision(score, votes >= needed, traces, found={"threshold": float(np.median(thresholds))})

    def threshold_at(self, score: float) -> float:
        return 10**score


def _voting_windows(analysis: Variability, voters: int) -> np.ndarray:
    """Indices of long windows: those from i to i + `voters` - 1 are centred around frame i and vote on it.

    At the recording's ends, the first and the last window stand in for those that are missing.
    """
    lead = (analysis.span + voters - 2) // 2
    windows = np.arange(analysis.frames + voters - 1) - lead
    return np.clip(windows, 0, len(analysis.ltsv) - 1)


def _thresholds(analysis: Variability, settings: Settings) -> np.ndarray:
    """γ for each long window: the user's number, or eq. 7 held within `leash` of where it starts."""
    ltsv = analysis.ltsv
    if settings["threshold"] != AUTO:
        return np.full(len(ltsv), settings["threshold"])
    noise_only = 0
    if settings["start"] == "beginning":
        noise_only = min(_START_WINDOWS, len(ltsv))
        start = _start_above(ltsv[:noise_only], settings)
    elif analysis.noise_range:
        start = _start_above(_within(analysis, *analysis.noise_range), settings)
    else:
        start = _start_from_split(analysis)
    adaptive = adaptive_threshold(ltsv, start, noise_only, settings["threshold_mix"], settings["buffer"])
    return np.clip(adaptive, start / settings["leash"], start * settings["leash"])


def _start_above(noise_ltsv: np.ndarray, settings: Settings) -> float:
    """The paper's first threshold, γ = μ + p σ of the noise's LTSV."""
    return max(noise_ltsv.mean() + settings["start_margin"] * noise_ltsv.std(), _LEAST_THRESHOLD)


def _start_from_split(analysis: Variability) -> float:
    """Our first threshold where no stretch is known to be noise: between the two classes of log LTSV."""
    log_ltsv = np.log10(np.maximum(analysis.ltsv, analysis.steady))
    least = math.log10(_ABOVE_STEADY * analysis.steady)
    return 10 ** split(log_ltsv, least=least, most=_SURELY_SPEECH, share=_SPLIT_SHARE)


def _within(analysis: Variability, start: float, end: float) -> np.ndarray:
    """The LTSV of the long windows that lie wholly between two times in seconds, or else of one window."""
    first = min(round(start * FRAME_RATE), len(analysis.ltsv) - 1)
    stop = round(end * FRAME_RATE) - analysis.span + 1
    return analysis.ltsv[first : max(stop, first + 1)]


def _traces(
    analysis: Variability, settings: Settings, thresholds: np.ndarray, vote_share: np.ndarray
) -> dict[str, Trace]:
    """The LTSV and γ at the centre of each long window, and the votes at each frame."""
    centres = np.arange(len(analysis.ltsv)) + analysis.span / 2
    window_times = np.minimum(centres, analysis.frames - 0.5) / FRAME_RATE
    times = frame_times(analysis.frames)
    draggable = "" if settings["threshold"] == AUTO else "threshold"
    share_needed = np.full(analysis.frames, settings["vote"])
    return {
        "ltsv": Trace(window_times, analysis.ltsv, lane="LTSV", unit="nat²", log=True),
        "threshold": Trace(window_times, thresholds, lane="LTSV", log=True, parameter=draggable),
        "vote_share": Trace(times, vote_share, lane="Votes", unit="%", hidden=True),
        "votes_needed": Trace(times, share_needed, lane="Votes", unit="%", parameter="vote"),
    }
