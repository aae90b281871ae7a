"""Ghosh, Tsiartas and Narayanan: Table 1, and the five scores by noise and SNR."""

import itertools
from pathlib import Path

import numpy as np

from benchmarks.common import configured, in_parallel, joined, judged, least_error, noises_in, table
from vadgui.detectors.running import run
from vadgui.dsp.roc import Roc
from vadgui.scoring.metrics import ERROR_KINDS

SNRS = (-10, -5, 0, 5, 10)
SCORES = ("accuracy", *ERROR_KINDS)


def misclassification(corpus: Path, noise: str) -> list[float]:
    """Both errors together at the equal error rate, over the long windows that lie in one class."""
    case, errors = joined(corpus, "sentences", 2.0).noisy(noise, 0), []
    for averaged in (1, 20):
        trace = run(case.source, configured("ltsv", "paper", average_frames=averaged)).traces["ltsv"]
        ends = [case.reference.speech.covers(trace.times + side * (averaged + 30) / 200) for side in (-1, 1)]
        curve = Roc.of(trace.values[ends[0] & ends[1]], trace.values[~ends[0] & ~ends[1]])
        errors.append(200 * curve.eer if curve else np.nan)
    return errors


def five_scores(corpus: Path, noise: str, snr: float) -> list[list[float]]:
    """Adaptive, optimal and AMR. The optimal R, M and threshold are chosen on other speakers."""
    test, tuning = (joined(corpus, "sentences", 2.0, half).noisy(noise, snr, half) for half in (0, 1))
    trials = []
    for window, averaged in itertools.product((10, 30), (5, 10, 20)):
        trial = configured("ltsv", "paper", window_frames=window, average_frames=averaged)
        error, score = least_error(judged(tuning, trial)[1], tuning)
        trials.append((error, trial.changed({"threshold": np.clip(10**score, 1e-6, 1)})))
    chosen = [configured("ltsv", "paper"), min(trials, key=lambda each: each[0])[1], configured("amr1")]
    tallies = [None if each.detector.missing() else test.tally(each, rank=False) for each in chosen]
    return [[100 * (tally.figures()[key] or 0) if tally else np.nan for key in SCORES] for tally in tallies]


def report(corpus: Path) -> None:
    noises = ["white", "pink", *noises_in(corpus)]
    errors = in_parallel(misclassification, [(corpus, noise) for noise in noises])
    table(
        "LTSV, Table 1: misclassification at 0 dB, %",
        ["Noise", "M=1", "M=20"],
        ([n, *e] for n, e in zip(noises, errors, strict=True)),
    )
    grid = in_parallel(five_scores, [(corpus, noise, snr) for noise in noises for snr in SNRS])
    scores = np.reshape(grid, (len(noises), len(SNRS), 3, len(SCORES)))
    for index, name in enumerate(("adaptive", "optimal", "AMR VAD 1")):
        own = scores[:, :, index]
        labels = [*noises, *(f"{snr} dB" for snr in SNRS), "all"]
        rows = zip(labels, [*own.mean(axis=1), *own.mean(axis=0), own.mean(axis=(0, 1))], strict=True)
        table(
            f"LTSV's five scores, {name}, %",
            ["", "CORRECT", *map(str.upper, ERROR_KINDS)],
            ([n, *r] for n, r in rows),
        )
