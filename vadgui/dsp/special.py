"""Special functions for two small tables. Importing scipy.special would add 0.2 s to `vadgui detect`."""

import math

import numpy as np

_SHIFT = 12  # from here on, the digamma function's asymptotic series is exact to 1e-11
_NODES = 24  # of the quadrature, which is then exact to rounding up to x = 20


def log_gamma(x: np.ndarray) -> np.ndarray:
    """ln Γ(x), for x > 0."""
    return np.vectorize(math.lgamma, otypes=[float])(x)


def digamma(x: np.ndarray) -> np.ndarray:
    """ψ(x), for x > 0: the asymptotic series at x + n, less the terms of ψ(x + 1) = ψ(x) + 1 / x."""
    y = x + _SHIFT
    square = 1 / (y * y)
    series = np.log(y) - 1 / (2 * y) - square * (1 / 12 - square * (1 / 120 - square / 252))
    return series - sum(1 / (x + step) for step in range(_SHIFT))


def entire_exponential_integral(x: np.ndarray) -> np.ndarray:
    """Ein(x) = E1(x) + ln x + Euler's constant: the integral of (1 - exp(-t)) / t from 0 to x."""
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    return -np.expm1(np.outer(x, nodes + 1) / -2) @ (weights / (nodes + 1))
