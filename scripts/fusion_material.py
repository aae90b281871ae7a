"""Seeded recordings to fit `fusion` on: real speech, cut and altered, in real and made-up noise.

The corpus folder has `speech/` (clean utterances), `wild/` (meetings, with RTTMs) and `noise/`. The
utterances are labelled by rule. The speakers of `stream/`, the last meetings and most of the noises are left
out, for testing.
"""

import functools
from pathlib import Path

import numpy as np
from scipy import signal

from vadgui.audio.noise import KINDS, make_noise
from vadgui.audio.reading import read_audio
from vadgui.audio.resampling import resample
from vadgui.batch.corpus import load_labelled
from vadgui.dsp.framing import hop_powers
from vadgui.dsp.hangover import tidy

RATE, HOP = 16000, 160
FITTED_NOISES = ("aircraft-cabin", "cafe", "office", "street")
FITTED_MEETINGS = ("trn00", "trn01", "trn02", "trn04", "trn05", "trn06")
Random = np.random.Generator


@functools.cache
def _utterances(corpus: Path) -> list[np.ndarray]:
    """All but those in the stream, which are told by their speech appearing in it."""
    stream, kept = read_audio(corpus / "stream/stream.flac").samples, []
    for path in sorted((corpus / "speech").glob("*.flac")):
        samples = read_audio(path).samples
        piece = samples[max(int(np.argmax(np.abs(samples))) - 4000, 0) :][:8000].astype(float)
        best = int(
            np.argmax(signal.correlate(stream, piece, "valid") / np.sqrt(_energies(corpus, len(piece))))
        )
        if np.corrcoef(stream[best : best + len(piece)], piece)[0, 1] < 0.9:
            kept.append(samples)
    return kept


@functools.cache
def _energies(corpus: Path, length: int) -> np.ndarray:
    totals = np.r_[0, np.cumsum(read_audio(corpus / "stream/stream.flac").samples.astype(float) ** 2)]
    return totals[length:] - totals[:-length] + 1e-3


@functools.cache
def _meeting(corpus: Path, name: str) -> tuple[np.ndarray, np.ndarray]:
    """Turns include pauses, so their quiet frames count as unknown."""
    opened = load_labelled(corpus / f"wild/{name}.flac")
    powers = hop_powers(opened.recording.samples, HOP)
    labels = opened.reference.frames(len(powers))
    loud = tidy(powers > 6 * np.quantile(powers, 0.05), min_speech=0, min_pause=20, padding=0)
    return opened.recording.samples, np.where((labels == 1) & ~loud, -1, labels)


@functools.cache
def _recorded(corpus: Path, name: str) -> np.ndarray:
    return read_audio(corpus / f"noise/{name}.flac").samples


def _unit(samples: np.ndarray) -> np.ndarray:
    return samples / np.sqrt(np.mean(np.square(samples, dtype=float)) + 1e-20)


def _coloured(samples: np.ndarray, random: Random, decibels: float) -> np.ndarray:
    """Through a filter whose gain wanders over the octaves."""
    gains = 10 ** (np.cumsum(random.normal(0, decibels, 9)) / 20)
    taps = signal.firwin2(255, np.r_[0, np.geomspace(60, RATE / 2, 8)], gains / gains[3], fs=RATE)
    return signal.fftconvolve(samples, taps, "same")


