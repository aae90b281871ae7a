"""A small network over the other detectors' scores."""

import functools
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from vadgui.detectors.contract import Decision, Detector, Signal, Trace
from vadgui.detectors.fitted.opinions import OWNERS, VOICES, Opinions, opinions_of
from vadgui.detectors.parameters import Parameter, Settings
from vadgui.detectors.parts.bands import RATE
from vadgui.detectors.parts.thresholding import MEDIAN, by_threshold, steadied
from vadgui.dsp.blocks import Progress, fill_blocks, part
from vadgui.dsp.grid import frame_times
from vadgui.dsp.network import REACH, Network
from vadgui.dsp.sliding import moving_mean
from vadgui.files import RESOURCES

WEIGHTS = {True: RESOURCES / "fusion.npz", False: RESOURCES / "fusion-classical.npz"}
"""With Silero, and without."""


@dataclass(frozen=True)
class Fused:
    """`pulls` says for each voice how much lower the log odds would be without it."""

    log_odds: np.ndarray
    pulls: dict[str, np.ndarray]
    note: str


@functools.cache
def _network(with_silero: bool) -> Network:
    return Network.load(WEIGHTS[with_silero])


def _fuse(opinions: Opinions, progress: Progress) -> Fused:
    network, count = _network(opinions.with_silero), len(opinions.scores)
    names = [name for name in VOICES if name != "silero" or opinions.with_silero]
    # The network was fitted with voices silenced at random, so it knows what a column of zeros means.
    masks = [OWNERS >= 0, *(list(VOICES).index(name) != OWNERS for name in names)]

    def measure(first: int, stop: int) -> np.ndarray:
        inputs = opinions.inputs(np.arange(first - REACH, stop + REACH).clip(0, count - 1))
        return np.column_stack([network(inputs * mask) for mask in masks])

    outputs = fill_blocks(np.empty((count, len(masks)), np.float32), measure, progress).T
    pulls = {name: moving_mean(outputs[0] - each, 5) for name, each in zip(names, outputs[1:], strict=True)}
    note = opinions.note if opinions.with_silero else "Running without Silero, on the classical weights."
    return Fused(outputs[0].astype(float), pulls, note)


def fused_of(signal: Signal, settings: Settings, progress: Progress) -> tuple[Opinions, Fused]:
    opinions = opinions_of(signal, settings["silero"] != "never", part(progress, 0, 0.8))
    key = ("fused", opinions.with_silero)
    return opinions, signal.shared(key, lambda: _fuse(opinions, part(progress, 0.8, 1)))


class Fusion(Detector):
    id = "fusion"
    name = "Fusion"
    summary = (
        "A small network that weighs Silero, MO-LRT, AR-GARCH, the generalized gamma test, MMC, LTSV and the "
        "level against each other over time. The best choice in noise; it costs all of them together."
    )
    sample_rate = RATE
    parameters: ClassVar[tuple[Parameter, ...]] = (
        Parameter(
            "threshold", 0.0, -8.0, 8.0, unit="nat", stage="decide",
            help="Speech is where the log odds exceed this. 0 is even odds.",
        ),
        replace(MEDIAN, default=110),
        Parameter(
            "silero", "if installed", choices=("if installed", "never"), title="Use Silero",
            help="Without Silero, a second set of weights takes the classical detectors alone.",
        ),
    )  # fmt: skip

    def analyse(self, signal: Signal, settings: Settings) -> Fused:
        return fused_of(signal, settings, signal.progress)[1]

    def decide(self, analysis: Fused, settings: Settings) -> Decision:
        score = steadied(analysis.log_odds, settings)
        times = frame_times(len(score))
        pulls = {
            name: Trace(times, pull, lane="Drivers", unit="nat") for name, pull in analysis.pulls.items()
        }
        decision = by_threshold(score, settings["threshold"], "log_odds", "Log odds", "nat")
        return replace(decision, traces={**decision.traces, **pulls}, note=analysis.note)
