"""Mousazadeh and Cohen's Table III: batch estimation of an AR(2)-GARCH(1,1) process in white noise."""

import numpy as np
from scipy.optimize import minimize

from benchmarks.common import in_parallel, table
from vadgui.dsp.jit import kernel

PROCESSES, RUNS, LENGTH, SNRS = 10, 50, 1024, (5, 10)
_STATIONARY = {"type": "ineq", "fun": lambda theta: 0.999 - theta[1] - theta[2]}
_BOUNDS = [(1e-4, None), (0, 1), (0, 1), (-0.999, 0.999), (-0.999, 0.999)]


def _coefficients(theta: np.ndarray) -> np.ndarray:
    """β0, β1, β2, and α1, α2 from the reflection coefficients by eq. 23."""
    return np.r_[theta[:3], -theta[3] * (1 + theta[4]), -theta[4]]


@kernel
def _cost(model: np.ndarray, noisy: np.ndarray, noise_variance: float) -> float:
    """The mean negative log likelihood under eq. 13, 14, 16 and 37."""
    beta0, beta1, beta2, alpha1, alpha2 = model
    last = before_last = total = 0.0
    innovation = variance = beta0
    for sample in noisy:
        variance = beta0 + beta1 * innovation + beta2 * variance
        predicted, spread = alpha1 * last + alpha2 * before_last, variance + noise_variance
        gain, error = variance / spread, sample - predicted
        total += np.log(spread) + error**2 / spread
        innovation, before_last, last = (
            gain * noise_variance + (gain * error) ** 2,
            last,
            predicted + gain * error,
        )
    return total / len(noisy) / 2


def estimate(noisy: np.ndarray, noise_variance: float) -> np.ndarray:
    """Eq. 24, by sequential quadratic programming."""
    first, second = (np.mean(noisy[lag:] * noisy[:-lag]) / np.mean(noisy**2) for lag in (1, 2))
    reflections = np.clip([-first, (first**2 - second) / (1 - first**2)], -0.99, 0.99)
    start = np.r_[0.4 * np.var(noisy) * np.prod(1 - reflections**2), 0.3, 0.3, reflections]
    found = minimize(
        lambda theta: _cost(_coefficients(theta), noisy, noise_variance),
        start, method="SLSQP", bounds=_BOUNDS, constraints=_STATIONARY,
    )  # fmt: skip
    return _coefficients(found.x)


def _variances(model: np.ndarray, squares: np.ndarray) -> np.ndarray:
    """Eq. 35."""
    from scipy.signal import lfilter

    return lfilter([1], [1, -model[2]], model[0] + model[1] * squares)


def errors_of(process: int) -> np.ndarray:
    """Eq. 33 and 34 for the clean estimate, then the naive ones, then the noise-aware ones."""
    random, errors = np.random.default_rng(process), []
    while (betas := random.random(3))[1:].sum() >= 1:
        continue
    truth = _coefficients(np.r_[betas, random.uniform(-1, 1, 2)])
    for _ in range(RUNS):
        clean, squares, variance = np.zeros(LENGTH + 2), np.zeros(LENGTH + 2), truth[0]
        for t, draw in enumerate(random.standard_normal(LENGTH), 2):
            variance = truth[0] + truth[1] * squares[t - 1] + truth[2] * variance
            clean[t], squares[t] = (
                truth[3] * clean[t - 1] + truth[4] * clean[t - 2] + draw * variance**0.5,
                draw**2 * variance,
            )
        powers = [np.var(clean) / 10 ** (snr / 10) for snr in SNRS]
        noisy = [clean + power**0.5 * random.standard_normal(len(clean)) for power in powers]
        found = [estimate(each, 0.0) for each in (clean, *noisy)] + list(map(estimate, noisy, powers))
        errors.append(
            [
                [
                    *((each - truth) / truth) ** 2,
                    np.mean((_variances(each, squares) - _variances(truth, squares)) ** 2),
                ]
                for each in found
            ]
        )
    return np.mean(errors, axis=0)


def report() -> None:
    errors = in_parallel(errors_of, [(process,) for process in range(PROCESSES)])
    head = ["", "Clean", *(f"{kind}, {snr} dB" for kind in ("Naive", "Noise-aware") for snr in SNRS)]
    for title, over_processes in (("mean", np.mean), ("median", np.median)):
        rows = zip(("β0", "β1", "β2", "α1", "α2", "σ²"), over_processes(errors, axis=0).T, strict=True)
        table(
            f"AR-GARCH, Table III: squared error, {title} over processes",
            head,
            ([n, *r] for n, r in rows),
            ".3g",
        )
