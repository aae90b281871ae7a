"""Hsieh, Feng and Huang: white noise whose level changes, at 5 dB."""

from pathlib import Path

import numpy as np

from benchmarks.common import RATE, configured, joined, judged, table
from vadgui.audio.resampling import resample
from vadgui.dsp.framing import hop_powers
from vadgui.dsp.sliding import moving_mean


def report(corpus: Path) -> None:
    material, rows = joined(corpus, "words", 2.0), []
    case = material.noisy("varying", 5)
    for name in ("gvad", "bcg729", "amr1"):
        if not (configuration := configured(name, "paper")).detector.missing():
            figures = case.tally(configuration).figures()
            rows.append(
                [name, *(100 * (figures[key] or 0) for key in ("accuracy", "miss_rate", "false_alarm_rate"))]
            )
    table("The grey model in changing white noise, %", ["", "Accuracy", "Miss", "False alarm"], rows)
    noise = resample(case.source.samples - material.recording.samples, RATE, 8000)
    estimate = judged(case, configured("gvad", "paper"))[0].traces["noise"].values
    ratio = estimate / np.sqrt(moving_mean(hop_powers(noise, 80), 1))[: len(estimate)]
    speech = case.reference.speech.to_frames(len(ratio))
    table(
        "Its noise estimate over the true SD, median",
        ["In pauses", "In speech"],
        [[np.median(ratio[m]) for m in (~speech, speech)]],
        ".2f",
    )
