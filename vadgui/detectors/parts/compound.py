"""Wu and Zhang's multiple observation compound feature (MO-CF), and what `mmc` and `svm` do alike with it."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar, NamedTuple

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

_BANDS = 16
"""The paper's N (section IV)."""
SNR_COLUMNS = 2 * _BANDS
"""MO-SNR has each band's a posteriori and a priori SNR (eq. 4)."""
_COLUMNS = SNR_COLUMNS + _BANDS
"""MO-MP adds one value for each band (eq. 11)."""

# The rest are our choices.
BETAS = (0.1, 0.3, 1.0, 3.0, 10.0, 30.0)
"""The paper searches β on a grid that it does not give. These are half a decade apart."""
_NEUTRAL_BETA = 1.0
"""Leaves the sub-features as they are, when there is no reference to search by."""
_LEAST_SPREAD = 1e-3
"""Gives the kernel a width when all frames are alike."""
_LINEAR_SPREAD_QUANTILE = 0.3
"""Low enough to measure the distances among noise and weak speech. See `_spread`."""
_STEADY_NOISE = 0.035
"""The guard takes a mean log ratio below this for steady noise."""
_SURELY_SPEECH = 1.0
"""The guard takes a mean log ratio above this for speech."""
_LEAST_LOG_RATIO = 1e-3
"""The guard takes the logarithm of the mean log ratio, which can be 0 or less."""
_GUARD_SLOPE = 5
"""Makes the pull set in steeply: it reaches 1 about a quarter beyond either bound."""

# The share of the work that is done after each step of `analyse`.
_BANDS_DONE = 0.5
_FEATURES_DONE = 0.6
_PLANE_DONE = 0.7


def compound_features(bands: Bands, reach: int, compress: bool, first: int, stop: int) -> np.ndarray:
    """MO-SNR (eq. 5) in the first `SNR_COLUMNS` columns and MO-MP (eq. 11) in the rest, before β.

    There is a row for each frame from `first` to `stop`. `reach` is the paper's m.
    """
    posterior = mirrored(bands.posterior, first - reach, stop + reach)
    prior = mirrored(bands.prior, first - reach, stop + reach)
    so_snr = np.hstack([posterior, prior])  # eq. 4
    mo_mp = best_hypothesis_ratios(bands.ratios, reach, first, stop).astype(np.float32)
    if compress:
        so_snr = np.log1p(so_snr)
        mo_mp = np.arcsinh(mo_mp / np.float32(reach + 1))
    width = 2 * reach + 1
    mo_snr = window_sums(so_snr, width, first) / np.float32(width)
    return np.hstack([mo_snr, mo_mp])


@dataclass(frozen=True, eq=False)
class Plane:
    """A frame's margin is its kernel row times `weights`, plus `offset`."""

    kernel: Rbf
    weights: np.ndarray
    offset: float

    def margins(self, features: np.ndarray) -> np.ndarray:
        return self.kernel(features) @ self.weights.astype(np.float32) + self.offset


class _Fit(NamedTuple):
    """A plane, and the β of the features that it was fitted to."""

    beta: float
    plane: Plane


