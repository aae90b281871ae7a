"""Ramírez and others, "Improved voice activity detection using contextual multiple hypothesis testing"."""

from typing import ClassVar

import numpy as np

from vadgui.detectors.baselines.sohn import FrameRatios
from vadgui.detectors.contract import Decision
from vadgui.detectors.parameters import Settings
from vadgui.detectors.parts.bands import BAND_PARAMETERS, CEILING, RATIOS_AS_PUBLISHED, REACH, softened
from vadgui.detectors.parts.thresholding import (
    MEDIAN,
    by_threshold,
    choose_threshold,
    ratio_threshold,
    steadied,
)
from vadgui.dsp.likelihood import best_hypothesis_ratios


class RevisedMoLrt(FrameRatios):
    id = "rmolrt"
    name = "RMO-LRT"
    summary = (
        "Sets the likeliest way to have speech in a frame against the likeliest way not to, with at most one "
        "transition nearby. Sharper edges than MO-LRT; misses more weak speech."
    )
    parameters = (
        ratio_threshold(
            "η", "Speech is where the log ratio of the two best hypotheses, a frame, exceeds this."
        ),
        REACH,
        CEILING,
        MEDIAN,
        *BAND_PARAMETERS,
    )
    presets: ClassVar = {"paper": {**RATIOS_AS_PUBLISHED, "ceiling": 1e6}}

    def decide(self, analysis: np.ndarray, settings: Settings) -> Decision:
        reach, ratios = settings["reach"], softened(analysis, settings)[:, None]
        score = steadied(best_hypothesis_ratios(ratios, reach, 0, len(ratios))[:, 0] / (reach + 1), settings)
        threshold = choose_threshold(score, settings, least=0.026, most=0.8, share=0.2)
        return by_threshold(score, threshold, "log_ratio", "Log ratio", "nat", log=True)
