"""Ramírez and others, "Efficient voice activity detection algorithms using long-term speech information"."""

from dataclasses import replace
from typing import ClassVar

import numpy as np

from vadgui.detectors.contract import Decision, Detector, Signal
from vadgui.detectors.parameters import AUTO, Parameter, Settings
from vadgui.detectors.parts.bands import EDGES, FRAMING, RATE, RATIOS_AS_PUBLISHED
from vadgui.detectors.parts.noise_model import TRACKING, profile_of, tracked_spectra
from vadgui.detectors.parts.thresholding import MEDIAN, by_threshold, on_grid, steadied
from vadgui.dsp.framing import power
from vadgui.dsp.threshold import split
from vadgui.imports import import_lock

_BINS = slice(EDGES[0], EDGES[-1])  # 125 to 4000 Hz, as in the likelihood ratio tests
_LEAST_DIVERGENCE = 0.1  # our choice: -10 dB keeps digital silence finite
# The automatic threshold. All are our choices.
_INDEPENDENT_PER_ORDER = 1.4  # frames overlap, so 2N + 1 of them count as about 1.4 N + 1 independent ones
_LEAST_RISE_DB = 1  # above the divergence of steady noise, so that noise alone is not split
_MOST_THRESHOLD_DB = 18  # a higher divergence is taken for speech in any recording
_SPLIT_SHARE = 0.15  # near the class of the noise, to keep weak speech


def _automatic_threshold(divergence: np.ndarray, order: int) -> float:
    """Between the two classes of the divergence, in dB."""
    # In steady noise the maximum of n independent powers has the mean 1 + 1/2 + ... + 1/n.
    counts = np.arange(1, _INDEPENDENT_PER_ORDER * order + 2)
    steady_noise = 10 * np.log10(np.sum(1 / counts))
    values = np.maximum(divergence, steady_noise)
    return split(values, least=steady_noise + _LEAST_RISE_DB, most=_MOST_THRESHOLD_DB, share=_SPLIT_SHARE)


class Ltsd(Detector):
    id = "ltsd"
    name = "LTSD"
    summary = (
        "Long-term spectral divergence: how far the highest recent spectrum stands above the noise's. "
        "Keeps weak word endings; stretches every click."
    )
    sample_rate = RATE
    parameters = (
        Parameter(
            "threshold", AUTO, -10.0, 50.0, symbol="γ", unit="dB", automatic=True, stage="decide",
            help="Speech is where the divergence exceeds this. Auto splits this recording's values in two.",
        ),
        replace(MEDIAN, default=410),
        Parameter(
            "order", 6, 0, 30, symbol="N", unit="frames",
            help="The envelope is the maximum over this many frames on either side.",
        ),
        *TRACKING,
    )  # fmt: skip
    presets: ClassVar = {"paper": RATIOS_AS_PUBLISHED}

    def analyse(self, signal: Signal, settings: Settings) -> np.ndarray:
        """The long-term spectral divergence of each 10 ms frame t, in dB.

        1. The envelope of bin k is LTSE(k, t) = max of |X(k, t + j)| for j from -N to N.
        2. LTSD(t) = 10 log10(mean over k of LTSE(k, t)² / λ(k, t)), where λ is IMCRA's noise power.
        """
        with import_lock:
            from scipy.ndimage import maximum_filter1d

        order = settings["order"]
        gain = profile_of(signal).gain
        blocks = []
        for first, _, _, noise in tracked_spectra(signal, settings, FRAMING, signal.progress):
            count = len(noise)
            powers = power(FRAMING.spectra(signal.samples, first - order, first + count + order, gain))
            envelope = maximum_filter1d(powers[:, _BINS], 2 * order + 1, axis=0)[order : order + count]
            blocks.append(np.mean(envelope / noise[:, _BINS], axis=1, dtype=float))
        divergence = np.maximum(np.concatenate(blocks), _LEAST_DIVERGENCE)
        return on_grid(10 * np.log10(divergence), signal.frames)

    def decide(self, analysis: np.ndarray, settings: Settings) -> Decision:
        """Speech is where the running median of the LTSD exceeds γ."""
        score = steadied(analysis, settings)
        threshold = settings["threshold"]
        if threshold == AUTO:
            threshold = _automatic_threshold(score, settings["order"])
        return by_threshold(score, threshold, "ltsd", "LTSD", "dB")
