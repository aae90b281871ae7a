"""Running a detector: resample, analyse (cached), decide, tidy."""

import hashlib
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vadgui.audio.reading import check_samples
from vadgui.audio.resampling import resample
from vadgui.detectors.configuration import Configuration
from vadgui.detectors.contract import Decision, Result, Signal
from vadgui.detectors.registry import find_detector
from vadgui.dsp.blocks import Progress, part, quietly
from vadgui.dsp.cache import Cache
from vadgui.dsp.grid import FRAME_RATE, frame_count, runs
from vadgui.dsp.hangover import tidy
from vadgui.errors import VadguiError


@dataclass(frozen=True, eq=False)
class Source:
    """Mono float32 samples, and the cache of what has been computed from them."""

    samples: np.ndarray
    sample_rate: int
    cache: Cache = field(default_factory=Cache)

    @property
    def frames(self) -> int:
        return frame_count(len(self.samples), self.sample_rate)

    @property
    def duration(self) -> float:
        return len(self.samples) / self.sample_rate

    def at_rate(self, rate: int, progress: Progress) -> np.ndarray:
        if rate == self.sample_rate:
            return self.samples
        return self.cache.get(
            self, rate, lambda: resample(self.samples, self.sample_rate, rate, progress), progress
        )


def _analyse(
    source: Source,
    configuration: Configuration,
    noise_range: tuple[float, float] | None,
    reference: np.ndarray | None,
    progress: Progress,
) -> Any:
    detector, rate = configuration.detector, configuration.detector.sample_rate

    def share(key: Hashable, compute: Callable[[], Any]) -> Any:
        return source.cache.get(source, (rate, noise_range, key), compute, progress)

    def compute() -> Any:
        samples = source.at_rate(rate, part(progress, 0, 0.1)).view()
        samples.flags.writeable = False
        signal = Signal(samples, rate, source.frames, part(progress, 0.1, 1), noise_range, reference, share)
        return detector.analyse(signal, dict(configuration.analysis_values))

    labels = None if reference is None else hashlib.blake2b(reference.tobytes()).digest()
    return share((detector, configuration.analysis_values, labels), compute)


def _check(decision: Decision, frames: int) -> None:
    if not isinstance(decision, Decision):
        raise VadguiError(f"decide must return a Decision, not {type(decision).__name__}")
    for name, values in (("score", decision.score), ("speech", decision.speech)):
        if np.shape(values) != (frames,):
            raise VadguiError(
                f"{name} must have {frames} values, one each 10 ms, not the shape {np.shape(values)}"
            )
    if not np.isfinite(decision.score).all():
        raise VadguiError("the score has NaN or infinite values")
    for name, trace in decision.traces.items():
        if (
            np.ndim(trace.values) != 1
            or np.shape(trace.times) != np.shape(trace.values)
            or not len(trace.times)
        ):
            raise VadguiError(f"the trace {name!r} must have one time for each value, and at least one")


def run(
    source: Source,
    configuration: Configuration,
    *,
    noise_range: tuple[float, float] | None = None,
    reference: np.ndarray | None = None,
    progress: Progress = quietly,
) -> Result:
    """Times count from the source's first sample. `reference` is as in `Signal`."""
    detector, settings = configuration.detector, configuration.settings
    if command := detector.missing():
        raise VadguiError(f"{detector.id} is not installed. To get it: {command}")
    if noise_range and not 0 <= noise_range[0] < min(noise_range[1], source.duration):
        raise VadguiError(
            f"the noise range {noise_range[0]:g} to {noise_range[1]:g} s is not within the {source.duration:g} s of audio"
        )
    analysis = _analyse(
        source, configuration, noise_range, reference if configuration.uses_reference else None, progress
    )
    decision = detector.decide(analysis, settings)
    _check(decision, source.frames)
    in_frames = {
        name: settings[f"{name}_ms"] * FRAME_RATE / 1000 for name in ("min_speech", "min_pause", "padding")
    }
    speech = tidy(
        np.asarray(decision.speech, bool),
        min_speech=in_frames["min_speech"],
        min_pause=in_frames["min_pause"],
        padding=round(in_frames["padding"]),
    )
    starts, stops = runs(speech)
    ends = np.minimum(stops / FRAME_RATE, source.duration)
    segments = list(zip((starts / FRAME_RATE).tolist(), ends.tolist(), strict=True))
    score = np.array(decision.score, float)
    return Result(score, speech, segments, dict(decision.traces), dict(decision.found), decision.note)


def _source(samples: ArrayLike, sample_rate: float) -> Source:
    if (
        not isinstance(sample_rate, Real)
        or not 0 < float(sample_rate) < 1e8
        or sample_rate != int(sample_rate)
    ):
        raise VadguiError(f"the sample rate must be a positive whole number of hertz, not {sample_rate!r}")
    array = np.asarray(samples)
    if array.ndim != 1:
        raise VadguiError(f"the samples must be mono, in one dimension, not of the shape {array.shape}")
    if not len(array):
        raise VadguiError("the audio is empty")
    if array.dtype.kind != "f":
        raise VadguiError(f"the samples must be floats with a full scale of 1, not {array.dtype}")
    check_samples(array, int(sample_rate))
    return Source(np.ascontiguousarray(array, np.float32), int(sample_rate))


def detect(
    samples: ArrayLike,
    sample_rate: float,
    detector: str,
    preset: str = "default",
    *,
    noise_range: tuple[float, float] | None = None,
    **parameters: float | str,
) -> Result:
    """Find the speech in mono float `samples` with the detector of that id.

    `parameters` override the `preset`. `noise_range` is a stretch of noise alone, in seconds, for the noise
    model to start from. Bad input raises `VadguiError`.
    """
    configuration = Configuration.preset(find_detector(detector), preset).changed(parameters)
    stretch = None if noise_range is None else (float(noise_range[0]), float(noise_range[1]))
    return run(_source(samples, sample_rate), configuration, noise_range=stretch)
