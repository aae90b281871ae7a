"""MO-LRT.

Ramírez and others, "Statistical voice activity detection using a multiple observation likelihood ratio test".
"""

from dataclasses import replace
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
from vadgui.dsp.sliding import moving_mean


class MoLrt(FrameRatios):
    id = "molrt"
    name = "MO-LRT"
    summary = (
        "Sohn's likelihood ratio, averaged over a frame's neighbours. "
        "Finds weak speech in steady noise; blurs edges and is misled by clicks."
    )
    parameters = (
        ratio_threshold("η", "Speech is where the mean log ratio exceeds this."),
        replace(REACH, default=8),
        CEILING,
        replace(MEDIAN, default=510),
        *BAND_PARAMETERS,
    )
    presets: ClassVar = {"paper": {**RATIOS_AS_PUBLISHED, "reach": 16, "ceiling": 1e6}}

    def decide(self, analysis: np.ndarray, settings: Settings) -> Decision:
        score = steadied(moving_mean(softened(analysis, settings), settings["reach"]), settings)
        threshold = choose_threshold(score, settings, least=0.03, most=1.5, share=0.4)
        return by_threshold(score, threshold, "log_ratio", "Log ratio", "nat", log=True)
