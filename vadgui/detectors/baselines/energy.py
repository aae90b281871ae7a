"""The level of each frame against a threshold."""

from typing import ClassVar

import numpy as np

from vadgui.detectors.contract import Decision, Detector, Signal
from vadgui.detectors.parameters import AUTO, Parameter, Settings
from vadgui.detectors.parts.noise_model import profile_of
from vadgui.detectors.parts.thresholding import MEDIAN, by_threshold, on_grid, steadied
from vadgui.dsp.levels import SILENT
from vadgui.dsp.sliding import moving_mean
from vadgui.dsp.threshold import split

# The automatic threshold. All are our choices.
_LOUD_QUANTILE = 0.99  # the loud level, which a click cannot set
_RANGE_DB = 45  # levels further below it count alike, so digital silence makes no class of its own
_NOISE_QUANTILE = 0.05  # the level of the noise
_LEAST_RISE_DB = 1.0  # the threshold stays this far above it, so steady noise is not split
_SPLIT_SHARE = 0.3  # nearer to the quiet class, to keep weak speech


def _automatic_threshold(levels: np.ndarray) -> float:
    """Between the two classes of the levels, in dBFS."""
    levels = np.maximum(levels, np.quantile(levels, _LOUD_QUANTILE) - _RANGE_DB)
    least = float(np.quantile(levels, _NOISE_QUANTILE)) + _LEAST_RISE_DB
    return split(levels, least=least, most=np.inf, share=_SPLIT_SHARE)


class Energy(Detector):
    id = "energy"
    name = "Energy"
    summary = "The level against a threshold. Hard to beat in a quiet room; takes any loud sound for speech."
    parameters = (
        Parameter(
            "threshold", AUTO, -120.0, 20.0, unit="dBFS", automatic=True, stage="decide",
            help="Speech is where the level exceeds this. Auto splits this recording's levels in two.",
        ),
        Parameter(
            "reach", 1, 0, 30, title="Context", unit="frames", stage="decide",
            help="The power is averaged over this many 10 ms frames on either side.",
        ),
        MEDIAN,
    )  # fmt: skip
    presets: ClassVar = {"paper": {"median_ms": 0}}

    def analyse(self, signal: Signal, settings: Settings) -> np.ndarray:
        """The power P(t) of each 10 ms frame: its mean square, raised above 0 in digital silence."""
        profile = profile_of(signal)
        return on_grid(np.maximum(profile.powers, SILENT) * profile.loud, signal.frames)

    def decide(self, analysis: np.ndarray, settings: Settings) -> Decision:
        """Speech is where the running median of the level exceeds the threshold.

        level(t) = 10 log10(mean of P(t - reach) ... P(t + reach))
        """
        levels = 10 * np.log10(moving_mean(analysis, settings["reach"]))
        score = steadied(levels, settings)
        threshold = settings["threshold"]
        if threshold == AUTO:
            threshold = _automatic_threshold(score)
        return by_threshold(score, threshold, "level", "Level", "dBFS")
