"""Our guard. A plane finds two classes in any recording, even in one of noise alone or of speech alone."""

import numpy as np

from vadgui.detectors.contract import Signal
from vadgui.detectors.parameters import Parameter
from vadgui.detectors.parts.bands import Bands
from vadgui.dsp.sliding import moving_mean

GUARD = Parameter(
    "guard", 1.5, 0.0, 3.0, stage="decide",
    help="Pulls the margin down where the spectrum is that of steady noise, and up where it "
    "stands far above it. Without this, any recording has two classes.",
)  # fmt: skip

_REACH = 8
"""Frames on either side: about a syllable in all."""
_STEADY_NOISE = 0.035
"""A mean log ratio below this is taken for steady noise."""
_SURELY_SPEECH = 1.0
"""A mean log ratio above this is taken for speech."""
_LEAST_LOG_RATIO = 1e-3
"""The mean log ratio can be 0 or less, which has no logarithm."""
_SLOPE = 5
"""Makes the pull set in steeply: it reaches 1 about a quarter beyond either bound."""


def guard_pull(signal: Signal, bands: Bands) -> np.ndarray:
    """Negative below `_STEADY_NOISE`, positive above `_SURELY_SPEECH`, and 0 between them."""
    log_ratio = np.maximum(moving_mean(np.arcsinh(bands.ratio), _REACH), _LEAST_LOG_RATIO)
    within_bounds = np.clip(log_ratio, _STEADY_NOISE, _SURELY_SPEECH)
    excess = np.log(log_ratio / within_bounds)
    return np.arcsinh(_SLOPE * excess)
