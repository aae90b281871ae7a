"""The threshold of the detectors whose score is a likelihood ratio or a level."""

import math

import numpy as np

from vadgui.detectors.contract import Trace
from vadgui.detectors.parameters import AUTO, Parameter, Settings
from vadgui.dsp.threshold import split


def ratio_threshold(symbol: str, text: str) -> Parameter:
    """The parameter `threshold` for a log likelihood ratio, which spans many decades."""
    text += " Auto splits this recording's scores in two."
    return Parameter(
        "threshold", AUTO, 1e-3, 1e4, symbol=symbol, log=True, automatic=True, stage="decide", help=text
    )


def choose_threshold(
    score: np.ndarray, settings: Settings, *, least: float, most: float, share: float
) -> float:
    """The user's threshold, or one that splits the logarithms of the scores. See `split` for the rest."""
    if settings["threshold"] != AUTO:
        return settings["threshold"]
    logarithms = np.log(np.maximum(score, least / 2))
    return math.exp(split(logarithms, least=math.log(least), most=math.log(most), share=share))


def threshold_trace(times: np.ndarray, threshold: float, lane: str) -> Trace:
    """A constant line that can be dragged."""
    return Trace(times, np.broadcast_to(float(threshold), len(times)), lane=lane, parameter="threshold")
