"""Hsieh, Feng and Huang, "Voice activity detection based on GM(1,1) model"."""

import math
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from vadgui.detectors.contract import Decision, Detector, Signal, Trace
from vadgui.detectors.parameters import Parameter, Settings
from vadgui.detectors.parts.thresholding import MEDIAN, on_grid, steadied
from vadgui.dsp.blocks import fill_blocks
from vadgui.dsp.framing import mirrored
from vadgui.dsp.grid import frame_times
from vadgui.dsp.jit import kernel
from vadgui.dsp.sliding import moving_mean

_HOP = 80
"""The paper's segments of 240 samples overlap by 160, so they start 10 ms apart."""

# The rest are our choices.
_LEAST_VARIANCE = 1e-18
"""Gives digital silence a finite SNR."""
_LEAST_DETERMINANT = 1e-30
"""Keeps eq. 5 from dividing by 0."""
_LARGEST_DEVELOPING = 2.0
"""The bound of |a|. Positive data keep within it, so it acts only on samples below -C."""


@dataclass(frozen=True)
class Variances:
    """σs² and σn² of the segment around each 10 ms frame."""

    signal: np.ndarray
    noise: np.ndarray


@kernel
def _fit_grey_model(samples: np.ndarray, first: int, size: int, shift: float) -> tuple[float, float]:
    """Eq. 5: the developing coefficient a and the grey input b of the subset that starts at `first`.

    They are the least squares solution of x + a z = b (eq. 3), in closed form.
    """
    count = size - 1
    accumulated = samples[first] + shift
    sum_z = sum_x = sum_zz = sum_zx = 0.0
    for k in range(1, size):
        x = samples[first + k] + shift
        z = accumulated + x / 2  # eq. 4
        accumulated += x  # eq. 1
        sum_z += z
        sum_x += x
        sum_zz += z * z
        sum_zx += z * x
    determinant = max(count * sum_zz - sum_z**2, _LEAST_DETERMINANT)
    a = (sum_z * sum_x - count * sum_zx) / determinant
    a = min(max(a, -_LARGEST_DEVELOPING), _LARGEST_DEVELOPING)
    b = (sum_x + a * sum_z) / count
    return a, b


@kernel
def grey_errors(samples: np.ndarray, size: int, shift: float) -> np.ndarray:
    """Eq. 1 to 10 on subsets of `size` samples that overlap by one.

    `errors[i]` is that of `samples[i + 1]`.
    """
    step = size - 1
    errors = np.zeros(len(samples) - 1)
    for first in range(0, len(samples) - step, step):
        a, b = _fit_grey_model(samples, first, size, shift)
        # By eq. 8 and 9 the estimates start at (b - a x(1)) (exp(-a) - 1) / -a, and each is exp(-a) times
        # the last. Written so, they keep their precision for an a near 0.
        growth = math.expm1(-a)
        start = samples[first] + shift
        estimate = (b - a * start) * (growth / -a if a else 1.0)
        for k in range(1, size):
            errors[first + k - 1] = samples[first + k] + shift - estimate  # eq. 10
            estimate *= 1 + growth
    return errors


def _hop_moments(samples: np.ndarray, settings: Settings, first: int, stop: int) -> np.ndarray:
    """A row for each hop: the mean and the mean square of the estimated signal, then those of the noise."""
    step = settings["subset"] - 1
    # Subsets lie where they would if the recording were taken in one piece.
    start = (first * _HOP - 1) // step * step
    stretch = mirrored(samples, start, stop * _HOP + step).astype(float)
    errors = grey_errors(stretch, settings["subset"], settings["shift"])
    # The errors begin at the stretch's second sample.
    block = slice(first * _HOP - start - 1, stop * _HOP - start - 1)
    noise = settings["scale"] * errors[block].reshape(-1, _HOP)
    clean = stretch[1:][block].reshape(-1, _HOP) - noise
    sums = []
    for hops in (clean, noise):
        sums.append(np.einsum("ij->i", hops))
        sums.append(np.einsum("ij,ij->i", hops, hops))
    return np.column_stack(sums) / _HOP


def _variance(mean: np.ndarray, mean_square: np.ndarray) -> np.ndarray:
    """The square of eq. 12."""
    return np.maximum(mean_square - mean**2, _LEAST_VARIANCE)


