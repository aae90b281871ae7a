"""A detector's misses by local SNR and its early and late edges, as figures."""

import numpy as np

from vadgui.detectors.figures import Figure, Role, Series
from vadgui.scoring.failures import SNR_BINS, SNR_SECONDS, SNR_STEP_DB, MissesBySnr

# All are our choices.
_LEAST_SPEECH_SECONDS = 0.05  # a miss rate of fewer frames says nothing
_EDGE_STEPS_MS = (10, 20, 50, 100, 200)
_BARS_A_SIDE = 10
_EDGES_WITHIN = 0.9  # the share of the edges that the bars are to reach


def misses_figure(misses: MissesBySnr) -> Figure | None:
    """None if there is too little scored speech."""
    enough = misses.speech >= _LEAST_SPEECH_SECONDS
    if not enough.any():
        return None
    first, last = np.flatnonzero(enough)[[0, -1]]
    shown = slice(first, last + 1)
    shares = 100 * misses.speech[shown] / misses.speech.sum()
    rates = 100 * misses.missed[enough] / misses.speech[enough]
    return Figure(
        "Misses by local SNR",
        [
            Series("Share of all speech", SNR_BINS[shown], shares, kind="bars", role="faint"),
            Series("Miss rate", SNR_BINS[enough], rates, role="speech"),
            Series("", SNR_BINS[enough], rates, kind="points", role="speech"),
        ],
        help=f"The reference's speech, sorted by the SNR of the {1000 * SNR_SECONDS:g} ms around each frame, "
        f"in steps of {SNR_STEP_DB} dB. The line is how much of each step was missed, and the bars are how "
        f"much speech lies there. The steps at {SNR_BINS[0]} and {SNR_BINS[-1]} dB hold all beyond them.",
        x_label="Local SNR, dB",
        y_label="%",
    )


def _edge_bars(name: str, shifts_ms: np.ndarray, step_ms: int, role: Role) -> Series:
    bars = np.clip(np.round(shifts_ms / step_ms), -_BARS_A_SIDE, _BARS_A_SIDE).astype(int)
    shares = 100 * np.bincount(bars + _BARS_A_SIDE, minlength=2 * _BARS_A_SIDE + 1) / len(bars)
    centres = step_ms * np.arange(-_BARS_A_SIDE, _BARS_A_SIDE + 1)
    median = f"{round(float(np.median(shifts_ms))):+d}".replace("-", "−")
    return Series(f"{name}, median {median} ms", centres, shares, kind="bars", role=role)


def edges_figure(onsets: np.ndarray, offsets: np.ndarray) -> Figure | None:
    """The shifts are in seconds, as `Failures` has them. None if there are none."""
    if not len(onsets) + len(offsets):
        return None
    reach_ms = 1000 * np.quantile(np.abs(np.r_[onsets, offsets]), _EDGES_WITHIN)
    step_ms = next((each for each in _EDGE_STEPS_MS if each * _BARS_A_SIDE >= reach_ms), _EDGE_STEPS_MS[-1])
    kinds: list[tuple[str, np.ndarray, Role]] = [("Starts", onsets, "speech"), ("Ends", offsets, "noise")]
    return Figure(
        "Early and late edges",
        [_edge_bars(name, 1000 * shifts, step_ms, role) for name, shifts, role in kinds if len(shifts)],
        help="How much later than the reference the detector starts and ends each segment. Late starts and "
        "early ends cut speech off. A segment that is missed whole, or a pause that is bridged, has no such "
        "edge. The outermost bars hold all beyond them.",
        x_label="Early (−) or late (+), ms",
        y_label="Share, %",
        x_marks={"on time": 0.0},
    )