def _in_a_room(samples: np.ndarray, random: Random) -> np.ndarray:
    times = np.arange(RATE // 2) / RATE
    tail = random.standard_normal(len(times)) * 10 ** (-3 * times / random.uniform(0.1, 0.6))
    response = np.r_[1, tail / np.linalg.norm(tail) * 10 ** random.uniform(-1, 0)]
    return signal.fftconvolve(samples, response)[: len(samples)]


def _talk(corpus: Path, frames: int, random: Random) -> tuple[np.ndarray, np.ndarray]:
    """Pieces of utterances with pauses between them.

    The rule's depth and bridging vary, as people's labels do.
    """
    pause, depth = (
        random.choice([0.2, 0.5, 1.0, 2.5, 6.0], p=[0.2, 0.25, 0.25, 0.25, 0.05]),
        random.uniform(28, 36),
    )
    bridged, spread, utterances = random.integers(14, 34), random.uniform(0, 5), _utterances(corpus)
    pieces, labels = [], []
    while sum(map(len, labels)) < frames + 400:
        voice = resample(
            utterances[random.integers(len(utterances))], RATE * random.uniform(0.85, 1.18), RATE
        )
        powers = hop_powers(voice, HOP)[:-1]
        speech = tidy(powers > powers.max() * 10 ** (-depth / 10), min_speech=4, min_pause=bridged, padding=0)
        cuts = np.r_[0, np.flatnonzero(powers < powers.max() * 1e-3), len(powers)]
        first = random.choice(cuts[:-1]) if random.random() < 0.6 else 0
        stop = cuts[min(np.searchsorted(cuts, first + 30 + random.exponential(400)), len(cuts) - 1)]
        gain = 10 ** (random.normal(0, spread) / 20) / np.sqrt(powers[speech].mean())
        gap = round(100 * random.exponential(pause))
        pieces += [voice[first * HOP : stop * HOP] * gain, np.zeros(gap * HOP)]
        labels += [speech[first:stop], np.zeros(gap, bool)]
    first, flags = (
        random.integers(400),
        tidy(np.concatenate(labels), min_speech=4, min_pause=bridged, padding=0),
    )
    return np.concatenate(pieces)[first * HOP :][: frames * HOP], flags[first:][:frames].astype(np.int8)


def _events(count: int, random: Random) -> np.ndarray:
    """Knocks, clicks, rustles, whistles or notes, thick or sparse."""
    sound, tonal, usual = np.zeros(count), random.random() < 0.5, 10 ** random.uniform(-2.2, -0.2)
    often = min(10 ** random.uniform(-0.6, 1), 2 / usual)
    for start in random.integers(0, count, 1 + random.poisson(often * count / RATE)):
        times = np.arange(min(int(RATE * usual * random.uniform(1, 4)) + 300, count - start)) / RATE
        if tonal:
            pitch = 110 * 2 ** (random.integers(48) / 12) * (1 + random.choice([0, 0, 0.3]) * times)
            waves = np.sin(2 * np.pi * np.outer(np.arange(1, 7), np.cumsum(pitch) / RATE))
            event = (random.random(6) ** 2 / np.arange(1, 7) * (np.arange(1, 7) * pitch[0] < 7000)) @ waves
        else:
            event = _coloured(random.standard_normal(len(times)), random, 7)
        place = np.linspace(0, 1, len(times))
        shape = (
            np.exp(-5 * place) if random.random() < 0.6 else np.sin(np.pi * place) ** random.uniform(0.2, 2)
        )
        sound[start : start + len(times)] += _unit(event) * shape * 10 ** (random.normal(0, 4) / 20)
    return _in_a_room(sound, random) if random.random() < 0.5 else sound


def _background(corpus: Path, count: int, random: Random) -> np.ndarray:
    kind, times = random.random(), np.arange(count) / RATE
    if kind < 0.15:
        return random.standard_normal(count)
    if kind < 0.3:
        return make_noise(random.choice(list(KINDS)), count, RATE, random.integers(2**31))
    if kind < 0.55:
        noise = resample(
            _recorded(corpus, random.choice(FITTED_NOISES)), RATE * random.uniform(0.7, 1.4), RATE
        )
        return _coloured(np.resize(np.roll(noise, random.integers(len(noise))), count), random, 3)
    if kind < 0.67:
        talkers = [
            np.roll(np.resize(_talk(corpus, 1500, random)[0], count), random.integers(count))
            for _ in range(random.integers(8, 28))
        ]
        return sum(talkers, np.zeros(count))
    layers = [_coloured(random.standard_normal(count), random, 6) for _ in range(2)]
    for layer in layers:  # each drifts at its own pace, and may throb like an engine
        step = 10 ** random.uniform(-0.7, 0.7)
        drift = random.normal(0, random.uniform(0, 5), int(times[-1] / step) + 2)
        throb = 1 + random.choice([0, 0.8]) * random.random() * np.sin(
            2 * np.pi * random.uniform(4, 30) * times
        )
        layer[:] = _unit(layer) * throb * 10 ** (np.interp(times / step, np.arange(len(drift)), drift) / 20)
    return layers[0] + layers[1] + random.choice([0, 1, 4]) * _unit(_events(count, random))


def recording(corpus: Path, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """16 kHz samples, and for each 10 ms frame 1, 0 or -1 (unknown)."""
    random = np.random.default_rng(seed)
    frames, kind = (
        random.integers(300, 1300) if random.random() < 0.7 else random.integers(1300, 4500),
        random.random(),
    )
    if kind < 0.12:
        clean, labels = _meeting(corpus, random.choice(FITTED_MEETINGS))
        first = random.integers(max(len(labels) - frames, 1))
        labels = labels[first:-1][:frames]
        clean = clean[first * HOP :][: len(labels) * HOP].astype(float)
    else:
        clean, labels = _talk(corpus, frames, random)
        clean = _coloured(clean, random, random.uniform(0, 3))
        clean = _in_a_room(clean, random) if random.random() < 0.25 else clean
    clean = (
        clean / np.sqrt(np.mean(clean[np.repeat(labels == 1, HOP)] ** 2))
        if (labels == 1).any()
        else _unit(clean) / 10
    )
    if kind > 0.95:
        clean, labels = 0 * clean, 0 * labels
    snr = random.choice([random.uniform(-13, 13), random.uniform(10, 40), 200], p=[0.6, 0.28, 0.12])
    noisy = clean + _unit(_background(corpus, len(clean), random)) * 10 ** (-snr / 20)
    if random.random() < 0.35:
        noisy += _unit(_events(len(clean), random)) * 10 ** (-random.uniform(-10, 25) / 20)
    if random.random() < 0.12:
        noisy = signal.sosfilt(
            signal.butter(6, [random.uniform(50, 300), 3600], "band", fs=RATE, output="sos"), noisy
        )
    level = 10 ** (random.uniform(-40, -16) / 20)
    return (noisy * level / max(np.abs(noisy).max() * level / 2, 1)).astype(np.float32), labels
