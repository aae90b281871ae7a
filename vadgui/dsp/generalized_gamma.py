"""On-line generalized gamma models of the DFT coefficients of noisy speech and of noise.

Equation numbers are those of Shin, Chang and Kim, "Voice activity detection based on a family of parametric
distributions". A coefficient's real and imaginary part enter as a pair, under the same γ.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np

from vadgui.dsp.jit import kernel
from vadgui.imports import import_lock

LEAST_GAMMA, MOST_GAMMA = 0.2, 2.5
LEAST_GAP, MOST_GAP = 0.03, 12.0
"""The bounds of log S1 - S2, which keep η between about 0.07 and 17."""
RATIO, ABSENCE, SHAPES = 0, 1, slice(2, 6)
_STEPS = 4096
_S1, _S2, _S3, _GAMMA = range(4)


def _log_constant(eta: np.ndarray) -> np.ndarray:
    with import_lock:
        from scipy.special import gammaln

    return eta * np.log(eta) - gammaln(eta)


@functools.cache
def _tables(fixed_eta: float) -> np.ndarray:
    """η by eq. 8, and η log η - log Γ(η), at even steps of 1 / (log S1 - S2), in which η is almost linear."""
    with import_lock:
        from scipy.special import digamma

    etas = np.geomspace(0.01, 40, 20000)
    eta = np.interp(np.arange(_STEPS + 2) / _STEPS / LEAST_GAP, 1 / (np.log(etas) - digamma(etas)), etas)
    eta = np.full_like(eta, fixed_eta) if fixed_eta else eta
    return np.c_[eta, _log_constant(eta)]


@kernel
def _follow(
    logs: np.ndarray,
    state: np.ndarray,
    forgetting: tuple[float, float],
    learning: tuple[float, float],
    sharpness: float,
    one_sided: bool,
    table: np.ndarray,
    out: np.ndarray,
) -> None:
    bins = logs.shape[1]
    fresh, density, etas = np.empty((2, 3, bins)), np.empty((2, bins)), np.empty((2, bins))
    for frame in range(len(logs)):
        for model in range(2):
            for k in range(bins):
                gamma, log_mean = state[model, _GAMMA, k], math.log(state[model, _S1, k])
                real, imaginary = gamma * logs[frame, k, 0], gamma * logs[frame, k, 1]
                first, second = math.exp(real), math.exp(imaginary)
                fresh[model, _S1, k] = (first + second) / 2
                fresh[model, _S2, k] = (real + imaginary) / 2
                fresh[model, _S3, k] = (first * real + second * imaginary) / 2
                position = _STEPS * LEAST_GAP / min(max(log_mean - state[model, _S2, k], LEAST_GAP), MOST_GAP)
                row = int(position)
                eta = table[row, 0] + (position - row) * (table[row + 1, 0] - table[row, 0])
                constant = table[row, 1] + (position - row) * (table[row + 1, 1] - table[row, 1])
                # Eq. 12 with β = η / S1 (eq. 9), less the terms that both models share.
                spread = real + imaginary - 2 * log_mean - (first + second) / state[model, _S1, k]
                density[model, k], etas[model, k] = 2 * (math.log(gamma) + constant) + eta * spread, eta
        ratio = 0.0
        for k in range(bins):
            own = density[0, k] - density[1, k]  # eq. 15
            quieter = state[0, _S2, k] * state[1, _GAMMA, k] < state[1, _S2, k] * state[0, _GAMMA, k]
            ratio += min(own, 0.0) if one_sided and quieter else own
        absence = 1 / (1 + math.exp(min(sharpness * ratio, 700.0)))  # eq. 13
        out[frame, RATIO], out[frame, ABSENCE] = ratio / bins, absence
        for model in range(2):
            weight = absence if model else 1.0
            share, step = 1 - (1 - forgetting[model] * weight) ** 2, 2 * learning[model] * weight
            for row in range(3):
                for k in range(bins):
                    state[model, row, k] += share * (fresh[model, row, k] - state[model, row, k])  # eq. 7, 14
            for k in range(bins):
                slope = (
                    1 / etas[model, k] + state[model, _S2, k] - state[model, _S3, k] / state[model, _S1, k]
                )
                moved = state[model, _GAMMA, k] + step * slope  # eq. 10, 11
                state[model, _GAMMA, k] = min(max(moved, LEAST_GAMMA), MOST_GAMMA)
            out[frame, 2 + model], out[frame, 4 + model] = state[model, _GAMMA].mean(), etas[model].mean()


@dataclass(frozen=True)
class Adaptation:
    """The pairs hold λ and μ for the speech model, then for the noise model.

    The speech absence probability takes the summed log ratio times `sharpness`. With `one_sided`, a bin whose
    speech model is quieter than its noise model never speaks for speech. `eta` fixes η unless it is 0.
    """

    forgetting: tuple[float, float]
    learning: tuple[float, float]
    sharpness: float
    one_sided: bool
    eta: float


class GammaModels:
    """Both models start from `start`, with γ = 1. Inputs hold log |x|, in the shape (frames, bins, 2)."""

    def __init__(self, start: np.ndarray, adaptation: Adaptation) -> None:
        sizes = np.exp(start, dtype=float)
        moments = [each.mean(axis=(0, 2), dtype=float) for each in (sizes, start, sizes * start)]
        self._state = np.array([[*moments, np.ones(start.shape[1])]] * 2)
        self._adaptation = adaptation

    def follow(self, logs: np.ndarray) -> np.ndarray:
        """For each frame `RATIO` (mean over bins), `ABSENCE` and the mean `SHAPES`: γs, γn, ηs, ηn."""
        out, how = np.empty((len(logs), 6)), self._adaptation
        _follow(
            logs,
            self._state,
            how.forgetting,
            how.learning,
            how.sharpness,
            how.one_sided,
            _tables(how.eta),
            out,
        )
        return out
