"""Sohn, Kim and Sung, "A statistical model-based voice activity detection"."""

from dataclasses import replace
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
    stages_of,
    steadied,
    with_hangover,
)

# The automatic threshold. These are our choices, in place of a published value.
_LEAST_THRESHOLD = 0.1  # nat; keeps steady noise from being split in two
_MOST_THRESHOLD = 3  # nat; a higher score is taken for speech in any recording
_SPLIT_SHARE = 0.2  # nearer to the class of the noise, to keep weak speech


class FrameRatios(Detector):
    """The analysis of the detectors that start from each frame's Gaussian log likelihood ratio."""

    sample_rate = RATE

    def analyse(self, signal: Signal, settings: Settings) -> np.ndarray:
        """The log likelihood ratio log Λ(t) of each 10 ms frame, in nat.

        1. The a posteriori SNR of a bin is γ = |X|² / λ, where λ is IMCRA's noise power.
        2. Its a priori SNR ξ is the decision-directed estimate, with the weight α on the last frame.
        3. log Λ is the mean over the bins of γ ξ / (1 + ξ) - log(1 + ξ).
        """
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
        """Speech is where the running median of the log odds after the hangover exceeds η.

        The odds are Γ(t) = Λ(t) (a01 + a11 Γ(t - 1)) / (a00 + a10 Γ(t - 1)), with a00 = 1 - a01 and
        a10 = 1 - a11. They are divided by their resting value a01 / a10.
        """
        log_odds = with_hangover(analysis, settings)
        score = steadied(log_odds, settings)
        threshold = choose_threshold(
            score, settings, least=_LEAST_THRESHOLD, most=_MOST_THRESHOLD, share=_SPLIT_SHARE
        )
        decision = by_threshold(score, threshold, "log_ratio", "Log ratio", "nat", log=True)
        steps = {"the score": analysis, "the hangover": log_odds, "the running median": score}
        return replace(decision, stages=stages_of(steps, threshold, "the log likelihood ratio", "nat"))