class GreyVad(Detector):
    id = "gvad"
    name = "Grey model"
    summary = (
        "Takes what a GM(1,1) model cannot fit in four samples for noise, and tests each segment's SNR. "
        "Follows white noise of any changing level. Its threshold depends on the recording's level, and it "
        "takes any smooth noise for signal: in car noise it calls everything speech, and as published it "
        "ranks worse than chance."
    )
    sample_rate = 8000
    parameters = (
        Parameter(
            "threshold", 0.0, -20.0, 40.0, title="Margin", unit="dB", stage="decide",
            help="How far a segment's SNR must lie above the paper's threshold η.",
        ),
        Parameter(
            "noise_weight", 7.5, 0.0, 30.0, symbol="β", stage="decide",
            help="η is |log10 σn²| - β σn, so it falls in loud noise.",
        ),
        Parameter(
            "least_threshold", 0.3, -20.0, 10.0, title="Least η", unit="dB", stage="decide",
            help="η never falls below this. White noise alone has an SNR of about -0.6 dB.",
        ),
        Parameter(
            "most_snr", 8.0, 0.0, 200.0, title="Most SNR", unit="dB", stage="decide",
            help="A higher SNR counts as this. Rumble is smoother than speech, and would otherwise "
            "outrank it.",
        ),
        MEDIAN,
        Parameter(
            "scale", 1.7, 0.5, 3.0, title="Noise scale", symbol="α",
            help="The noise is the model's error times this.",
        ),
        Parameter(
            "segment", 240, choices=(80, 240, 400, 560, 880), symbol="L",
            help="Samples at 8 kHz in a segment. Segments start 80 samples apart.",
        ),
        Parameter(
            "subset", 4, 4, 16, symbol="K", unit="samples",
            help="How many samples each grey model is fitted to.",
        ),
        Parameter(
            "shift", 5.0, 1.0, 100.0, symbol="C", log=True,
            help="Added to the samples, to make them positive.",
        ),
    )  # fmt: skip
    presets: ClassVar = {"paper": {"least_threshold": -20.0, "most_snr": 200.0, "median_ms": 0}}

    def analyse(self, signal: Signal, settings: Settings) -> Variances:
        """Part each segment into signal and noise, and measure both (section 3.2, steps 1 to 6).

        1. Add C to the samples x, and fit a GM(1,1) model to each subset of K of them (eq. 1 to 9).
        2. The noise is α times the model's error (eq. 10), and the signal is x less the noise.
        3. σs² and σn² are their variances over the L samples around each frame (eq. 11 and 12).
        """
        hops = math.ceil(len(signal.samples) / _HOP)
        measure = partial(_hop_moments, signal.samples, settings)
        by_hop = fill_blocks(np.empty((hops, 4)), measure, signal.progress)
        reach = settings["segment"] // _HOP // 2
        by_segment = on_grid(moving_mean(by_hop, reach), signal.frames)
        signal_mean, signal_square, noise_mean, noise_square = by_segment.T
        return Variances(_variance(signal_mean, signal_square), _variance(noise_mean, noise_square))

    def decide(self, analysis: Variances, settings: Settings) -> Decision:
        """Test each segment's SNR against a threshold that follows the noise (section 3.2, steps 7 and 8).

        1. SNR = 10 log10(σs² / σn²) (eq. 13).
        2. η = |log10 σn²| - β σn.
        3. The score is SNR - η. The paper calls a segment speech where that is at least 0.

        Ours are the bounds on η and the SNR, the running median, and the margin in place of 0.
        """
        snr = 10 * np.log10(analysis.signal / analysis.noise)
        deviation = np.sqrt(analysis.noise)
        eta = np.abs(np.log10(analysis.noise)) - settings["noise_weight"] * deviation
        eta = np.maximum(eta, settings["least_threshold"])
        score = steadied(np.minimum(snr, settings["most_snr"]) - eta, settings)
        margin = settings["threshold"]
        times = frame_times(len(snr))
        traces = {
            "snr": Trace(times, snr, lane="SNR", unit="dB"),
            "threshold": Trace(times, eta + margin, lane="SNR", unit="dB"),
            "noise": Trace(times, deviation, lane="Noise SD", unit="FS", log=True),
        }
        return Decision(score, score >= margin, traces)
