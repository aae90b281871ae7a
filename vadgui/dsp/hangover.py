"""Smoothing of decisions over time."""

import math

import numpy as np

from vadgui.dsp.grid import fill_runs, runs
from vadgui.dsp.jit import kernel


@kernel
def markov_log_odds(log_ratios: np.ndarray, onset: float, stay: float, first_log_odds: float) -> np.ndarray:
    """The log odds of speech in each frame given all frames so far, under a two-state Markov chain.

    `onset` and `stay` are the probabilities of speech after a frame without and with speech.
    """
    log_odds = np.empty(len(log_ratios))
    prior = first_log_odds
    for frame in range(len(log_ratios)):
        log_odds[frame] = log_ratios[frame] + prior
        presence = 1 / (1 + math.exp(min(-log_odds[frame], 700.0)))
        expected = onset * (1 - presence) + stay * presence
        prior = math.log(expected / (1 - expected))
    return log_odds


def tidy(speech: np.ndarray, *, min_speech: int, min_pause: int, padding: int) -> np.ndarray:
    """Bridge shorter pauses, then drop shorter speech, then widen what is left. All in frames."""
    starts, stops = runs(speech)
    if len(starts):
        real = starts[1:] - stops[:-1] >= min_pause
        starts, stops = starts[np.r_[True, real]], stops[np.r_[real, True]]
    kept = stops - starts >= min_speech
    return fill_runs(starts[kept] - padding, stops[kept] + padding, len(speech))


@kernel
def forgetting_mean(values: np.ndarray, share: float) -> np.ndarray:
    """`mean[n] = (1 - share) * mean[n - 1] + share * values[n]`, from the first value on."""
    means, mean = np.empty(len(values)), values[0]
    for index in range(len(values)):
        mean += share * (values[index] - mean)
        means[index] = mean
    return means
