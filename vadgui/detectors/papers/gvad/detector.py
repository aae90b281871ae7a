"""The grey model detector's parameters, and its steps from samples to decisions."""

from typing import ClassVar

import numpy as np

from vadgui.detectors.contract import Decision, Detector, Moment, Signal, Stage, Trace
from vadgui.detectors.figures import Explanation
from vadgui.detectors.papers.gvad.figures import explanation_of
from vadgui.detectors.papers.gvad.model import RATE, Variances, threshold_for, variances_of
from vadgui.detectors.parameters import Parameter, Settings
from vadgui.detectors.parts.thresholding import MEDIAN, steadied
from vadgui.dsp.grid import frame_times


class GreyVad(Detector):
    id = "gvad"
    name = "Grey model"
    summary = (
        "Takes what a GM(1,1) model cannot fit in four samples for noise, and tests each segment's SNR. "
        "Follows white noise of any changing level. Its threshold depends on the recording's level, and it "
        "takes any smooth noise for signal: in car noise it calls everything speech, and as published it "
        "ranks worse than chance."
    )
    sample_rate = RATE
    parameters = (
        Parameter(
            "threshold", 0.0, -20.0, 40.0, title="Margin", unit="dB", stage="decide",
            help="How far a segment's SNR must lie above the paper's threshold η.",
        ),
        Parameter(
            "noise_weight", 7.5, 0.0, 30.0, symbol="β", stage="decide",
            help="η is |log10 σn²| - β σn, so it falls in loud noise.",
        ),
        Parameter(
            "least_threshold", 0.3, -20.0, 10.0, title="Least η", unit="dB", stage="decide",
            help="η never falls below this. White noise alone has an SNR of about -0.6 dB.",
        ),
        Parameter(
            "most_snr", 8.0, 0.0, 200.0, title="Most SNR", unit="dB", stage="decide",
            help="A higher SNR counts as this. Rumble is smoother than speech, and would otherwise "
            "outrank it.",
        ),
        MEDIAN,
        Parameter(
            "scale", 1.7, 0.5, 3.0, title="Noise scale", symbol="α",
            help="The noise is the model's error times this.",
        ),
        Parameter(
            "segment", 240, choices=(80, 240, 400, 560, 880), symbol="L",
            help="Samples at 8 kHz in a segment. Segments start 80 samples apart.",
        ),
        Parameter(
            "subset", 4, 4, 16, symbol="K", unit="samples",
            help="How many samples each grey model is fitted to.",
        ),
        Parameter(
            "shift", 5.0, 1.0, 100.0, symbol="C", log=True,
            help="Added to the samples, to make them positive.",
        ),
    )  # fmt: skip
    presets: ClassVar = {"paper": {"least_threshold": -20.0, "most_snr": 200.0, "median_ms": 0}}

    def analyse(self, signal: Signal, settings: Settings) -> Variances:
        """Part each segment into signal and noise, and measure both (section 3.2, steps 1 to 6).

        1. Add C to the samples x, and fit a GM(1,1) model to each subset of K of them (eq. 1 to 9).
        2. The noise is α times the model's error (eq. 10), and the signal is x less the noise.
        3. σs² and σn² are their variances over the L samples around each frame (eq. 11 and 12).
        """
        return variances_of(signal, settings)

    def decide(self, analysis: Variances, settings: Settings) -> Decision:
        """Test each segment's SNR against a threshold that follows the noise (section 3.2, steps 7 and 8).

        1. SNR = 10 log10(σs² / σn²) (eq. 13).
        2. η = |log10 σn²| - β σn.
        3. The score is SNR - η. The paper calls a segment speech where that is at least 0.

        Ours are the bounds on η and the SNR, the running median, and the margin in place of 0.
        """
        snr = 10 * np.log10(analysis.signal / analysis.noise)
        eta = threshold_for(analysis.noise, settings)
        bounded = np.minimum(snr, settings["most_snr"]) - eta
        score = steadied(bounded, settings)
        margin = settings["threshold"]
        steps = {"the SNR": snr - eta, "the bound on the SNR": bounded, "the running median": score}
        stages = [
            Stage(name, values, margin, quantity="the SNR less η", unit="dB", inclusive=True)
            for name, values in steps.items()
        ]
        return Decision(score, score >= margin, _traces(analysis, snr, eta + margin), stages=stages)

    def explain(self, moment: Moment) -> Explanation:
        return explanation_of(moment)


def _traces(analysis: Variances, snr: np.ndarray, threshold: np.ndarray) -> dict[str, Trace]:
    times = frame_times(len(snr))
    return {
        "snr": Trace(
            times, snr, lane="SNR", unit="dB", title="Segment SNR",
            help="The variance of the estimated signal over that of the estimated noise (eq. 13).",
        ),
        "threshold": Trace(
            times, threshold, lane="SNR", unit="dB", title="Threshold η",
            help="The SNR that speech must reach, with the margin. It falls as the noise rises.",
        ),
        "noise": Trace(
            times, np.sqrt(analysis.noise), lane="Noise SD", unit="FS", log=True,
            title="Noise standard deviation σn",
            help="Of what the grey model cannot fit, times α (eq. 12). Only white noise is measured truly.",
        ),
    }  # fmt: skip
