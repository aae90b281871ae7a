"""A small network over the other detectors' scores."""

import functools
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from vadgui.detectors.contract import Decision, Detector, Moment, Signal, Trace
from vadgui.detectors.figures import Explanation, Figure, Series
from vadgui.detectors.fitted.members import COLUMN_MEMBERS, MEMBERS, MemberFeatures, member_features
from vadgui.detectors.parameters import Parameter, Settings
from vadgui.detectors.parts.bands import RATE
from vadgui.detectors.parts.library import file_version
from vadgui.detectors.parts.thresholding import MEDIAN, stages_of, steadied, threshold_trace
from vadgui.detectors.peers.silero import FITTED_RELEASE, Silero, is_fitted_model, model_command
from vadgui.dsp.blocks import Progress, fill_blocks, part
from vadgui.dsp.grid import frame_times
from vadgui.dsp.network import REACH, Network
from vadgui.dsp.sliding import moving_mean
from vadgui.files import RESOURCES

WEIGHTS = {True: RESOURCES / "fusion.npz", False: RESOURCES / "fusion-classical.npz"}
"""With Silero, and without."""
_CONTRIBUTION_REACH = 5  # frames; our choice, to steady the Drivers lane
_PULL_HELP = "How much lower the log odds of speech would be without this detector."
_MEMBERS_SHARE = 0.8  # of the progress bar; the network takes the rest


@dataclass(frozen=True)
class Fused:
    """`contributions` says for each member how much lower the log odds would be without it."""

    log_odds: np.ndarray
    contributions: dict[str, np.ndarray]
    note: str


@functools.cache
def _network(with_silero: bool) -> Network:
    return Network.load(WEIGHTS[with_silero])


def _note(members: MemberFeatures) -> str:
    if not members.with_silero:
        return "Running without Silero, on the classical weights."
    if is_fitted_model():
        return members.note
    return (
        f"{members.note} The weights were fitted with another model, that of silero-vad {FITTED_RELEASE}, "
        f"so results may be worse. To get it: {model_command()}"
    )


def _fuse(members: MemberFeatures, progress: Progress) -> Fused:
    """Run the network with all members, and once more without each."""
    network = _network(members.with_silero)
    count = len(members.scores)
    names = [name for name in MEMBERS if name != "silero" or members.with_silero]
    # The network was fitted with members dropped at random, so it knows what a column of zeros means.
    masks = [np.ones(len(COLUMN_MEMBERS), bool)]
    masks += [~np.isin(COLUMN_MEMBERS, [name]) for name in names]

    def measure(first: int, stop: int) -> np.ndarray:
        frames = np.arange(first - REACH, stop + REACH).clip(0, count - 1)
        inputs = members.inputs(frames)
        return np.column_stack([network(inputs * mask) for mask in masks])

    with_all, *without_each = fill_blocks(np.empty((count, len(masks)), np.float32), measure, progress).T
    contributions = {
        name: moving_mean(with_all - without, _CONTRIBUTION_REACH)
        for name, without in zip(names, without_each, strict=True)
    }
    return Fused(with_all.astype(float), contributions, _note(members))


def fused_of(signal: Signal, settings: Settings, progress: Progress) -> tuple[MemberFeatures, Fused]:
    """The network's inputs and outputs, computed once for `fusion` and `learned`."""
    members = member_features(signal, settings["silero"] != "never", part(progress, 0, _MEMBERS_SHARE))
    key = ("fused", members.with_silero)
    fused = signal.shared(key, lambda: _fuse(members, part(progress, _MEMBERS_SHARE, 1)))
    return members, fused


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

    def model_version(self) -> str:
        """Both sets of weights, since a parameter chooses between them, and Silero's model."""
        classical = file_version(WEIGHTS[False])
        silero = Silero()
        if silero.missing():
            return classical
        return f"{file_version(WEIGHTS[True])}; {classical}; {silero.model_version()}"

    def analyse(self, signal: Signal, settings: Settings) -> Fused:
        """The log odds of speech in each 10 ms frame.

        1. Run the member detectors, and scale each score s.
        2. Take the low and high levels of s in the surrounding 30 s, and its position between them:
           (2 s - low - high) / (high - low + 0.2).
        3. A network of dilated convolutions reads these and MO-LRT's bands over 0.66 s on either side.
        4. A member's contribution is the fall in the log odds when its inputs are set to 0.
        """
        _, fused = fused_of(signal, settings, signal.progress)
        return fused

    def decide(self, analysis: Fused, settings: Settings) -> Decision:
        """Speech is where the running median of the log odds exceeds the threshold."""
        score = steadied(analysis.log_odds, settings)
        times = frame_times(len(score))
        threshold = settings["threshold"]
        traces = {
            "log_odds": Trace(
                times, score, lane="Log odds", unit="nat", title="Log odds of speech",
                help="The network's output, after the running median. 0 is even odds.",
            ),
            "threshold": threshold_trace(times, threshold, "Log odds"),
        }  # fmt: skip
        for name, values in analysis.contributions.items():
            traces[name] = Trace(
                times, values, lane="Drivers", unit="nat", hidden=True, title=_title(name), help=_PULL_HELP
            )
        steps = {"the network": analysis.log_odds, "the running median": score}
        stages = stages_of(steps, threshold, "the log odds ratio", "nat")
        found = {"threshold": threshold}
        return Decision(score, score > threshold, traces, found=found, note=analysis.note, stages=stages)

    def explain(self, moment: Moment) -> Explanation:
        pulls = {
            _title(name): float(values[moment.frame])
            for name, values in moment.analysis.contributions.items()
        }
        if not pulls:
            return Explanation()
        places = np.arange(len(pulls), dtype=float)
        values = np.array(list(pulls.values()))
        figure = Figure(
            "Each detector's pull",
            [
                Series("Towards speech", places[values > 0], values[values > 0], kind="bars", role="speech"),
                Series("Against", places[values <= 0], values[values <= 0], kind="bars", role="noise"),
            ],
            help=_PULL_HELP,
            y_label="Log odds, nat",
            categories=list(pulls),
        )
        strongest = max(pulls, key=lambda name: abs(pulls[name]))
        way = "towards speech" if pulls[strongest] > 0 else "against speech"
        return Explanation([figure], f"{strongest} pulls hardest, by {abs(pulls[strongest]):.2f} nat {way}.")


def _title(member: str) -> str:
    return MEMBERS[member].configuration.detector.name
