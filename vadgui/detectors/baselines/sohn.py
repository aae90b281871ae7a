"""Sohn, Kim and Sung, "A statistical model-based voice activity detection"."""

from typing import ClassVar

import numpy as np

from vadgui.detectors.contract import Decision, Detector, Signal
from vadgui.detectors.parameters import Settings
from vadgui.detectors.parts.bands import BAND_PARAMETERS, RATE, RATIOS_AS_PUBLISHED, bands_of
from vadgui.detectors.parts.thresholding import (
    MEDIAN,
    ONSET,
    STAY,
    by_threshold,
    choose_threshold,
    ratio_threshold,
    steadied,
    with_hangover,
)


class FrameRatios(Detector):
    """The analysis of the detectors that start from each frame's Gaussian log likelihood ratio."""

    sample_rate = RATE

    def analyse(self, signal: Signal, settings: Settings) -> np.ndarray:
        return bands_of(signal, settings, signal.progress).ratio


class Sohn(FrameRatios):
    id = "sohn"
    name = "Sohn"
    summary = (
        "A Gaussian likelihood ratio test on each frame's spectrum, with a Markov hangover. "
        "The usual baseline; loses weak speech and takes any new sound for speech."
    )
    parameters = (
        ratio_threshold("η", "Speech is where the log ratio after the hangover exceeds this."),
        MEDIAN,
        ONSET,
        STAY,
        *BAND_PARAMETERS,
    )
    presets: ClassVar = {"paper": RATIOS_AS_PUBLISHED}

    def decide(self, analysis: np.ndarray, settings: Settings) -> Decision:
        score = steadied(with_hangover(analysis, settings), settings)
        threshold = choose_threshold(score, settings, least=0.1, most=3, share=0.2)
        return by_threshold(score, threshold, "log_ratio", "Log ratio", "nat", log=True)
