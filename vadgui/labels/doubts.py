"""Finding the place that is most worth a person's time."""

import numpy as np

from vadgui.dsp.grid import runs
from vadgui.dsp.hangover import tidy

_WINDOW, _LONGEST, _SHORTEST, _BRIDGED = 100, 400, 5, 15  # frames


def disagreement(votes: list[np.ndarray], reference: np.ndarray) -> np.ndarray:
    """For each frame the share of the detectors that are against the reference."""
    return np.abs(np.mean(votes, axis=0) - reference)


def uncertainty(log_odds: np.ndarray) -> np.ndarray:
    """1 at even odds, falling to 0 with certainty either way."""
    return 1 - np.abs(np.tanh(log_odds / 2))


def most_doubtful(doubt: np.ndarray, open_frames: np.ndarray) -> tuple[int, int] | None:
    """First and stop frame of the stretch around the most doubtful second of `open_frames`."""
    doubt = np.where(open_frames, doubt, 0)
    totals = np.r_[0, np.cumsum(doubt)]
    if totals[-1] <= 0:
        return None
    width = min(_WINDOW, len(doubt))
    first = int(np.argmax(totals[width:] - totals[:-width]))
    low, high = max(first - (_LONGEST - width) // 2, 0), min(first + (_LONGEST + width) // 2, len(doubt))
    doubtful = doubt[low:high] >= 0.4 * doubt[first : first + width].max()
    starts, stops = runs(
        tidy(doubtful, min_speech=0, min_pause=_BRIDGED, padding=_SHORTEST // 2) & open_frames[low:high]
    )
    best = int(np.argmax(totals[low + stops] - totals[low + starts]))
    return low + int(starts[best]), low + int(stops[best])
