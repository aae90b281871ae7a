"""Wu and Zhang: clustering against an SVM whose labels call the weakest speech noise (figure 3)."""

from pathlib import Path

import numpy as np

from benchmarks.common import configured, in_parallel, joined, judged, table
from vadgui.detectors.running import Hints

WRONG = (0.0, 0.1, 0.25, 0.5)


def compare(corpus: Path, noise: str) -> list[list[object]]:
    case = joined(corpus, "words", 2.0).noisy(noise, 5)
    truth, ratios = (
        case.reference.frames(case.source.frames),
        judged(case, configured("molrt", "paper"))[0].score,
    )
    trials = [("MMC", configured("mmc", "paper"), truth), ("MMC, default preset", configured("mmc"), truth)]
    for share in WRONG:
        labels = np.where(ratios < np.quantile(ratios[truth == 1], share), 0, truth).astype(np.int8)
        trials.append((f"SVM, {share:.0%} of speech mislabelled", configured("svm", "paper"), labels))
    trials.append(("SVM, MO-LRT's labels", configured("svm", "paper", teacher="molrt"), truth))
    found = ((name, *judged(case, each, Hints(reference=labels))[1:]) for name, each, labels in trials)
    return [[noise, name, 100 * curve.auc, accuracy] for name, curve, accuracy in found]


def report(corpus: Path) -> None:
    rows = in_parallel(compare, [(corpus, noise) for noise in ("car", "babble")])
    table(
        "MMC against SVM at 5 dB, %", ["Noise", "", "AUC", "Accuracy"], (row for each in rows for row in each)
    )
