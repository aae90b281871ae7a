"""`fusion`, corrected by a logistic regression on the ranges that the user has checked."""

from dataclasses import dataclass, replace

import numpy as np

from vadgui.detectors.contract import Decision, Memory, Signal
from vadgui.detectors.fitted.fusion import Fused, Fusion, fused_of
from vadgui.detectors.fitted.members import MemberFeatures
from vadgui.detectors.parameters import Parameter, Settings
from vadgui.dsp.blocks import part
from vadgui.dsp.grid import FRAME_RATE
from vadgui.dsp.sliding import moving_mean

# All constants are our choices.
_LEAST_FRAMES = 5  # of each class, to fit at all
_MOST_FRAMES = 30000  # more checked frames are thinned out, to keep a refit quick
# A few seconds are a handful of events, and the most doubtful ones at that: they mislead. So with n checked
# frames, fewer than ample, the penalty grows by (ample / n) to this power.
_AMPLE_FRAMES = 20 * FRAME_RATE
_SCARCITY_POWER = 2
_NEWTON_STEPS = 25  # at most
_CONVERGED_STEP = 1e-5
_LEAST_STEP = 1e-9  # ends the halving of a step that does not lower the loss
_FUSION_SHARE = 0.9  # of the progress bar
# The features. Projects store a weight for each, so these values are part of that format.
_LOG_ODDS_UNIT = 3  # nat; well beyond it, fusion's verdict is ±1
_VERDICT_GAIN = 2  # a larger feature is penalised less, so shifting or widening the verdict comes first
_VERDICT_REACHES = (0, 10, 25, 50)  # frames on either side, as are the next two
_SCORE_REACHES = (4, 20)
_BAND_REACH = 12


@dataclass(frozen=True)
class Corrected(Fused):
    """`memory` holds the weights of the correction."""

    memory: Memory = ()


def _features(members: MemberFeatures, fused: Fused) -> np.ndarray:
    """A constant, and moving means of fusion's verdict, of the members' scores and of the bands.

    Projects store a weight for each column, so their order and meaning are part of that format.
    """
    verdict = np.tanh(fused.log_odds / _LOG_ODDS_UNIT).astype(np.float32)[:, None]
    columns = [np.full_like(verdict, _VERDICT_GAIN)]
    columns += [_VERDICT_GAIN * moving_mean(verdict, reach) for reach in _VERDICT_REACHES]
    columns += [moving_mean(members.scores, reach) for reach in _SCORE_REACHES]
    columns.append(moving_mean(members.bands, _BAND_REACH))
    return np.hstack(columns)


def fit_correction(
    features: np.ndarray, offsets: np.ndarray, labels: np.ndarray, penalty: float
) -> np.ndarray:
    """By Newton's method, the w with the least log loss of `offsets + features @ w` + `penalty` ‖w‖² / 2."""
    signs = 2.0 * labels - 1

    def loss(weights: np.ndarray) -> float:
        log_loss = np.logaddexp(0, -signs * (offsets + features @ weights)).sum()
        return float(log_loss + penalty * weights @ weights / 2)

    weights = np.zeros(features.shape[1])
    for _ in range(_NEWTON_STEPS):
        log_odds = offsets + features @ weights
        probability = (1 + np.tanh(log_odds / 2)) / 2  # the logistic function, without overflow
        descent = features.T @ (labels - probability) - penalty * weights
        hessian = (features.T * (probability * (1 - probability))) @ features + penalty * np.eye(len(weights))
        step = np.linalg.solve(hessian, descent)
        before = loss(weights)
        while loss(weights + step) > before and np.abs(step).max() > _LEAST_STEP:
            step /= 2
        weights += step
        if np.abs(step).max() < _CONVERGED_STEP:
            break
    return weights


def _fit_to_checked(
    features: np.ndarray, log_odds: np.ndarray, labels: np.ndarray, caution: float
) -> np.ndarray:
    """The correction's weights, from the frames whose label is not -1."""
    checked = np.flatnonzero(labels >= 0)
    scarcity = max(_AMPLE_FRAMES / len(checked), 1) ** _SCARCITY_POWER
    stride = len(checked) // _MOST_FRAMES + 1
    sample = checked[::stride]
    penalty = caution * scarcity / stride
    return fit_correction(features[sample].astype(float), log_odds[sample], labels[sample], penalty)


def _stored_weights(memory: Memory, count: int) -> np.ndarray:
    """Exactly `count` weights; those that were not stored are 0."""
    return np.pad(memory, (0, count))[:count]


def _shortage(speech_frames: int, other_frames: int) -> str:
    """Why the checked frames are too few to learn from, or "" if they are enough."""
    if min(speech_frames, other_frames) >= _LEAST_FRAMES:
        return ""
    if speech_frames + other_frames == 0:
        return "Nothing is checked"
    scarcer = "speech" if speech_frames < other_frames else "non-speech"
    return f"Too little {scarcer} is checked"


class Learned(Fusion):
    id = "learned"
    name = "Learned"
    summary = (
        "Fusion, adapted to this recording from the ranges that you have checked. "
        "It proposes labels for the rest, and its scores leave out what it learned from."
    )
    checked_only = True
    parameters = (
        *Fusion.parameters,
        Parameter(
            "caution", 100.0, 1.0, 1e4, log=True,
            help="How firmly it holds to Fusion's view. While under 20 s are checked, it holds more firmly.",
        ),
    )  # fmt: skip

    def uses_reference(self, settings: Settings) -> bool:
        return True

    def analyse(self, signal: Signal, settings: Settings) -> Corrected:
        """Fusion's log odds z(t), plus the correction w·x(t) from each frame's features x.

        Over the checked frames, with their labels as y = ±1, w minimises
        Σ log(1 + exp(-y (z + w·x))) + λ ‖w‖² / 2, where λ is `caution`, raised while little is checked.
        With too few frames of a class, w is what was learned on another recording, or else 0.
        """
        members, fused = fused_of(signal, settings, part(signal.progress, 0, _FUSION_SHARE))
        labels = np.full(signal.frames, -1) if signal.reference is None else signal.reference
        speech_frames = int(np.count_nonzero(labels == 1))
        other_frames = int(np.count_nonzero(labels == 0))
        shortage = _shortage(speech_frames, other_frames)
        if shortage and not signal.memory:
            return Corrected(fused.log_odds, {}, f"{shortage}, so this is Fusion's result. {fused.note}")
        features = signal.shared(("learned", members.with_silero), lambda: _features(members, fused))
        if shortage:
            weights = _stored_weights(signal.memory, features.shape[1])
            note = f"{shortage} here, so it uses what it learned before."
        else:
            weights = _fit_to_checked(features, fused.log_odds, labels, settings["caution"])
            note = f"Learned from {(speech_frames + other_frames) / FRAME_RATE:.1f} s of checked ranges."
        correction = np.einsum("ij,j->i", features, weights)
        return Corrected(fused.log_odds + correction, {}, f"{note} {fused.note}", tuple(weights.tolist()))

    def decide(self, analysis: Fused, settings: Settings) -> Decision:
        """As `fusion` decides, on the corrected log odds. The weights go along, to be stored."""
        assert isinstance(analysis, Corrected)
        return replace(super().decide(analysis, settings), memory=analysis.memory)
