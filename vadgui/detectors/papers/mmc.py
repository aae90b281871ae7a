"""MMC.

Wu and Zhang, "Maximum margin clustering based statistical VAD with multiple observation compound feature".
"""

import numpy as np

from vadgui.detectors.parameters import Parameter, Settings
from vadgui.detectors.parts.compound import SNR_COLUMNS, CompoundDetector, Plane
from vadgui.dsp.margin import Rbf, kernel_pca, maximum_margin
from vadgui.dsp.threshold import split


class Mmc(CompoundDetector):
    id = "mmc"
    name = "MMC"
    summary = (
        "Maximum margin clustering: splits the recording's own frames in two by their SNRs and "
        "likelihood ratios. Strong in steady noise at low SNR; any loud sound joins the speech cluster."
    )
    parameters = (
        *CompoundDetector.parameters,
        Parameter("components", 10, 1, 40, symbol="g", help="How many kernel principal components are kept."),
        Parameter(
            "balance", 0.2, 0.0, 1.0, title="Class balance", symbol="ℓ",
            help="The most that the mean margin may differ from 0. Low values ask for classes of one size.",
        ),
    )  # fmt: skip

    def fit(self, kernel: Rbf, labels: np.ndarray | None, settings: Settings) -> Plane:
        matrix, snr = kernel(kernel.points), kernel.points[:, :SNR_COLUMNS].mean(axis=1, dtype=float)
        coordinates, projection = kernel_pca(matrix, settings["components"])
        level = np.log(snr + 1e-9)
        guess = level > split(level, least=-np.inf, most=np.inf)
        weights, offset = maximum_margin(coordinates, guess, settings["cost"], settings["balance"])
        upper = coordinates @ weights + offset > 0
        if upper.all() or not upper.any():
            return Plane(kernel, np.zeros(len(matrix)), -1.0)
        # Clusters have no names: speech is the one with the higher SNR.
        sign = 1 if snr[upper].mean() > snr[~upper].mean() else -1
        by_point = projection @ weights
        return Plane(kernel, sign * by_point, sign * (offset - float(matrix.mean(axis=0) @ by_point)))
