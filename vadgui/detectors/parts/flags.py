"""What the detectors share that come from a library and give only a yes or a no for each frame."""

import ctypes
import ctypes.util
import functools
import sys
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from vadgui.detectors.contract import Decision, Detector, Signal, Trace
from vadgui.detectors.parameters import Settings
from vadgui.dsp.blocks import frame_blocks
from vadgui.dsp.grid import FRAME_RATE, frame_times


@functools.cache
def system_library(name: str) -> ctypes.CDLL | None:
    with suppress(OSError):
        found = f"lib{name}.so.0" if sys.platform == "linux" else ctypes.util.find_library(name)
        return ctypes.CDLL(found) if found else None
    return None


def flags_of(signal: Signal, length: int, is_speech: Callable[[bytes], bool]) -> np.ndarray:
    """Ask about each frame of `length` samples, as 16-bit PCM.

    A mix beyond full scale is scaled, not clipped.
    """
    samples = signal.samples
    scale = 32767 / max(float(samples.max()), -float(samples.min()), 1.0)
    flags = np.empty(-(-len(samples) // length), bool)
    for first, stop in frame_blocks(len(flags), signal.progress):
        piece = np.round(samples[first * length : stop * length] * scale).astype(np.int16)
        rows = np.pad(piece, (0, -len(piece) % length)).reshape(-1, length)
        flags[first:stop] = [is_speech(row.tobytes()) for row in rows]
    return flags


def spread(flags: np.ndarray, signal: Signal, length: int) -> np.ndarray:
    """From frames of `length` samples to the 10 ms grid."""
    index = np.arange(signal.frames) * (signal.sample_rate // FRAME_RATE) // length
    return flags[np.minimum(index, len(flags) - 1)]


class FlagDetector(Detector):
    """Its analysis is a flag for each 10 ms frame, so its ROC has one point."""

    def decide(self, analysis: np.ndarray, settings: Settings) -> Decision:
        score = analysis.astype(float)
        return Decision(
            score, analysis, {"flag": Trace(frame_times(len(score)), score, lane="Flag", hidden=True)}
        )
