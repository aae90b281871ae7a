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
        from scipy.ndimage import maximum_filter1d

        order, gain, band, means = settings["order"], profile_of(signal).gain, slice(EDGES[0], EDGES[-1]), []
        for first, _, _, noise in tracked_spectra(signal, settings, FRAMING, signal.progress):
            powers = power(FRAMING.spectra(signal.samples, first - order, first + len(noise) + order, gain))
            envelope = maximum_filter1d(powers[:, band], 2 * order + 1, axis=0)[order : order + len(noise)]
            means.append(np.mean(envelope / noise[:, band], axis=1, dtype=float))
        return on_grid(10 * np.log10(np.maximum(np.concatenate(means), 0.1)), signal.frames)

    def decide(self, analysis: np.ndarray, settings: Settings) -> Decision:
        score, threshold = steadied(analysis, settings), settings["threshold"]
        if threshold == AUTO:
            # In steady noise the maximum of n independent powers has the mean 1 + 1/2 + ... + 1/n.
            steady = 10 * np.log10(np.sum(1 / np.arange(1, 1.4 * settings["order"] + 2)))
            threshold = split(np.maximum(score, steady), least=steady + 1, most=18, share=0.15)
        return by_threshold(score, threshold, "ltsd", "LTSD", "dB")
