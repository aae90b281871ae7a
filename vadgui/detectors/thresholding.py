"""The threshold of the detectors whose score is a likelihood ratio or a level."""

import math

import numpy as np

from vadgui.detectors.contract import Trace
from vadgui.detectors.parameters import AUTO, Parameter, Settings
from vadgui.dsp.grid import FRAME_RATE
from vadgui.dsp.threshold import split

MEDIAN = Parameter(
    "median_ms",
    310,
    0,
    1000,
    title="Running median",
    unit="ms",
    stage="decide",
    help="The score is replaced by its median over this span, which removes clicks and fills short dips.",
)


def steadied(score: np.ndarray, settings: Settings) -> np.ndarray:
    """Apply `MEDIAN` to a score on the 10 ms grid."""
    from scipy.ndimage import median_filter

    reach = min(round(settings["median_ms"] * FRAME_RATE / 1000) // 2, (len(score) - 1) // 2)
    return median_filter(score, 2 * reach + 1, mode="reflect") if reach else score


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
