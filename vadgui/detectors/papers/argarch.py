"""Mousazadeh and Cohen, "AR-GARCH in presence of noise: parameter estimation and its application to VAD"."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

import numpy as np

from vadgui.detectors.contract import Decision, Detector, Signal, Trace
from vadgui.detectors.parameters import Parameter, Settings
from vadgui.detectors.parts.noise_model import AS_PUBLISHED, TRACKING, profile_of, tracked_spectra
from vadgui.detectors.parts.thresholding import (
    MEDIAN,
    ONSET,
    STAY,
    choose_threshold,
    ratio_threshold,
    steadied,
    threshold_trace,
)
from vadgui.dsp.framing import Framing, mirrored
from vadgui.dsp.garch import BETAS, GROUP, LOG_RATIO, VARIANCE, RecursiveGarch
from vadgui.dsp.grid import frame_times, to_grid
from vadgui.dsp.hangover import markov_log_odds
from vadgui.dsp.jit import kernel
from vadgui.imports import import_lock

_LENGTH = 512
"""Samples in each window of the noise tracker, as in Cohen's IMCRA."""
_PARSEVAL = (np.r_[1, np.full(_LENGTH // 2 - 1, 2), 1] / _LENGTH).astype(np.float32)
"""Eq. 7's weights on a half spectrum, where each bin but the first and the last stands for two."""
_EVEN_ODDS = 0.0
"""The log odds of Table II's first speech probability, 1/2."""

# The rest are our choices.
_NO_FLOOR_DB = -200.0
"""A noise floor too low to act, so that the noise can be shown as it was tracked."""
_LEAST_THRESHOLD = 0.004
"""The automatic threshold is at least this many nats, so noise alone stays noise."""
_MOST_THRESHOLD = 3
"""The automatic threshold is at most this many nats, so speech alone stays speech."""
_SPLIT_SHARE = 0.3
"""Where it lies from the lower class of scores (0) to the upper (1): nearer the noise, for weak speech."""
_FLOOR_SHOWN_FACTOR = 1.2
_FLOOR_SHOWN_SHARE = 0.1
"""The floor gets a trace only if it matters: if it raises the noise by that factor in this share of hops."""


@dataclass(frozen=True)
class Estimates:
    """`log_ratios` has a value for each `GROUP` of samples, the others for each hop.

    The variances are in the signal's own units. `betas` has a row for each of β0, β1 and β2.
    """

    log_ratios: np.ndarray
    variance: np.ndarray
    noise_variance: np.ndarray
    floored_noise: np.ndarray
    betas: np.ndarray
    frames: int


class _Block(NamedTuple):
    """Whole hops of the signal over the noise's standard deviation, and the noise variances by hop.

    Whitened samples come later than their variances, so the two line up only once all blocks are joined.
    """

    samples: np.ndarray
    noise_variance: np.ndarray
    floored_noise: np.ndarray


class _OverlapAdd:
    """Turns blocks of spectra back into samples, by weighted overlap-add."""

    def __init__(self, framing: Framing) -> None:
        self._hop = framing.hop
        self._overlaps = framing.length // framing.hop
        # The synthesis window also undoes the scaling of `Framing.spectra`.
        squares = framing.window.reshape(self._overlaps, self._hop) ** 2
        synthesis = np.sqrt(squares * squares.sum()) / squares.sum(axis=0)
        self._window = synthesis.astype(np.float32).ravel()
        # The hops that later windows still add to.
        self._unfinished = np.zeros((self._overlaps - 1, self._hop), np.float32)
        # Finished samples that do not fill a hop yet.
        self._waiting = np.empty(0, np.float32)
        # The first window starts before the signal does.
        self._to_skip = framing.lead

    def add(self, spectra: np.ndarray, *, last: bool) -> np.ndarray:
        """The whole hops of samples that these spectra finish."""
        with import_lock:
            from scipy.fft import irfft

        count = len(spectra)
        pieces = (irfft(spectra) * self._window).reshape(count, self._overlaps, self._hop)
        hops = np.concatenate([self._unfinished, np.zeros((count, self._hop), np.float32)])
        # The oldest window comes first, so that the rounding does not depend on where a block ends.
        for k in reversed(range(self._overlaps)):
            hops[k : k + count] += pieces[:, k]
        self._unfinished = hops[count:]
        return self._whole_hops(hops if last else hops[:count])

    def _whole_hops(self, finished: np.ndarray) -> np.ndarray:
        """Cut the finished samples anew into hops that count from the signal's first sample."""
        samples = np.r_[self._waiting, finished.ravel()]
        skipped = min(self._to_skip, len(samples))
        self._to_skip -= skipped
        samples = samples[skipped:]
        whole = len(samples) // self._hop * self._hop
        self._waiting = samples[whole:]
        return samples[:whole]


def _normalised(signal: Signal, settings: Settings) -> Iterator[_Block]:
    """The signal in blocks, scaled so that its noise has variance 1 (Table II), and whitened if asked."""
    hop = settings["noise_hop"]
    framing = Framing(_LENGTH, hop, _LENGTH, "hamming")
    overlap_add = _OverlapAdd(framing)
    gain = profile_of(signal).gain
    floor = np.float32(10 ** (settings["noise_floor"] / 10))
    without_floor = {**settings, "noise_floor": _NO_FLOOR_DB}
    for first, spectra, _, noise in tracked_spectra(signal, without_floor, framing, signal.progress):
        stop = first + len(noise)
        noise_variance = _parseval(noise)
        np.maximum(noise, floor, out=noise)
        floored_noise = _parseval(noise)
        if settings["whitening"]:
            spectra *= _whitening_response(noise, settings["whitening"])
            samples = overlap_add.add(spectra, last=stop == framing.count(signal.samples))
        else:
            hops = mirrored(signal.samples, first * hop, stop * hop).reshape(-1, hop)
            scale = gain / np.sqrt(floored_noise, dtype=float)
            samples = (hops * scale[:, None]).ravel()
        yield _Block(samples, noise_variance, floored_noise)


def _whitening_response(noise: np.ndarray, whitening: float) -> np.ndarray:
    """Each bin's gain: the noise power to the -`whitening` / 2, scaled to leave the noise a variance of 1."""
    response = np.exp(np.log(noise) * np.float32(-whitening / 2))
    filtered_variance = _parseval(noise * response * response)
    response /= np.sqrt(filtered_variance)[:, None]
    return response


def _parseval(spectra: np.ndarray) -> np.ndarray:
    """Eq. 7 over the half spectrum. A matrix product's rounding would depend on the size of the block."""
    return np.einsum("ij,j->i", spectra, _PARSEVAL)


@kernel
def frame_means(values: np.ndarray, length: float, overlap: float) -> np.ndarray:
    """Eq. 28: the mean over each frame and `overlap` frames on either side, to a fraction of a value."""
    means = np.empty(math.ceil(len(values) / length))
    for frame in range(len(means)):
        start = max((frame - overlap) * length, 0.0)
        end = min((frame + 1 + overlap) * length, len(values))
        first = int(start)
        stop = math.ceil(end)
        # The first and the last value count only as far as they lie inside.
        total = -values[first] * (start - first) - values[stop - 1] * (stop - end)
        for index in range(first, stop):
            total += values[index]
        means[frame] = total / (end - start)
    return means


class ArGarch(Detector):
    id = "argarch"
    name = "AR-GARCH"
    summary = (
        "Follows the speech variance sample by sample with an AR-GARCH model, and tests it against IMCRA's "
        "noise. Sharp edges; takes any rise in level for speech."
    )
    parameters = (
        ratio_threshold("Th", "Speech is where the log odds exceed their value in noise by this much."),
        MEDIAN,
        Parameter(
            "frame_length", 256, 32, 2048, symbol="K", unit="samples", log=True, stage="decide",
            help="Samples at 16 kHz in each decision frame.",
        ),
        Parameter(
            "overlap", 2.0, 0.0, 12.0, symbol="δ", unit="frames", stage="decide",
            help="How far the mean likelihood ratio reaches beyond the frame, on either side.",
        ),
        replace(ONSET, default=0.8, symbol="h01"),
        replace(STAY, symbol="h11"),
        Parameter(
            "order", 1, 1, 10, title="AR order", symbol="p",
            help="How many past samples predict the next.",
        ),
        Parameter(
            "step", 0.1, 0.001, 0.5, symbol="μ", log=True,
            help="How far the model's parameters move along the gradient with each sample.",
        ),
        Parameter(
            "persistence", 0.999, 0.5, 2.0, title="Most β1 + β2",
            help="Below 1 the process is stationary, as the paper requires; 2 is the clipping of "
            "its Table II.",
        ),
        Parameter(
            "whitening", 0.5, 0.0, 1.0,
            help="How far the noise's spectrum is flattened first. The model takes the noise to be white.",
        ),
        Parameter(
            "noise_hop", 256, choices=(128, 256), title="Noise hop",
            help="Samples between the spectra from which IMCRA tracks the noise.",
        ),
        *TRACKING,
    )  # fmt: skip
    presets: ClassVar = {
        "paper": {**AS_PUBLISHED, "overlap": 0.9, "median_ms": 0, "whitening": 0.0, "noise_hop": 128}
    }

    def analyse(self, signal: Signal, settings: Settings) -> Estimates:
        """The first half of Table II: follow the model, and take each sample's log likelihood ratio.

        1. IMCRA tracks the noise's spectrum, and Parseval's relation gives its variance (eq. 7).
        2. The signal is divided by the noise's standard deviation. Ours are the floor and the whitening.
        3. For each sample, the speech variance is σ² = β0 + β1 u + β2 σ² of the sample before (eq. 14 and
           16), the clean sample is estimated (eq. 13), and the parameters step along their gradient (eq. 20).
        4. The sample's ratio is its likelihood under that model over that in noise alone (eq. 27 and 29).
        """
        model = RecursiveGarch(settings["order"], settings["step"], settings["persistence"])
        groups_per_hop = settings["noise_hop"] // GROUP
        ratio_blocks = []
        hop_blocks = []
        noise_blocks = []
        floored_blocks = []
        for block in _normalised(signal, settings):
            rows = model.follow(block.samples)
            ratio_blocks.append(rows[:, LOG_RATIO].astype(np.float32))
            rows_by_hop = rows.reshape(-1, groups_per_hop, rows.shape[1])
            hop_blocks.append(np.einsum("ijk->ik", rows_by_hop) / groups_per_hop)
            noise_blocks.append(block.noise_variance)
            floored_blocks.append(block.floored_noise)

        # The noise was tracked with the loud frames at power 1.
        loud_power = profile_of(signal).loud
        noise_variance = np.concatenate(noise_blocks, dtype=float) * loud_power
        floored_noise = np.concatenate(floored_blocks, dtype=float) * loud_power
        hop_means = np.concatenate(hop_blocks)[: len(noise_variance)]
        groups = math.ceil(len(signal.samples) / GROUP)
        return Estimates(
            log_ratios=np.concatenate(ratio_blocks)[:groups],
            variance=hop_means[:, VARIANCE] * floored_noise,
            noise_variance=noise_variance,
            floored_noise=floored_noise,
            betas=hop_means[:, BETAS].T.astype(np.float32),
            frames=signal.frames,
        )

    def decide(self, analysis: Estimates, settings: Settings) -> Decision:
        """The second half of Table II: from the samples' ratios to each frame's speech probability P.

        1. log Λ is the mean log ratio over a frame of K samples and δ frames on either side (eq. 28).
        2. The prior is P' = h01 (1 - P) + h11 P of the frame before (eq. 31).
        3. P = Λ P' / (Λ P' + 1 - P') (eq. 30), and speech is where it passes a threshold (eq. 32).

        In noise P settles at h01 / (1 - h11 + h01), and in speech it saturates at 1. So our score is the log
        odds, counted from that resting value. The running median and the automatic threshold are ours too.
        """
        length = settings["frame_length"]
        log_ratios = frame_means(analysis.log_ratios, length / GROUP, settings["overlap"])

        onset = settings["onset_probability"]
        stay = settings["stay_probability"]
        resting = math.log(onset / (1 - stay))
        start = _EVEN_ODDS if settings["start"] == "beginning" else resting
        log_odds = markov_log_odds(log_ratios, onset, stay, start)
        probability = (1 + np.tanh(log_odds / 2)) / 2  # the logistic function, safe from overflow

        times = _centres(len(log_ratios), length)
        score = steadied(to_grid(times, log_odds - resting, analysis.frames), settings)
        threshold = choose_threshold(
            score, settings, least=_LEAST_THRESHOLD, most=_MOST_THRESHOLD, share=_SPLIT_SHARE
        )

        hops = _centres(len(analysis.variance), settings["noise_hop"])
        traces = {
            "variance": _variance_trace(hops, analysis.variance),
            "noise_variance": _variance_trace(hops, analysis.noise_variance),
            "log_odds": Trace(frame_times(len(score)), score, lane="Log odds", unit="nat", log=True),
            "threshold": threshold_trace(times, threshold, "Log odds"),
            "log_likelihood_ratio": Trace(
                times, log_ratios, lane="Log ratio", unit="nat", log=True, hidden=True
            ),
            "speech_probability": Trace(times, probability, lane="Probability", hidden=True),
        }
        for index, beta in enumerate(analysis.betas):
            traces[f"beta{index}"] = Trace(hops, beta, lane="GARCH β", hidden=True)
        if _floor_matters(analysis):
            traces["with_floor"] = _variance_trace(hops, analysis.floored_noise)
        return Decision(score, score > threshold, traces, found={"threshold": threshold})


def _centres(count: int, length: int) -> np.ndarray:
    """The middle, in seconds, of each of `count` stretches of `length` samples."""
    return (np.arange(count) + 0.5) * length / ArGarch.sample_rate


def _variance_trace(times: np.ndarray, variance: np.ndarray) -> Trace:
    return Trace(times, variance, lane="Variance", unit="FS²", log=True)


def _floor_matters(analysis: Estimates) -> bool:
    raised = analysis.floored_noise > _FLOOR_SHOWN_FACTOR * analysis.noise_variance
    return bool(raised.mean() > _FLOOR_SHOWN_SHARE)