@dataclass(frozen=True)
class Margins:
    """For each frame the margin, the means of the two sub-features, and the mean log ratio around it."""

    margin: np.ndarray
    mo_snr: np.ndarray
    mo_mp: np.ndarray
    log_ratio: np.ndarray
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
        """Fit a plane to a sample of the frames, and measure each frame's margin from it.

        1. MO-SNR is each band's a posteriori and a priori SNR, averaged over 2m + 1 frames (eq. 4 and 5).
        2. MO-MP is each band's log likelihood under the best hypothesis on those frames with speech in the
           middle, less that under the best without (eq. 6 to 11). Compressing the two is ours.
        3. MO-CF is x = (MO-SNR / β, MO-MP) (eq. 3).
        4. `fit` finds the plane (w, b) in the space of an RBF kernel.
        5. The margin is f(x) = w·φ(x) + b (eq. 2).
        """
        bands = bands_of(signal, settings, part(signal.progress, 0, _BANDS_DONE))
        features = fill_blocks(
            np.empty((signal.frames, _COLUMNS), np.float32),
            partial(compound_features, bands, settings["reach"], settings["features"] == "compressed"),
            part(signal.progress, _BANDS_DONE, _FEATURES_DONE),
        )
        mo_snr = features[:, :SNR_COLUMNS].mean(axis=1)
        mo_mp = features[:, SNR_COLUMNS:].mean(axis=1)

        labels, note = self.labels(signal, settings)
        beta, plane = self._fit_to_sample(signal, settings, features, labels)
        if settings["beta"] == AUTO and signal.reference is not None:
            note += " β was chosen on the reference."

        features[:, :SNR_COLUMNS] /= beta
        margin = fill_blocks(
            np.empty(signal.frames),
            lambda first, stop: plane.margins(features[first:stop]),
            part(signal.progress, _PLANE_DONE, 1),
        )
        # For the guard. The asinh keeps one loud frame from ruling the mean.
        log_ratio = moving_mean(np.arcsinh(bands.ratio), settings["reach"] // 2)
        return Margins(margin, mo_snr, mo_mp, log_ratio, beta, note.strip())

    def _fit_to_sample(
        self, signal: Signal, settings: Settings, features: np.ndarray, labels: np.ndarray | None
    ) -> _Fit:
        """The plane for the user's β, or for the β with the best AUC on the sample (section III)."""
        usable = np.arange(signal.frames) if labels is None else np.flatnonzero(labels >= 0)
        sample = _sample(usable, settings)
        sample_labels = None if labels is None else labels[sample]
        reference = np.full(len(sample), -1) if signal.reference is None else signal.reference[sample]
        betas = _betas_to_try(settings, reference)
        fits = []
        aucs = []
        for beta in betas:
            signal.progress(_FEATURES_DONE)
            points = features[sample]  # a copy
            points[:, :SNR_COLUMNS] /= beta
            width = settings["kernel_width"] * max(_spread(points, settings), _LEAST_SPREAD)
            plane = self.fit(Rbf(points, width), sample_labels, settings)
            if len(betas) == 1:
                return _Fit(beta, plane)
            fits.append(_Fit(beta, plane))
            aucs.append(_auc(plane.margins(points), reference))
        return fits[aucs.index(max(aucs))]

    def decide(self, analysis: Margins, settings: Settings) -> Decision:
        """Speech is where the margin f(x) exceeds η (eq. 2).

        Before that test come two steps of ours: `guard` times `_guard_pull` is added to the margin, and the
        running median is taken.
        """
        guarded = analysis.margin + settings["guard"] * _guard_pull(analysis.log_ratio)
        score = steadied(guarded, settings)
        times = frame_times(len(score))
        linear = settings["features"] == "linear"
        decision = by_threshold(
            score,
            settings["threshold"],
            "margin",
            "Margin",
            mo_snr=Trace(times, analysis.mo_snr, lane="MO-CF", log=linear),
            mo_mp=Trace(times, analysis.mo_mp, lane="MO-CF", log=linear),
        )
        return replace(decision, found={"beta": analysis.beta}, note=analysis.note)


def _betas_to_try(settings: Settings, reference: np.ndarray) -> tuple[float, ...]:
    """A search needs a reference with both classes to judge by."""
    if settings["beta"] != AUTO:
        return (settings["beta"],)
    if (reference == 0).any() and (reference == 1).any():
        return BETAS
    return (_NEUTRAL_BETA,)


def _auc(margins: np.ndarray, reference: np.ndarray) -> float:
    curve = Roc.of(margins[reference == 1], margins[reference == 0])
    return curve.auc if curve else 0.0


def _guard_pull(log_ratio: np.ndarray) -> np.ndarray:
    """Negative below `_STEADY_NOISE`, positive above `_SURELY_SPEECH`, and 0 between them."""
    log_ratio = np.maximum(log_ratio, _LEAST_LOG_RATIO)
    within_bounds = np.clip(log_ratio, _STEADY_NOISE, _SURELY_SPEECH)
    excess = np.log(log_ratio / within_bounds)
    return np.arcsinh(_GUARD_SLOPE * excess)


def _spread(points: np.ndarray, settings: Settings) -> float:
    """The typical distance between two frames: for compressed features, the root mean square.

    Linear features span many decades. A mean would measure the loudest frames alone, and leave weak speech
    and noise in one point, so a low quantile stands in for it.
    """
    if settings["features"] == "compressed":
        total_variance = points.var(axis=0, dtype=float).sum()
        return float(np.sqrt(2 * total_variance))
    others = np.random.default_rng(0).permutation(points)
    distances = np.linalg.norm(points - others, axis=1)
    return float(np.quantile(distances, _LINEAR_SPREAD_QUANTILE))


def _sample(frames: np.ndarray, settings: Settings) -> np.ndarray:
    """One frame at random from each of `sample` equal stretches."""
    count = settings["sample"]
    if len(frames) <= count:
        return frames
    stretch_length = len(frames) / count
    places = np.arange(count) + np.random.default_rng(settings["seed"]).random(count)
    return frames[(places * stretch_length).astype(int)]
