"""Mel band powers of 16 kHz audio, and three views of them that do not depend on the level."""

import functools
from dataclasses import dataclass

import numpy as np

from vadgui.dsp.blocks import Progress, quietly, sample_blocks
from vadgui.dsp.framing import Framing, power
from vadgui.imports import import_lock

RATE = 16000
FRAMING = Framing(length=512, hop=160, dft_size=512)
BANDS = 64
VIEWS = 3
STEP = 8
"""The surroundings of a frame are measured once for this many frames."""
_LOWEST_HZ = 40  # the bands then leave out the two DFT bins that a DC offset reaches
_HIGHEST_HZ = 7600  # below the edge of any resampler's pass band
_LEAST_VARIANCE = 1e-60  # keeps the gain within float32
SILENCE = 1e-10
"""Added to every power, for a signal whose variance is 1."""

# All our choice. Reaches are in steps, to either side.
_MEAN_REACH = 32
_SMOOTHING_REACH = 1
_FLOOR_REACH = 20
_DEPTH = 1e-6  # nothing is told apart more than 60 dB below the surrounding level
REACH = 2 * _MEAN_REACH * STEP
"""How many frames to either side a `Spectrum` looks."""


def band_edges() -> np.ndarray:
    """In Hz, evenly spaced in ln(1 + f / 700). Band b rises from edge b and falls to edge b + 2."""
    return np.geomspace(700 + _LOWEST_HZ, 700 + _HIGHEST_HZ, BANDS + 2) - 700


@functools.cache
def _filters() -> np.ndarray:
    """Triangles that each sum to 1; shape (bins, bands)."""
    hertz = np.fft.rfftfreq(FRAMING.dft_size, 1 / RATE)
    edges = band_edges()
    triangles = np.column_stack([np.interp(hertz, edges[b : b + 3], [0, 1, 0]) for b in range(BANDS)])
    return (triangles / triangles.sum(axis=0)).astype(np.float32)


def unit_gain(samples: np.ndarray, progress: Progress = quietly) -> float:
    """The gain that gives a variance of 1, or 0 for a constant signal."""
    total = squares = 0.0
    for first, stop in sample_blocks(len(samples), progress):
        block = samples[first:stop] - np.float64(samples[0])
        total += block.sum()
        squares += block @ block
    variance = squares / len(samples) - (total / len(samples)) ** 2
    return variance**-0.5 if variance > _LEAST_VARIANCE else 0.0


def band_powers(samples: np.ndarray, first: int, stop: int, gain: float) -> np.ndarray:
    """Of the signal times `gain`; shape (stop - first, bands)."""
    return power(FRAMING.spectra(samples, first, stop, gain)) @ _filters()


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Band powers of shape (steps, frames of a step, bands), and each step's surroundings."""

    powers: np.ndarray
    level: np.ndarray
    """L: the mean power of all bands in the surrounding 5 s."""
    mean_log: np.ndarray
    """M: the band's mean log power in those 5 s."""
    log_floor: np.ndarray
    """ln F: the band's least mean log power over 0.24 s in the surrounding 3 s."""

    @classmethod
    def of(cls, powers: np.ndarray) -> "Spectrum":
        """From (frames, bands), with whole steps of frames. The surroundings are mirrored at the ends."""
        with import_lock:
            from scipy.ndimage import minimum_filter1d, uniform_filter1d

        def around(values: np.ndarray, reach: int) -> np.ndarray:
            return uniform_filter1d(values, 2 * reach + 1, axis=0)

        in_steps = powers.reshape(-1, STEP, BANDS)
        step_powers = in_steps.mean(axis=1, keepdims=True) + SILENCE
        level = np.maximum(around(step_powers.mean(axis=2, keepdims=True), _MEAN_REACH), SILENCE)
        logs = np.log(step_powers + _DEPTH * level)
        log_floor = minimum_filter1d(around(logs, _SMOOTHING_REACH), 2 * _FLOOR_REACH + 1, axis=0)
        return cls(in_steps, level, around(logs, _MEAN_REACH), log_floor)

    def __len__(self) -> int:
        """In steps."""
        return len(self.powers)

    def views(self, first: int, stop: int) -> np.ndarray:
        """For those steps; shape (frames, bands, views). With P a band's power plus 1e-6 L:

        0. ln(P / L) / 4 + 1: the shape of the spectrum, and how loud the moment is.
        1. (ln P - M) / 2, which a fixed filter leaves alone.
        2. ln(1 + P / F) / 2 - 1: how far the band stands above its background.
        """
        level = self.level[first:stop]
        powers = self.powers[first:stop] + (SILENCE + _DEPTH * level)
        logs = np.log(powers)
        shape = (logs - (np.log(level) - 4)) / 4
        change = (logs - self.mean_log[first:stop]) / 2
        prominence = np.log(1 + powers * np.exp(-self.log_floor[first:stop])) / 2 - 1
        return np.stack([shape, change, prominence], axis=-1).reshape(-1, BANDS, VIEWS)
