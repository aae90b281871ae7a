"""Mousazadeh and Cohen, "AR-GARCH in presence of noise: parameter estimation and its application to VAD"."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar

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

_LENGTH = 512
_PARSEVAL = (np.r_[1, np.full(_LENGTH // 2 - 1, 2), 1] / _LENGTH).astype(np.float32)


@dataclass(frozen=True)
class Estimates:
    """`log_ratios` has a value for each `GROUP` of samples, the others for each hop."""

    log_ratios: np.ndarray
    variance: np.ndarray
    noise_variance: np.ndarray
    floored_noise: np.ndarray
    betas: np.ndarray
    frames: int


def _normalised(signal: Signal, settings: Settings) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Blocks of whole hops of the signal over the noise's standard deviation.

    With each come the noise variances, as tracked and with the floor.
    """
    from scipy.fft import irfft

    whitening, gain, hop = settings["whitening"], profile_of(signal).gain, settings["noise_hop"]
    framing, overlaps = Framing(_LENGTH, hop, _LENGTH, "hamming"), _LENGTH // hop
    squares = framing.window.reshape(overlaps, hop) ** 2
    synthesis = (np.sqrt(squares * squares.sum()) / squares.sum(axis=0)).astype(np.float32).ravel()
    carried, skip = np.zeros((overlaps - 1, hop), np.float32), framing.lead
    waiting, floor = np.empty(0, np.float32), np.float32(10 ** (settings["noise_floor"] / 10))
    unbounded = {**settings, "noise_floor": -200.0}
    for first, spectra, _, noise in tracked_spectra(signal, unbounded, framing, signal.progress):
        variances = np.c_[_parseval(noise), _parseval(np.maximum(noise, floor, out=noise))]
        if not whitening:
            hops = mirrored(signal.samples, first * hop, (first + len(noise)) * hop).reshape(-1, hop)
            yield (hops * (gain / np.sqrt(variances[:, 1:], dtype=float))).ravel(), variances
            continue
        response = np.exp(np.log(noise) * np.float32(-whitening / 2))
        response /= np.sqrt(_parseval(noise * response * response))[:, None]
        spectra *= response
        pieces = (irfft(spectra) * synthesis).reshape(len(noise), overlaps, hop)
        added = np.concatenate([carried, np.zeros((len(noise), hop), np.float32)])
        for k in reversed(range(overlaps)):
            added[k : k + len(noise)] += pieces[:, k]
        last = first + len(noise) == framing.count(signal.samples)
        ready, carried = added if last else added[: len(noise)], added[len(noise) :]
        waiting = np.r_[waiting, ready.ravel()]
        waiting, skip = waiting[skip:], max(skip - len(waiting), 0)
        whole = len(waiting) // hop * hop
        yield waiting[:whole], variances
        waiting = waiting[whole:]


def _parseval(spectra: np.ndarray) -> np.ndarray:
    """Eq. 7 over the half spectrum. A matrix product's rounding would depend on the size of the block."""
    return np.einsum("ij,j->i", spectra, _PARSEVAL)


@kernel
def frame_means(values: np.ndarray, length: float, overlap: float) -> np.ndarray:
    """Eq. 28: the mean over each frame and `overlap` frames on either side, to a fraction of a value."""
    means = np.empty(math.ceil(len(values) / length))
    for frame in range(len(means)):
        start, end = max((frame - overlap) * length, 0.0), min((frame + 1 + overlap) * length, len(values))
        first, stop = int(start), math.ceil(end)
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
        model = RecursiveGarch(settings["order"], settings["step"], settings["persistence"])
        ratios, means, noise, groups = [], [], [], settings["noise_hop"] // GROUP
        for samples, variances in _normalised(signal, settings):
            rows = model.follow(samples)
            ratios.append(rows[:, LOG_RATIO].astype(np.float32))
            means.append(np.einsum("ijk->ik", rows.reshape(-1, groups, rows.shape[1])) / groups)
            noise.append(variances)
        tracked, floored = np.concatenate(noise, dtype=float).T * profile_of(signal).loud
        by_hop = np.concatenate(means)[: len(tracked)]
        log_ratios = np.concatenate(ratios)[: -(-len(signal.samples) // GROUP)]
        betas = by_hop[:, BETAS].T.astype(np.float32)
        return Estimates(log_ratios, by_hop[:, VARIANCE] * floored, tracked, floored, betas, signal.frames)

    def decide(self, analysis: Estimates, settings: Settings) -> Decision:
        length, onset, stay = (
            settings[name] for name in ("frame_length", "onset_probability", "stay_probability")
        )
        ratios = frame_means(analysis.log_ratios, length / GROUP, settings["overlap"])
        # In noise the chain settles at h01 / (1 - h11 + h01), and in speech the probability saturates at 1.
        # So the score is the log odds, counted from that resting value.
        rest = math.log(onset / (1 - stay))
        log_odds = markov_log_odds(ratios, onset, stay, 0.0 if settings["start"] == "beginning" else rest)
        times = (np.arange(len(ratios)) + 0.5) * length / self.sample_rate
        score = steadied(to_grid(times, log_odds - rest, analysis.frames), settings)
        threshold = choose_threshold(score, settings, least=0.004, most=3, share=0.3)
        hops = (np.arange(len(analysis.variance)) + 0.5) * settings["noise_hop"] / self.sample_rate
        traces = {
            "variance": Trace(hops, analysis.variance, lane="Variance", unit="FS²", log=True),
            "noise_variance": Trace(hops, analysis.noise_variance, lane="Variance", unit="FS²", log=True),
            "log_odds": Trace(frame_times(len(score)), score, lane="Log odds", unit="nat", log=True),
            "threshold": threshold_trace(times, threshold, "Log odds"),
            "log_likelihood_ratio": Trace(times, ratios, lane="Log ratio", unit="nat", log=True, hidden=True),
            "speech_probability": Trace(
                times, (1 + np.tanh(log_odds / 2)) / 2, lane="Probability", hidden=True
            ),
            **{
                f"beta{i}": Trace(hops, beta, lane="GARCH β", hidden=True)
                for i, beta in enumerate(analysis.betas)
            },
        }
        if np.mean(analysis.floored_noise > 1.2 * analysis.noise_variance) > 0.1:
            traces["with_floor"] = Trace(hops, analysis.floored_noise, lane="Variance", unit="FS²", log=True)
        return Decision(score, score > threshold, traces, found={"threshold": threshold})
