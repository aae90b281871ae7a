"""A signal whose times can be read off after any codec."""

import numpy as np
from scipy.ndimage import uniform_filter1d

SECONDS = 6
EDGES = np.array([0.5, 1.0, 2.0, 2.5, 3.5, 4.0, 5.0, 5.5])


def bursts(rate=16000):
    """A faint noise keeps the codecs' packets from being empty."""
    time = np.arange(SECONDS * rate) / rate
    sounding = np.searchsorted(EDGES, time, "right") % 2
    noise = 0.002 * np.random.default_rng(0).standard_normal(len(time))
    return 0.4 * np.sin(2 * np.pi * 500 * time) * sounding + noise


def edges(samples, rate):
    """Where the bursts start and end, in seconds."""
    width = rate // 50
    power = uniform_filter1d(np.square(samples, dtype=float), width)
    loud = np.flatnonzero(power > 0.01)
    breaks = np.flatnonzero(np.diff(loud) > rate // 10)
    return np.sort([loud[0], *loud[breaks], *loud[breaks + 1], loud[-1]]) / rate


def edges_of(recording):
    return edges(recording.samples, recording.sample_rate)
