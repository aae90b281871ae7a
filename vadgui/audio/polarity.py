"""Noticing channels that cancel in their mix, as when one is wired the wrong way round."""

import numpy as np

_STRIDE = 17
"""Every so many samples are enough for a covariance."""
_CANCELLING_SHARE = 0.25
"""Of the power that the mix of unrelated channels would have."""


class Polarity:
    """Gathers the covariance C of the channels. They cancel if sum(C) < 0.25 trace(C)."""

    def __init__(self, channels: int) -> None:
        self._count = 0
        self._sums = np.zeros(channels)
        self._products = np.zeros((channels, channels))

    def add(self, block: np.ndarray) -> None:
        """Of shape (samples, channels)."""
        with np.errstate(invalid="ignore", over="ignore"):
            some = np.ascontiguousarray(block[::_STRIDE].T, float)
            self._count += some.shape[1]
            self._sums += some.sum(axis=1)
            self._products += some @ some.T

    def inverted(self) -> tuple[int, ...]:
        """The channels to turn over so that the mix keeps its sound. Empty if it does so as it is."""
        if not np.isfinite(self._products).all():
            return ()
        means = self._sums / self._count
        covariance = self._products / self._count - np.outer(means, means)
        if not covariance.sum() < _CANCELLING_SHARE * covariance.trace():
            return ()
        opposed = covariance[np.argmax(covariance.diagonal())] < 0
        if opposed[0]:
            opposed = ~opposed
        return tuple(np.flatnonzero(opposed).tolist())
