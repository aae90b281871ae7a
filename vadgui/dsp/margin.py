"""Kernel PCA and maximum margin clustering."""

from dataclasses import dataclass

import numpy as np

from vadgui.dsp.jit import kernel
from vadgui.imports import import_lock

_ROUNDS, _EPOCHS, _TOLERANCE = 30, 400, 1e-3


@dataclass(frozen=True, eq=False)
class Rbf:
    """The kernel exp(-‖x - y‖² / 2σ²) against a set of points. Inputs are float32 rows."""

    points: np.ndarray
    sigma: float

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        centre = self.points.mean(axis=0)
        ours, theirs = ((each - centre) / np.float32(self.sigma) for each in (self.points, rows))
        halves = [-0.5 * np.einsum("ij,ij->i", each, each) for each in (ours, theirs)]
        # With two more columns, one matrix product gives the whole exponent.
        exponent = (
            np.c_[theirs, halves[1], np.ones_like(halves[1])]
            @ np.c_[ours, np.ones_like(halves[0]), halves[0]].T
        )
        np.clip(exponent, -60, 0, out=exponent)  # subnormal results would be slow
        return np.exp(exponent, out=exponent)


def kernel_pca(matrix: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The points' coordinates along the leading components, and the map from a kernel row to coordinates.

    A new point's coordinates are (its kernel row - the matrix's mean row) @ the map.
    """
    with import_lock:
        from scipy.sparse.linalg import eigsh

    means = matrix.mean(axis=0)
    centred = matrix - means - (means - means.mean())[:, None]
    if len(matrix) <= 4 * count + 20 or np.trace(centred) < 1e-3:
        values, vectors = np.linalg.eigh(centred.astype(float))
    else:
        start = np.random.default_rng(0).standard_normal(len(matrix), np.float32)
        values, vectors = eigsh(centred, count, v0=start, tol=1e-5)
    kept = np.flatnonzero(values > 1e-6 * len(matrix))[-count:]
    values, vectors = values[kept].astype(float), vectors[:, kept].astype(float)
    vectors -= vectors.mean(axis=0)
    return vectors * np.sqrt(values), vectors / np.sqrt(values)


@kernel
def _fit_plane(
    points: np.ndarray, labels: np.ndarray, cost: float, bound: float, order: np.ndarray, duals: np.ndarray
) -> tuple[np.ndarray, float]:
    """Minimise (‖w‖² + b²) / 2 + `cost` Σ hinge with |b| <= `bound`, by coordinate ascent on `duals`."""
    size = points.shape[1]
    weights, offset = np.zeros(size), 0.0
    for i in order:
        offset += duals[i] * labels[i]
        for j in range(size):
            weights[j] += duals[i] * labels[i] * points[i, j]
    for _ in range(_EPOCHS):
        largest = 0.0
        for i in order:
            value, curvature = min(max(offset, -bound), bound), 1.0
            for j in range(size):
                value += weights[j] * points[i, j]
                curvature += points[i, j] ** 2
            change = min(max(duals[i] + (1 - labels[i] * value) / curvature, 0.0), cost) - duals[i]
            duals[i] += change
            offset += change * labels[i]
            for j in range(size):
                weights[j] += change * labels[i] * points[i, j]
            largest = max(largest, abs(change))
        if largest < _TOLERANCE * min(cost, 1.0):
            break
    return weights, min(max(offset, -bound), bound)


def maximum_margin(
    points: np.ndarray, first_guess: np.ndarray, cost: float, balance: float
) -> tuple[np.ndarray, float]:
    """The plane (w, b) of Wu and Zhang's eq. 1, over all labellings of centred `points`.

    The best labels for a plane are the signs of w·x + b. The concave-convex procedure fits a plane to the
    labels and takes its signs in turn, which lowers the objective until they agree. The class balance bound
    is |mean of w·x + b| <= `balance`; without it, one class would take all points.
    """
    points, labels = np.ascontiguousarray(points), np.where(first_guess, 1.0, -1.0)
    duals, order = np.zeros(len(points)), np.random.default_rng(0).permutation(len(points))
    for _ in range(_ROUNDS):
        weights, offset = _fit_plane(points, labels, cost / len(points), balance, order, duals)
        signs = np.where(points @ weights + offset > 0, 1.0, -1.0)
        if np.array_equal(signs, labels):
            break
        duals[signs != labels], labels = 0.0, signs
    return weights, offset
