"""Wu and Zhang's multiple observation compound feature (MO-CF), and what `mmc` and `svm` do alike with it."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np

from vadgui.detectors.contract import Decision, Detector, Signal, Trace
from vadgui.detectors.parameters import AUTO, Parameter, Settings
from vadgui.detectors.parts.bands import BAND_PARAMETERS, RATE, RATIOS_AS_PUBLISHED, REACH, Bands, bands_of
from vadgui.detectors.parts.thresholding import MEDIAN, by_threshold, steadied
from vadgui.dsp.blocks import fill_blocks, part
from vadgui.dsp.framing import mirrored
from vadgui.dsp.grid import frame_times
from vadgui.dsp.likelihood import best_hypothesis_ratios
from vadgui.dsp.margin import Rbf
from vadgui.dsp.roc import Roc
from vadgui.dsp.sliding import moving_mean, window_sums

SNR_COLUMNS = 32
BETAS = (0.1, 0.3, 1.0, 3.0, 10.0, 30.0)
_STEADY_NOISE, _SURELY_SPEECH = 0.035, 1.0  # mean log ratios


def compound_features(bands: Bands, reach: int, compress: bool, first: int, stop: int) -> np.ndarray:
    """MO-SNR (eq. 5) in the first `SNR_COLUMNS` columns and MO-MP (eq. 11) in the rest, before β."""
    width = 2 * reach + 1
    single = np.hstack(
        [mirrored(each, first - reach, stop + reach) for each in (bands.posterior, bands.prior)]
    )
    best = best_hypothesis_ratios(bands.ratios, reach, first, stop).astype(np.float32)
    if compress:
        single, best = np.log1p(single), np.arcsinh(best / np.float32(reach + 1))
    snr = window_sums(single, width, first) / np.float32(width)
    return np.hstack([snr, best])


@dataclass(frozen=True, eq=False)
class Plane:
    """A frame's margin is its kernel row times `weights`, plus `offset`."""

    kernel: Rbf
    weights: np.ndarray
    offset: float

    def margins(self, features: np.ndarray) -> np.ndarray:
        return self.kernel(features) @ self.weights.astype(np.float32) + self.offset


@dataclass(frozen=True)
class Margins:
    """For each frame the margin, the means of the two sub-features, and the mean log ratio around it."""

    margin: np.ndarray
    snr: np.ndarray
    probability: np.ndarray
    evidence: np.ndarray
    beta: float
    note: str


