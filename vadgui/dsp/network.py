"""A small network of dilated convolutions over time, from plain arrays."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

DILATIONS = (1, 2, 4, 8, 16, 32, 3)
REACH = sum(DILATIONS)
"""How many frames on either side bear on a frame's output."""


@dataclass(frozen=True, eq=False)
class Network:
    """`entry` and `exit` are matrices with their biases as a last row.

    Each of `layers` is such a matrix over three taps, whose rectified output is added to the centre tap.
    """

    entry: np.ndarray
    layers: np.ndarray
    exit: np.ndarray

    @classmethod
    def load(cls, path: Path) -> "Network":
        with np.load(path, allow_pickle=False) as arrays:
            return cls(*(arrays[name].astype(np.float32) for name in ("entry", "layers", "exit")))

    def __call__(self, inputs: np.ndarray) -> np.ndarray:
        """One value for each row of `inputs`, except the first and last `REACH`."""
        state = inputs @ self.entry[:-1] + self.entry[-1]
        for dilation, layer in zip(DILATIONS, self.layers, strict=True):
            count, taps = len(state) - 2 * dilation, layer[:-1].reshape(3, state.shape[1], -1)
            total = sum(state[k * dilation :][:count] @ taps[k] for k in range(3)) + layer[-1]
            state = state[dilation:][:count] + np.maximum(total, 0)
        return (state @ self.exit[:-1] + self.exit[-1])[:, 0]
