"""The other detectors' scores as the inputs of `fusion` and `learned`.

The fitted weights depend on all of this, the detectors' defaults included. After a change, fit them again.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from vadgui.detectors.baselines.energy import Energy
from vadgui.detectors.baselines.molrt import MoLrt
from vadgui.detectors.configuration import Configuration
from vadgui.detectors.contract import Detector, Signal
from vadgui.detectors.papers.argarch import ArGarch
from vadgui.detectors.papers.ggd import GeneralizedGamma
from vadgui.detectors.papers.ltsv import Ltsv
from vadgui.detectors.papers.mmc import Mmc
from vadgui.detectors.parts.bands import bands_of
from vadgui.detectors.parts.noise_model import profile_of
from vadgui.detectors.peers.silero import Silero
from vadgui.dsp.blocks import Progress, fill_blocks, part
from vadgui.dsp.grid import FRAME_RATE

Scale = Callable[[np.ndarray], np.ndarray]


def _with(kind: type[Detector], **changes: float) -> Configuration:
    return Configuration.preset(kind()).changed(changes)


def _ratio(score: np.ndarray) -> np.ndarray:
    return np.arcsinh(score / 0.03) / 2 - 1


def _logit(score: np.ndarray) -> np.ndarray:
    return np.log((score + 1e-4) / (1.0001 - score)) / 3


# Little smoothing: the model has its own context. Only decision settings differ from the defaults, so the
# analyses are shared with those in the window.
VOICES: dict[str, tuple[Configuration, Scale]] = {
    "silero": (_with(Silero), _logit),
    "molrt": (_with(MoLrt, reach=0, median_ms=0, ceiling=1e6), _ratio),
    "argarch": (_with(ArGarch, median_ms=0, overlap=0.5), _ratio),
    "ggd": (_with(GeneralizedGamma, median_ms=0, smoothing=0.5), _ratio),
    "mmc": (_with(Mmc, median_ms=0, guard=0), lambda score: np.clip(score, -3, 3)),
    "ltsv": (_with(Ltsv, vote=50), lambda score: np.maximum(score, -4) + 2),
    "energy": (_with(Energy, reach=0, median_ms=0), lambda decibels: np.maximum(decibels, -60) / 15 + 1),
}
BAND_GROUPS = 4
OWNERS = np.r_[np.tile(np.arange(len(VOICES)), 4), [1] * BAND_GROUPS]
"""For each column of `Opinions.inputs`, the index of the voice that it comes from."""
_WINDOW, _HOP = 30 * FRAME_RATE, 5 * FRAME_RATE


@dataclass(frozen=True)
class Opinions:
    """A row for each frame: the voices' scaled scores, and MO-LRT's log ratios in 16 bands.

    `ranges` holds each score's low and high level around each of the `anchors`. Without Silero, its column is
    0.
    """

    scores: np.ndarray
    bands: np.ndarray
    anchors: np.ndarray
    ranges: np.ndarray
    with_silero: bool
    note: str

    def inputs(self, frames: np.ndarray) -> np.ndarray:
        """Each score as it is, its levels nearby in the recording, its place between them, and the bands."""
        scores = self.scores[frames]
        low, high = (
            np.array([np.interp(frames, self.anchors, each) for each in side]).T for side in self.ranges
        )
        place = np.clip((2 * scores - low - high) / (high - low + 0.2), -3, 3)
        groups = self.bands[frames].reshape(len(frames), BAND_GROUPS, -1).mean(axis=2)
        return np.hstack([scores, low, high, place, groups], dtype=np.float32)


def _gather(signal: Signal, with_silero: bool, progress: Progress) -> Opinions:
    shares, scores, notes = np.zeros(len(VOICES)), np.zeros((signal.frames, len(VOICES)), np.float32), []

    def listen(index: int, name: str) -> None:
        def watch(share: float) -> None:
            shares[index] = max(shares[index], share)
            progress(float(shares.mean()))

        if name != "silero" or with_silero:
            result = signal.result_of(VOICES[name][0], watch)
            loud = 10 * math.log10(profile_of(signal).loud) if name == "energy" else 0
            scores[:, index] = VOICES[name][1](result.score - loud)
            notes.append(result.note)

    with ThreadPoolExecutor(3, "vadgui voices") as pool:
        list(pool.map(listen, range(len(VOICES)), VOICES))
    finishing = part(progress, 1, 1)
    ratios = bands_of(signal, VOICES["molrt"][0].settings, finishing).ratios
    bands = fill_blocks(np.empty_like(ratios), lambda first, stop: _ratio(ratios[first:stop]), finishing)
    firsts = np.arange(0, max(signal.frames - _WINDOW, 0) + _HOP, _HOP).clip(
        0, max(signal.frames - _WINDOW, 0)
    )
    ranges = np.stack(
        [np.quantile(scores[first : first + _WINDOW], [0.1, 0.9], axis=0) for first in firsts], 2
    )
    return Opinions(scores, bands, firsts + _WINDOW / 2, ranges, with_silero, "".join(notes))


def opinions_of(signal: Signal, use_silero: bool, progress: Progress) -> Opinions:
    """`signal` must be at the rate of the bands."""
    with_silero = use_silero and not VOICES["silero"][0].detector.missing()
    return signal.shared(("opinions", with_silero), lambda: _gather(signal, with_silero, progress))
