"""Hsieh, Feng and Huang, "Voice activity detection based on GM(1,1) model"."""

import math
from dataclasses import dataclass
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
_LEAST_VARIANCE = 1e-18


@dataclass(frozen=True)
class Variances:
    """σs² and σn² of the segment around each 10 ms frame."""

    signal: np.ndarray
    noise: np.ndarray


@kernel
def grey_errors(samples: np.ndarray, size: int, shift: float) -> np.ndarray:
    """Eq. 1 to 10 on subsets of `size` samples that overlap by one.

    `errors[i]` is that of `samples[i + 1]`.
    """
    count = size - 1
    errors = np.zeros(len(samples) - 1)
    for first in range(0, len(samples) - count, count):
        start = samples[first] + shift
        accumulated, sum_z, sum_x, sum_zz, sum_zx = start, 0.0, 0.0, 0.0, 0.0
        for k in range(1, size):
            x = samples[first + k] + shift
            z = accumulated + x / 2
            accumulated += x
            sum_z, sum_x, sum_zz, sum_zx = sum_z + z, sum_x + x, sum_zz + z * z, sum_zx + z * x
        # The bounds act only on samples below -shift, which the model cannot describe.
        a = min(max((sum_z * sum_x - count * sum_zx) / max(count * sum_zz - sum_z**2, 1e-30), -2.0), 2.0)
        b = (sum_x + a * sum_z) / count
        decay = math.expm1(-a)
        estimate = (b - a * start) * (decay / -a if a else 1.0)
        for k in range(1, size):
            errors[first + k - 1] = samples[first + k] + shift - estimate
            estimate *= 1 + decay
    return errors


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
        step = settings["subset"] - 1

        def measure(first: int, stop: int) -> np.ndarray:
            # Subsets lie where they would if the recording were taken in one piece.
            start = (first * _HOP - 1) // step * step
            samples = mirrored(signal.samples, start, stop * _HOP + step).astype(float)
            ours = slice(first * _HOP - start - 1, stop * _HOP - start - 1)
            noise = settings["scale"] * grey_errors(samples, step + 1, settings["shift"])[ours].reshape(
                -1, _HOP
            )
            parts = samples[1:][ours].reshape(-1, _HOP) - noise, noise
            sums = [each for x in parts for each in (np.einsum("ij->i", x), np.einsum("ij,ij->i", x, x))]
            return np.column_stack(sums) / _HOP

        moments = fill_blocks(np.empty((-(-len(signal.samples) // _HOP), 4)), measure, signal.progress)
        means = on_grid(moving_mean(moments, settings["segment"] // _HOP // 2), signal.frames)
        return Variances(*np.maximum(means[:, 1::2] - means[:, 0::2] ** 2, _LEAST_VARIANCE).T)  # eq. 12

    def decide(self, analysis: Variances, settings: Settings) -> Decision:
        deviation, times = np.sqrt(analysis.noise), frame_times(len(analysis.noise))
        snr = 10 * np.log10(analysis.signal / analysis.noise)  # eq. 13
        limit = np.abs(np.log10(analysis.noise)) - settings["noise_weight"] * deviation
        limit = np.maximum(limit, settings["least_threshold"])
        score = steadied(np.minimum(snr, settings["most_snr"]) - limit, settings)
        traces = {
            "snr": Trace(times, snr, lane="SNR", unit="dB"),
            "threshold": Trace(times, limit + settings["threshold"], lane="SNR", unit="dB"),
            "noise": Trace(times, deviation, lane="Noise SD", unit="FS", log=True),
        }
        return Decision(score, score >= settings["threshold"], traces)
