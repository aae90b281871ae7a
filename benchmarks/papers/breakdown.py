"""Telling a detector that has lost from one that has broken down. A win over the second shows nothing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from benchmarks.common import judged
from vadgui.detectors.configuration import Configuration
from vadgui.dsp.roc import Roc
from vadgui.scoring.cases import Case

LEAST_AUC = 0.55
"""Our choice: a detector below this is about as good as a coin."""
AT_ONE_POINT = ("amr1", "amr2", "g729b", "afe")
"""The standards fix their thresholds, so the papers judge their decisions alone."""


@dataclass(frozen=True, eq=False)
class Run:
    """The ROC of the score, and the rates of the detector's own decisions, from 0 to 1."""

    curve: Roc
    false_alarms: float
    found: float
    has_broken_down: bool


def run_on(case: Case, configuration: Configuration) -> Run:
    """It has broken down if its AUC is under `LEAST_AUC`, or its note says that its models swapped."""
    result, curve, _ = judged(case, configuration)
    truth = case.reference.frames(case.source.frames)
    false_alarms, found = (float(result.speech[truth == label].mean()) for label in (0, 1))
    auc = (found + 1 - false_alarms) / 2 if configuration.detector.id in AT_ONE_POINT else curve.auc
    return Run(curve, false_alarms, found, auc < LEAST_AUC or "swapped" in result.note)


def mean_of_sound(runs: Sequence[Run], figure: Callable[[Run], float]) -> str:
    """The mean over the runs that did not break down, with a † for each that did.

    Where all did, their mean stands in brackets.
    """
    sound = [run for run in runs if not run.has_broken_down]
    mean = f"{np.mean([figure(run) for run in sound or runs]):.1f}"
    return mean + "†" * (len(runs) - len(sound)) if sound else f"[{mean}]"
