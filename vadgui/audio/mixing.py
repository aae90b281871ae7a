"""Adding noise to a recording at an exact SNR."""

import math
from dataclasses import dataclass

import numpy as np

from vadgui.audio.levels import active_power, mean_power, power_within
from vadgui.audio.noise import noise_and_notes
from vadgui.audio.reading import Recording
from vadgui.dsp import scratch
from vadgui.dsp.blocks import Progress, part, quietly, sample_blocks
from vadgui.dsp.cache import Cache
from vadgui.dsp.grid import FRAME_RATE
from vadgui.dsp.offset import Centred
from vadgui.errors import VadguiError

LOWEST_SNR, HIGHEST_SNR = -20.0, 40.0
LONGEST_SILENCE = 60.0
LARGEST_SEED = 2**31 - 1
LEVELS = {
    "reference": "the reference's speech",
    "active": "the ITU-T P.56 active level",
    "whole": "the whole file",
}
Ranges = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True)
class NoiseSettings:
    """`kind` is a built-in kind, the path of a file, or empty for no noise. Silences are in seconds."""

    kind: str = ""
    snr: float = 10.0
    seed: int = 0
    level: str = "reference"
    silence_before: float = 0.0
    silence_after: float = 0.0

    def __post_init__(self) -> None:
        if not LOWEST_SNR <= self.snr <= HIGHEST_SNR:
            raise VadguiError(f"the SNR must be from {LOWEST_SNR:g} to {HIGHEST_SNR:g} dB, not {self.snr:g}")
        if not 0 <= self.seed <= LARGEST_SEED:
            raise VadguiError(f"the seed must be from 0 to {LARGEST_SEED}, not {self.seed}")
        if self.level not in LEVELS:
            raise VadguiError(f"the speech level must be one of {', '.join(LEVELS)}, not {self.level!r}")
        for seconds in (self.silence_before, self.silence_after):
            if not 0 <= seconds <= LONGEST_SILENCE:
                raise VadguiError(f"added silence must be from 0 to {LONGEST_SILENCE:g} s, not {seconds:g}")


@dataclass(frozen=True)
class SpeechLevel:
    """A level in dB re full scale, to 0.01 dB, and the key in `LEVELS` of the way it was measured."""

    decibels: float
    basis: str


@dataclass(frozen=True, eq=False)
class Mixture:
    """What the detectors hear. Times stay on the recording's clock: added silence lies before 0."""

    recording: Recording
    settings: NoiseSettings
    samples: np.ndarray
    level: SpeechLevel | None = None
    notes: tuple[str, ...] = ()
    """On the noise file."""

    @property
    def sample_rate(self) -> int:
        return self.recording.sample_rate

    @property
    def start(self) -> float:
        return -_whole_frames(self.settings.silence_before) or 0.0

    @property
    def end(self) -> float:
        return self.start + len(self.samples) / self.sample_rate


def _whole_frames(seconds: float) -> float:
    return round(seconds * FRAME_RATE) / FRAME_RATE


def speech_level(
    recording: Recording, basis: str, speech: Ranges | None, cache: Cache, progress: Progress = quietly
) -> SpeechLevel:
    """The level, less any DC offset. Where the reference has no speech, the active level stands in for it."""
    rate = recording.sample_rate
    samples = Centred(recording.samples, rate)
    power = power_within(samples, rate, *speech, progress) if basis == "reference" and speech else None
    if power is None and basis == "whole":
        power = mean_power(samples, progress)
    elif power is None:
        basis = "active"
        power = cache.get(recording, basis, lambda: active_power(samples, rate, progress), progress)
    if power < 1e-30:
        where = "the labelled speech" if basis == "reference" else "the recording"
        raise VadguiError(f"{recording.path}: {where} is silent, so no SNR can be set")
    return SpeechLevel(round(10 * math.log10(power), 2), basis)


def mix(
    recording: Recording,
    settings: NoiseSettings,
    speech: Ranges | None = None,
    *,
    level: SpeechLevel | None = None,
    cache: Cache | None = None,
    progress: Progress = quietly,
) -> Mixture:
    """The recording, unscaled, plus noise whose mean power over the whole mix gives the SNR.

    `speech` holds the starts and ends of the reference's speech in seconds. A given `level` is not measured
    again. Whenever noise or silence is added, the recording loses its DC offset, so that no step arises.
    """
    cache = cache or Cache()
    rate = recording.sample_rate
    before = round(_whole_frames(settings.silence_before) * rate)
    after = round(_whole_frames(settings.silence_after) * rate)
    if not (settings.kind or before or after):
        return Mixture(recording, settings, recording.samples)
    clean = Centred(recording.samples, rate)
    count = before + len(clean) + after
    if not settings.kind:
        padded = scratch.zeros(count)
        clean.copy_to(padded[before:])
        return Mixture(recording, settings, padded)
    level = level or speech_level(recording, settings.level, speech, cache, part(progress, 0, 0.2))

    def measured_noise() -> tuple[np.ndarray, float, tuple[str, ...]]:
        noise, notes = noise_and_notes(settings.kind, count, rate, settings.seed, part(progress, 0.2, 0.85))
        return noise, mean_power(noise, part(progress, 0.85, 0.9)), notes

    key = ("noise", settings.kind, settings.seed, count)
    noise, noise_power, notes = cache.get(recording, key, measured_noise, progress)
    if noise_power < 1e-30:
        raise VadguiError(f"{settings.kind}: the noise is silent, so no SNR can be set")
    gain = math.sqrt(10 ** ((level.decibels - settings.snr) / 10) / noise_power)
    # Noise that is too long for the cache is ours alone, and can become the mix.
    samples = noise if noise.nbytes > cache.limit else scratch.zeros(count)
    for first, stop in sample_blocks(count, part(progress, 0.9, 1)):
        np.multiply(noise[first:stop], gain, out=samples[first:stop])
    for first, stop in sample_blocks(len(clean)):
        samples[before + first : before + stop] += clean[first:stop]
    return Mixture(recording, settings, samples, level, notes)