class CompoundDetector(Detector):
    """A plane in the kernel space of MO-CF, fitted to a seeded sample of the recording's frames."""

    sample_rate = RATE
    parameters: ClassVar[tuple[Parameter, ...]] = (
        Parameter(
            "threshold", -0.5, -5.0, 5.0, symbol="η", stage="decide",
            help="Speech is where the margin exceeds this.",
        ),
        Parameter(
            "guard", 1.5, 0.0, 3.0, stage="decide",
            help="Pulls the margin down where the spectrum is that of steady noise, and up where it "
            "stands far above it. Without this, any recording has two classes.",
        ),
        replace(MEDIAN, default=510),
        Parameter(
            "beta", 0.3, 0.01, 100.0, title="Feature balance", symbol="β", log=True, automatic=True,
            help="MO-SNR is divided by this. Auto takes the value with the best AUC against the reference.",
        ),
        replace(REACH, stage="analyse"),
        Parameter(
            "features", "compressed", choices=("compressed", "linear"),
            help="Compressed takes the logarithm of the SNRs and the asinh of MO-MP.",
        ),
        Parameter(
            "kernel_width", 1.0, 0.1, 10.0, symbol="σ", unit="×", log=True,
            help="The kernel's width, in typical distances between frames.",
        ),
        Parameter(
            "cost", 30.0, 0.1, 1e4, symbol="C", log=True, help="The weight of the frames inside the margin."
        ),
        Parameter(
            "sample", 1000, 100, 3000, unit="frames", log=True,
            help="How many frames the plane is fitted to.",
        ),
        Parameter("seed", 0, 0, 999, help="Picks the frames of the sample."),
        *BAND_PARAMETERS,
    )  # fmt: skip
    presets: ClassVar = {
        "paper": {**RATIOS_AS_PUBLISHED, "threshold": 0.0, "guard": 0.0, "beta": AUTO, "features": "linear"}
    }

    def labels(self, signal: Signal, settings: Settings) -> tuple[np.ndarray | None, str]:
        """For each frame 1, 0 or -1 (unknown), if the plane is fitted to labels, and their source."""
        return None, ""

    @abstractmethod
    def fit(self, kernel: Rbf, labels: np.ndarray | None, settings: Settings) -> Plane:
        """The plane through the kernel's own points, which have those `labels`."""

    def uses_reference(self, settings: Settings) -> bool:
        return settings["beta"] == AUTO

    def analyse(self, signal: Signal, settings: Settings) -> Margins:
        bands = bands_of(signal, settings, part(signal.progress, 0, 0.5))
        features = fill_blocks(
            np.empty((signal.frames, 48), np.float32),
            partial(compound_features, bands, settings["reach"], settings["features"] == "compressed"),
            part(signal.progress, 0.5, 0.6),
        )
        snr, probability = features[:, :SNR_COLUMNS].mean(axis=1), features[:, SNR_COLUMNS:].mean(axis=1)
        labels, note = self.labels(signal, settings)
        chosen = _sample(
            np.arange(signal.frames) if labels is None else np.flatnonzero(labels >= 0), settings
        )
        beta, plane = self._search(signal, settings, features[chosen], chosen, labels)
        if settings["beta"] == AUTO and signal.reference is not None:
            note += " β was chosen on the reference."
        features[:, :SNR_COLUMNS] /= beta
        margin = fill_blocks(
            np.empty(signal.frames),
            lambda first, stop: plane.margins(features[first:stop]),
            part(signal.progress, 0.7, 1),
        )
        evidence = moving_mean(np.arcsinh(bands.ratio), settings["reach"] // 2)
        return Margins(margin, snr, probability, evidence, beta, note.strip())

    def _search(
        self,
        signal: Signal,
        settings: Settings,
        sample: np.ndarray,
        chosen: np.ndarray,
        labels: np.ndarray | None,
    ) -> tuple[float, Plane]:
        """The β with the best AUC on the sample, and its plane. With no reference to judge by, β is 1."""
        truth = np.full(len(chosen), -1) if signal.reference is None else signal.reference[chosen]
        searched = BETAS if (truth == 0).any() and (truth == 1).any() else (1.0,)
        fitted = []
        for beta in searched if settings["beta"] == AUTO else (settings["beta"],):
            signal.progress(0.6)
            points = sample.copy()
            points[:, :SNR_COLUMNS] /= beta
            kernel = Rbf(points, settings["kernel_width"] * max(_spread(points, settings), 1e-3))
            plane = self.fit(kernel, None if labels is None else labels[chosen], settings)
            margins = plane.margins(points) if len(searched) > 1 else np.zeros(len(points))
            curve = Roc.of(margins[truth == 1], margins[truth == 0])
            fitted.append((curve.auc if curve else 0.0, beta, plane))
        return max(fitted, key=lambda each: each[0])[1:]

    def decide(self, analysis: Margins, settings: Settings) -> Decision:
        evidence, times = np.maximum(analysis.evidence, 1e-3), frame_times(len(analysis.margin))
        pull = np.arcsinh(5 * np.log(evidence / np.clip(evidence, _STEADY_NOISE, _SURELY_SPEECH)))
        score = steadied(analysis.margin + settings["guard"] * pull, settings)
        linear = settings["features"] == "linear"
        decision = by_threshold(
            score,
            settings["threshold"],
            "margin",
            "Margin",
            mo_snr=Trace(times, analysis.snr, lane="MO-CF", log=linear),
            mo_mp=Trace(times, analysis.probability, lane="MO-CF", log=linear),
        )
        return replace(decision, found={"beta": analysis.beta}, note=analysis.note)


def _spread(points: np.ndarray, settings: Settings) -> float:
    """The typical distance between two frames.

    Linear features span many decades. A mean would measure the loudest frames alone, and leave weak speech
    and noise in one point, so a low quantile stands in for it.
    """
    if settings["features"] == "compressed":
        return float(np.sqrt(2 * points.var(axis=0, dtype=float).sum()))
    others = np.random.default_rng(0).permutation(points)
    return float(np.quantile(np.linalg.norm(points - others, axis=1), 0.3))


def _sample(frames: np.ndarray, settings: Settings) -> np.ndarray:
    """One frame at random from each of `sample` equal stretches."""
    count = settings["sample"]
    if len(frames) <= count:
        return frames
    places = np.arange(count) + np.random.default_rng(settings["seed"]).random(count)
    return frames[(places * (len(frames) / count)).astype(int)]
