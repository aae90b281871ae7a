"""`fusion`, corrected by a logistic regression on the ranges that the user has checked."""

from dataclasses import dataclass, replace

import numpy as np

from vadgui.detectors.contract import Decision, Memory, Signal
from vadgui.detectors.fitted.fusion import Fused, Fusion, fused_of
from vadgui.detectors.fitted.opinions import Opinions
from vadgui.detectors.parameters import Parameter, Settings
from vadgui.dsp.blocks import part
from vadgui.dsp.grid import FRAME_RATE
from vadgui.dsp.sliding import moving_mean

_MOST_FRAMES, _NEWTON_STEPS, _LEAST_FRAMES = 30000, 25, 5
_AMPLE_FRAMES, _SCARCITY_POWER = 2000, 2


@dataclass(frozen=True)
class Corrected(Fused):
    memory: Memory = ()


def _features(opinions: Opinions, fused: Fused) -> np.ndarray:
    """Projects store a weight for each column, so their order and meaning are part of that format."""
    verdict = np.tanh(fused.log_odds / 3).astype(np.float32)[:, None]
    return np.hstack(
        [
            np.full_like(verdict, 2),
            *(2 * moving_mean(verdict, reach) for reach in (0, 10, 25, 50)),
            *(moving_mean(opinions.scores, reach) for reach in (4, 20)),
            moving_mean(opinions.bands, 12),
        ]
    )


def fit_correction(
    features: np.ndarray, offsets: np.ndarray, labels: np.ndarray, penalty: float
) -> np.ndarray:
    """By Newton's method, the w with the least log loss of `offsets + features @ w` + `penalty` ‖w‖² / 2."""
    signs = 2.0 * labels - 1

    def loss(weights: np.ndarray) -> float:
        return float(
            np.logaddexp(0, -signs * (offsets + features @ weights)).sum() + penalty * weights @ weights / 2
        )

    weights = np.zeros(features.shape[1])
    for _ in range(_NEWTON_STEPS):
        chance = (1 + np.tanh((offsets + features @ weights) / 2)) / 2
        curvature = (features.T * (chance * (1 - chance))) @ features + penalty * np.eye(len(weights))
        step = np.linalg.solve(curvature, features.T @ (labels - chance) - penalty * weights)
        before = loss(weights)
        while loss(weights + step) > before and np.abs(step).max() > 1e-9:
            step /= 2
        weights += step
        if np.abs(step).max() < 1e-5:
            break
    return weights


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
        opinions, fused = fused_of(signal, settings, part(signal.progress, 0, 0.9))
        labels = np.full(signal.frames, -1) if signal.reference is None else signal.reference
        speech, other = (np.count_nonzero(labels == value) for value in (1, 0))
        lack = (
            "Nothing is checked"
            if not speech + other
            else f"Too little {'speech' if speech < other else 'non-speech'} is checked"
        )
        enough, without = min(speech, other) >= _LEAST_FRAMES, " " + fused.note
        if not enough and not signal.memory:
            return Corrected(fused.log_odds, {}, f"{lack}, so this is Fusion's result.{without}")
        features = signal.shared(("learned", opinions.with_silero), lambda: _features(opinions, fused))
        if enough:
            known = np.flatnonzero(labels >= 0)
            known = known[:: (stride := len(known) // _MOST_FRAMES + 1)]
            sample = features[known].astype(float), fused.log_odds[known], labels[known]
            # A few seconds are a handful of events, and the most doubtful ones at that: they mislead.
            scarcity = max(_AMPLE_FRAMES / (speech + other), 1) ** _SCARCITY_POWER
            weights = fit_correction(*sample, settings["caution"] * scarcity / stride)
            note = f"Learned from {(speech + other) / FRAME_RATE:.1f} s of checked ranges."
        else:
            weights = np.resize(np.pad(signal.memory, (0, features.shape[1])), features.shape[1])
            note = f"{lack} here, so it uses what it learned before."
        correction = np.einsum("ij,j->i", features, weights)
        return Corrected(fused.log_odds + correction, {}, note + without, tuple(weights.tolist()))

    def decide(self, analysis: Fused, settings: Settings) -> Decision:
        assert isinstance(analysis, Corrected)
        return replace(super().decide(analysis, settings), memory=analysis.memory)
