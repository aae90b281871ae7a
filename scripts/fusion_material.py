"""Seeded recordings to fit `fusion` on: real speech, cut and altered, in real and made-up noise.

The corpus folder has `speech/` (clean utterances), `wild/` (meetings, with RTTMs) and `noise/`. The
utterances are labelled by rule. The speakers of `stream/`, the last meetings and most of the noises are left
out, for testing.

Every constant and every range of a random draw is our choice, made wide so that the network meets more
variety than the corpus has. The order of the draws decides what a seed gives.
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
from vadgui.dsp.grid import FRAME_RATE
from vadgui.dsp.hangover import tidy

RATE = 16000
HOP = RATE // FRAME_RATE
FITTED_NOISES = ("aircraft-cabin", "cafe", "office", "street")
FITTED_MEETINGS = ("trn00", "trn01", "trn02", "trn04", "trn05", "trn06")
Random = np.random.Generator

# Telling the utterances that are part of the stream.
_PROBE_SAMPLES = RATE // 2  # around an utterance's peak
_SAME_SPEECH_CORRELATION = 0.9
_LEAST_ENERGY = 1e-3  # keeps the correlation finite in digital silence

# A meeting's frame is quiet below this factor times that quantile of the powers.
_QUIET_FACTOR = 6
_QUIET_QUANTILE = 0.05
_MEETING_LEAST_PAUSE = 20  # frames

# Talk, and the rule that labels it. Lengths are in frames.
_MEAN_PAUSES_SECONDS = (0.2, 0.5, 1.0, 2.5, 6.0)
_MEAN_PAUSE_SHARES = (0.2, 0.25, 0.25, 0.25, 0.05)
_SPEECH_DEPTH_DB = (28, 36)  # speech is within this of an utterance's loudest frame
_LEAST_PAUSE = (14, 34)
_LEAST_SPEECH = 4
_LEVEL_DEVIATION_DB = (0, 5)  # between pieces
_SPEECH_SPEED = (0.85, 1.18)
_CUT_POWER = 1e-3  # an utterance is cut only where it is 30 dB below its loudest frame
_LATE_START_SHARE = 0.6
_LEAST_PIECE = 30
_MEAN_PIECE = 400  # on top of the least
_MOST_SKIPPED = 400  # at the start, so that talk can begin in speech or in a pause

# Each kind of background takes the draws from the bound before it up to its own; drifting noise has the rest.
_WHITE_BELOW = 0.15
_BUILT_IN_BELOW = 0.3
_RECORDED_BELOW = 0.55
_BABBLE_BELOW = 0.67
_BABBLE_TALKERS = (8, 28)
_BABBLE_FRAMES = 1500  # each talker's loop
_NOISE_SPEED = (0.7, 1.4)

# Recordings.
_SHORT_SHARE = 0.7
_SHORT_FRAMES = (300, 1300)
_LONG_FRAMES = (1300, 4500)
_MEETING_BELOW = 0.12  # of the draw that picks the kind of speech
_NO_SPEECH_ABOVE = 0.95  # of the same draw
_ROOM_SHARE = 0.25
_LOW_SNR_DB = (-13, 13)
_HIGH_SNR_DB = (10, 40)
_CLEAN_SNR_DB = 200
_SNR_SHARES = (0.6, 0.28, 0.12)  # low, high, clean
_EVENTS_SHARE = 0.35
_EVENTS_SNR_DB = (-10, 25)
_TELEPHONE_SHARE = 0.12
_TELEPHONE_LOW_HZ = (50, 300)
_TELEPHONE_HIGH_HZ = 3600
_SPEECH_LEVEL_DBFS = (-40, -16)
_MOST_PEAK = 2  # times full scale, which a mix with noise can exceed


@functools.cache
def _utterances(corpus: Path) -> list[np.ndarray]:
    """All but those in the stream, which are told by their speech appearing in it."""
    stream = read_audio(corpus / "stream/stream.flac").samples
    kept = []
    for path in sorted((corpus / "speech").glob("*.flac")):
        samples = read_audio(path).samples
        start = max(int(np.argmax(np.abs(samples))) - _PROBE_SAMPLES // 2, 0)
        probe = samples[start : start + _PROBE_SAMPLES].astype(float)
        likeness = signal.correlate(stream, probe, "valid") / np.sqrt(_energies(corpus, len(probe)))
        best = int(np.argmax(likeness))
        if np.corrcoef(stream[best : best + len(probe)], probe)[0, 1] < _SAME_SPEECH_CORRELATION:
            kept.append(samples)
    return kept


@functools.cache
def _energies(corpus: Path, length: int) -> np.ndarray:
    """The energy of each window of `length` samples in the stream."""
    stream = read_audio(corpus / "stream/stream.flac").samples.astype(float)
    totals = np.r_[0, np.cumsum(stream**2)]
    return totals[length:] - totals[:-length] + _LEAST_ENERGY


@functools.cache
def _meeting(corpus: Path, name: str) -> tuple[np.ndarray, np.ndarray]:
    """Samples and labels. Turns include pauses, so their quiet frames count as unknown."""
    opened = load_labelled(corpus / f"wild/{name}.flac")
    powers = hop_powers(opened.recording.samples, HOP)
    labels = opened.reference.frames(len(powers))
    quiet_power = _QUIET_FACTOR * np.quantile(powers, _QUIET_QUANTILE)
    loud = tidy(powers > quiet_power, min_speech=0, min_pause=_MEETING_LEAST_PAUSE, padding=0)
    return opened.recording.samples, np.where((labels == 1) & ~loud, -1, labels)


@functools.cache
def _recorded(corpus: Path, name: str) -> np.ndarray:
    return read_audio(corpus / f"noise/{name}.flac").samples


def _gain(decibels: float | np.ndarray) -> float | np.ndarray:
    return 10 ** (decibels / 20)


def _unit(samples: np.ndarray) -> np.ndarray:
    """Scaled to a power of 1. Silence stays silent."""
    return samples / np.sqrt(np.mean(np.square(samples, dtype=float)) + 1e-20)


def _coloured(samples: np.ndarray, random: Random, step_db: float) -> np.ndarray:
    """Through a filter whose gain takes a random step at each octave, and is 1 near 240 Hz."""
    frequencies = np.r_[0, np.geomspace(60, RATE / 2, 8)]
    gains = _gain(np.cumsum(random.normal(0, step_db, len(frequencies))))
    taps = signal.firwin2(numtaps=255, freq=frequencies, gain=gains / gains[3], fs=RATE)
    return signal.fftconvolve(samples, taps, "same")


def _in_a_room(samples: np.ndarray, random: Random) -> np.ndarray:
    """With a tail of noise that falls by 60 dB in the reverberation time."""
    times = np.arange(RATE // 2) / RATE
    noise = random.standard_normal(len(times))
    reverberation_time = random.uniform(0.1, 0.6)
    tail = noise * 10 ** (-3 * times / reverberation_time)
    tail_gain = 10 ** random.uniform(-1, 0)
    response = np.r_[1, tail / np.linalg.norm(tail) * tail_gain]
    return signal.fftconvolve(samples, response)[: len(samples)]


def _draw_piece(powers: np.ndarray, random: Random) -> tuple[int, int]:
    """The first and the stop frame of a piece of an utterance, cut at quiet frames."""
    cuts = np.r_[0, np.flatnonzero(powers < powers.max() * _CUT_POWER), len(powers)]
    first = random.choice(cuts[:-1]) if random.random() < _LATE_START_SHARE else 0
    earliest_stop = first + _LEAST_PIECE + random.exponential(_MEAN_PIECE)
    return first, cuts[min(np.searchsorted(cuts, earliest_stop), len(cuts) - 1)]


def _talk(corpus: Path, frames: int, random: Random) -> tuple[np.ndarray, np.ndarray]:
    """Samples and labels of pieces of utterances with pauses between them.

    The rule's depth and bridging vary, as people's labels do.
    """
    mean_pause = random.choice(_MEAN_PAUSES_SECONDS, p=_MEAN_PAUSE_SHARES)
    depth_db = random.uniform(*_SPEECH_DEPTH_DB)
    least_pause = random.integers(*_LEAST_PAUSE)
    deviation_db = random.uniform(*_LEVEL_DEVIATION_DB)
    tidied = functools.partial(tidy, min_speech=_LEAST_SPEECH, min_pause=least_pause, padding=0)
    utterances = _utterances(corpus)
    pieces = []
    labels = []
    while sum(map(len, labels)) < frames + _MOST_SKIPPED:
        utterance = utterances[random.integers(len(utterances))]
        utterance = resample(utterance, RATE * random.uniform(*_SPEECH_SPEED), RATE)
        powers = hop_powers(utterance, HOP)[:-1]
        speech = tidied(powers > powers.max() * 10 ** (-depth_db / 10))
        first, stop = _draw_piece(powers, random)
        gain = _gain(random.normal(0, deviation_db)) / np.sqrt(powers[speech].mean())
        pause = round(FRAME_RATE * random.exponential(mean_pause))
        pieces += [utterance[first * HOP : stop * HOP] * gain, np.zeros(pause * HOP)]
        labels += [speech[first:stop], np.zeros(pause, bool)]
    skipped = random.integers(_MOST_SKIPPED)
    samples = np.concatenate(pieces)[skipped * HOP : (skipped + frames) * HOP]
    speech = tidied(np.concatenate(labels))[skipped : skipped + frames]
    return samples, speech.astype(np.int8)


def _note(times: np.ndarray, random: Random) -> np.ndarray:
    """Up to six harmonics below 7 kHz, of a semitone in the four octaves from 110 Hz. One in three glides."""
    semitone = random.integers(48)
    glide = random.choice([0, 0, 0.3])
    pitch = 110 * 2 ** (semitone / 12) * (1 + glide * times)
    harmonics = np.arange(1, 7)
    waves = np.sin(2 * np.pi * np.outer(harmonics, np.cumsum(pitch) / RATE))
    amplitudes = random.random(len(harmonics)) ** 2 / harmonics
    amplitudes[harmonics * pitch[0] >= 7000] = 0
    return amplitudes @ waves


def _envelope(count: int, random: Random) -> np.ndarray:
    """The decay of something struck, or else a swell."""
    place = np.linspace(0, 1, count)
    struck = random.random() < 0.6
    if struck:
        return np.exp(-5 * place)
    return np.sin(np.pi * place) ** random.uniform(0.2, 2)


def _events(count: int, random: Random) -> np.ndarray:
    """Knocks, clicks, rustles, whistles or notes, thick or sparse."""
    sound = np.zeros(count)
    tonal = random.random() < 0.5
    least_seconds = 10 ** random.uniform(-2.2, -0.2)
    per_second = min(10 ** random.uniform(-0.6, 1), 2 / least_seconds)
    event_count = 1 + random.poisson(per_second * count / RATE)
    for start in random.integers(0, count, event_count):
        length = int(RATE * least_seconds * random.uniform(1, 4)) + 300
        length = min(length, count - start)
        if tonal:
            event = _note(np.arange(length) / RATE, random)
        else:
            event = _coloured(random.standard_normal(length), random, step_db=7)
        envelope = _envelope(length, random)
        level_db = random.normal(0, 4)
        sound[start : start + length] += _unit(event) * envelope * _gain(level_db)
    reverberant = random.random() < 0.5
    return _in_a_room(sound, random) if reverberant else sound


def _recorded_noise(corpus: Path, count: int, random: Random) -> np.ndarray:
    """At another speed and colour, looped from a random place."""
    noise = _recorded(corpus, random.choice(FITTED_NOISES))
    noise = resample(noise, RATE * random.uniform(*_NOISE_SPEED), RATE)
    noise = np.roll(noise, random.integers(len(noise)))
    return _coloured(np.resize(noise, count), random, step_db=3)


def _babble(corpus: Path, count: int, random: Random) -> np.ndarray:
    babble = np.zeros(count)
    for _ in range(random.integers(*_BABBLE_TALKERS)):
        talker, _ = _talk(corpus, _BABBLE_FRAMES, random)
        babble += np.roll(np.resize(talker, count), random.integers(count))
    return babble


def _drifting(noise: np.ndarray, random: Random) -> np.ndarray:
    """Its level drifts at a pace of its own, and may throb like an engine."""
    times = np.arange(len(noise)) / RATE
    step_seconds = 10 ** random.uniform(-0.7, 0.7)
    deviation_db = random.uniform(0, 5)
    steps_db = random.normal(0, deviation_db, int(times[-1] / step_seconds) + 2)
    drift_db = np.interp(times / step_seconds, np.arange(len(steps_db)), steps_db)
    throb_depth = random.choice([0, 0.8]) * random.random()
    throb_hz = random.uniform(4, 30)
    throb = 1 + throb_depth * np.sin(2 * np.pi * throb_hz * times)
    return _unit(noise) * throb * _gain(drift_db)


def _background(corpus: Path, count: int, random: Random) -> np.ndarray:
    kind = random.random()
    if kind < _WHITE_BELOW:
        return random.standard_normal(count)
    if kind < _BUILT_IN_BELOW:
        return make_noise(random.choice(list(KINDS)), count, RATE, random.integers(2**31))
    if kind < _RECORDED_BELOW:
        return _recorded_noise(corpus, count, random)
    if kind < _BABBLE_BELOW:
        return _babble(corpus, count, random)
    layers = [_coloured(random.standard_normal(count), random, step_db=6) for _ in range(2)]
    layers = [_drifting(layer, random) for layer in layers]
    events_gain = random.choice([0, 1, 4])
    return layers[0] + layers[1] + events_gain * _unit(_events(count, random))


def _speech(corpus: Path, random: Random) -> tuple[np.ndarray, np.ndarray]:
    """Samples and labels of a meeting, of talk or of silence, with the speech at a power of 1."""
    lengths = _SHORT_FRAMES if random.random() < _SHORT_SHARE else _LONG_FRAMES
    frames = random.integers(*lengths)
    kind = random.random()
    if kind < _MEETING_BELOW:
        samples, labels = _meeting(corpus, random.choice(FITTED_MEETINGS))
        first = random.integers(max(len(labels) - frames, 1))
        labels = labels[first:-1][:frames]
        samples = samples[first * HOP : (first + len(labels)) * HOP].astype(float)
    else:
        samples, labels = _talk(corpus, frames, random)
        samples = _coloured(samples, random, step_db=random.uniform(0, 3))
        if random.random() < _ROOM_SHARE:
            samples = _in_a_room(samples, random)
    if kind > _NO_SPEECH_ABOVE:
        return np.zeros_like(samples), np.zeros_like(labels)
    speech = samples[np.repeat(labels == 1, HOP)]
    if not len(speech):
        return _unit(samples) / 10, labels  # a pause, 20 dB below where speech would be
    return samples / np.sqrt(np.mean(speech**2)), labels


def recording(corpus: Path, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """16 kHz samples, and for each 10 ms frame 1, 0 or -1 (unknown)."""
    random = np.random.default_rng(seed)
    clean, labels = _speech(corpus, random)
    snrs = [random.uniform(*_LOW_SNR_DB), random.uniform(*_HIGH_SNR_DB), _CLEAN_SNR_DB]
    snr = random.choice(snrs, p=_SNR_SHARES)
    noisy = clean + _unit(_background(corpus, len(clean), random)) * _gain(-snr)
    if random.random() < _EVENTS_SHARE:
        events = _unit(_events(len(clean), random))
        noisy += events * _gain(-random.uniform(*_EVENTS_SNR_DB))
    if random.random() < _TELEPHONE_SHARE:
        band = [random.uniform(*_TELEPHONE_LOW_HZ), _TELEPHONE_HIGH_HZ]
        noisy = signal.sosfilt(signal.butter(6, band, "band", fs=RATE, output="sos"), noisy)
    level = _gain(random.uniform(*_SPEECH_LEVEL_DBFS))
    excess = max(np.abs(noisy).max() * level / _MOST_PEAK, 1)
    return (noisy * level / excess).astype(np.float32), labels
