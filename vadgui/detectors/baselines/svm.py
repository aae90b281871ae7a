"""The support vector machine that Wu and Zhang compare their clustering with."""

from dataclasses import replace
from typing import ClassVar

import numpy as np

from vadgui.detectors.baselines.molrt import MoLrt
from vadgui.detectors.configuration import Configuration
from vadgui.detectors.contract import Signal
from vadgui.detectors.parameters import Parameter, Settings
from vadgui.detectors.parts.bands import BAND_PARAMETERS
from vadgui.detectors.parts.compound import CompoundDetector, Plane
from vadgui.dsp.blocks import part
from vadgui.dsp.margin import Rbf
from vadgui.imports import import_lock

_TEACHER = Configuration.preset(MoLrt())
_LINEAR_COST = 1000.0  # our choice: the paper's linear features need a harder margin
_PROGRESS_AT_LABELS = 0.6  # the share of the analysis that is done when it asks for labels


class Svm(CompoundDetector):
    id = "svm"
    name = "SVM"
    summary = (
        "MMC's features and kernel, fitted to labels: the reference's, or else those of MO-LRT. "
        "It learns the labels' mistakes too."
    )
    parameters = (
        replace(CompoundDetector.parameters[0], default=0.0),
        *CompoundDetector.parameters[1:],
        Parameter(
            "teacher", "reference", choices=("reference", "molrt"), title="Labels from",
            help="MO-LRT's labels make it the paper's unsupervised SVM. They also stand in for a "
            "missing reference.",
        ),
    )  # fmt: skip
    presets: ClassVar = {"paper": {**CompoundDetector.presets["paper"], "cost": _LINEAR_COST}}

    def uses_reference(self, settings: Settings) -> bool:
        return settings["teacher"] == "reference" or super().uses_reference(settings)

    def labels(self, signal: Signal, settings: Settings) -> tuple[np.ndarray, str]:
        """The reference, if it is the teacher and has both classes, or else MO-LRT's decisions."""
        reference = signal.reference if settings["teacher"] == "reference" else None
        if reference is not None and (reference == 0).any() and (reference == 1).any():
            return reference, "Fitted to the reference, so its scores are flattered."
        teacher = _TEACHER.changed({each.name: settings[each.name] for each in BAND_PARAMETERS})
        progress = part(signal.progress, _PROGRESS_AT_LABELS, _PROGRESS_AT_LABELS)
        return signal.result_of(teacher, progress).speech.astype(np.int8), ""

    def fit(self, kernel: Rbf, labels: np.ndarray | None, settings: Settings) -> Plane:
        """The soft-margin SVM on the n sampled frames, with the labels as y = ±1.

        It minimises ‖w‖² / 2 + (C / n) Σ max(0, 1 - y f(x)), where f(x) = w·φ(x) + b is the margin.
        With one class alone, f is that class's y everywhere.
        """
        with import_lock:
            from sklearn.svm import SVC

        assert labels is not None
        weights = np.zeros(len(labels))
        if labels.min() == labels.max():
            return Plane(kernel, weights, 2.0 * labels[0] - 1)
        machine = SVC(C=settings["cost"] / len(labels), kernel="precomputed")
        machine.fit(kernel(kernel.points), labels)
        weights[machine.support_] = machine.dual_coef_[0]
        return Plane(kernel, weights, float(machine.intercept_[0]))
