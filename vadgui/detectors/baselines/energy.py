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

_RANGE_DB, _LEAST_RISE_DB = 45, 1.0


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
        profile = profile_of(signal)
        return on_grid(np.maximum(profile.powers, SILENT) * profile.loud, signal.frames)

    def decide(self, analysis: np.ndarray, settings: Settings) -> Decision:
        score = steadied(10 * np.log10(moving_mean(analysis, settings["reach"])), settings)
        if (threshold := settings["threshold"]) == AUTO:
            levels = np.maximum(score, np.quantile(score, 0.99) - _RANGE_DB)
            least = float(np.quantile(levels, 0.05)) + _LEAST_RISE_DB
            threshold = split(levels, least=least, most=np.inf, share=0.3)
        return by_threshold(score, threshold, "level", "Level", "dBFS")
