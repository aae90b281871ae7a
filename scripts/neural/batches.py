"""Batches for training. Making a scene costs more than learning from it, so each serves a few times.

Each time it is cut elsewhere and coloured anew. It may get another tempo, and a second background.
"""

import numpy as np

from scripts.neural.effects import Random, log_uniform, wandering, weighted
from scripts.neural.library import Library
from scripts.neural.scenes import decoy, scene
from vadgui.dsp import mel

SCENE_FRAMES = 1024
_NEW_SCENES = 1  # at each step
_KEPT_SCENES = 2000
_FIRST_SCENES = 200
_BATCH_FRAMES = 7168
_LENGTH_SHARES = {32: 0.015, 64: 0.02, 128: 0.04, 256: 0.095, 512: 0.38, 704: 0.3, 1024: 0.15}  # by frames
_MOST_CLIPS = 48
_ADDED_BACKGROUND_SHARE = 0.2
_TEMPO_SHARE = 0.3
_TEMPO = (0.65, 1.35)  # spontaneous speech is both more drawn out and more hurried than read speech
_MASKED_SHARE = 0.25
_MOST_MASKED_BANDS = 12

# Decoys join once the network knows speech. Without them it takes many a bark or a cry for a word.
_FIRST_DECOY_STEP = 8250
_STEPS_A_DECOY = 3
_FIRST_DECOYS = 200
_KEPT_DECOYS = 1000
_DECOY_SHARE = 0.15
_DECOY_WEIGHT = 4.0  # in the loss
_DECOY_BEHIND_SHARE = 0.08  # of the other clips, so that a decoy is no proof that nobody speaks
_MOST_DECOY_SHIFT = 4  # bands


def scene_powers(samples: np.ndarray) -> np.ndarray:
    return mel.band_powers(samples, 0, mel.FRAMING.count(samples), 1 / (samples.std() + 1e-12))


def _cut(frames: int, random: Random) -> np.ndarray:
    """Which of a scene's frames make a clip."""
    tempo = log_uniform(*_TEMPO, random) if random.random() < _TEMPO_SHARE else 1
    taken = (np.arange(frames) * min(tempo, SCENE_FRAMES / frames)).astype(int)
    return taken + random.integers(SCENE_FRAMES - taken[-1])


def _coloured(powers: np.ndarray, random: Random) -> np.ndarray:
    colour_db = wandering(mel.BANDS, log_uniform(4, 40, random), random) * random.uniform(0, 5)
    return powers * (10 ** (colour_db / 10)).astype(np.float32)


class Batches:
    """The batch of a step depends on the step alone, so that training can be resumed."""

    def __init__(self, library: Library) -> None:
        self._library = library
        self._powers = np.zeros((_KEPT_SCENES, SCENE_FRAMES, mel.BANDS), np.float32)
        self._targets = np.zeros((_KEPT_SCENES, SCENE_FRAMES, 2), np.float32)
        self._speechless = np.zeros(_KEPT_SCENES, bool)
        self._made = 0
        self._decoys = np.zeros((_KEPT_DECOYS, SCENE_FRAMES, mel.BANDS), np.float32)
        self._decoys_made = 0

    def _make_scenes(self, count: int) -> None:
        for seed in range(max(self._made, count - _KEPT_SCENES), count):
            made, slot = scene(self._library, seed, SCENE_FRAMES), seed % _KEPT_SCENES
            self._powers[slot] = scene_powers(made.samples)
            self._targets[slot] = np.column_stack([made.words, made.turns])
            self._speechless[slot] = not made.turns.any()
        self._made = count

    def _make_decoys(self, count: int) -> None:
        for seed in range(max(self._decoys_made, count - _KEPT_DECOYS), count):
            self._decoys[seed % _KEPT_DECOYS] = scene_powers(decoy(self._library, seed, SCENE_FRAMES))
        self._decoys_made = count

    def _decoy(self, frames: int, random: Random) -> np.ndarray:
        powers = self._decoys[random.integers(min(self._decoys_made, _KEPT_DECOYS)), _cut(frames, random)]
        shift = random.integers(-_MOST_DECOY_SHIFT, _MOST_DECOY_SHIFT + 1)
        return powers[:, (np.arange(mel.BANDS) + shift).clip(0, mel.BANDS - 1)]

    def _clip(self, frames: int, random: Random) -> tuple[np.ndarray, np.ndarray, float]:
        """Its band powers, its targets and its weight."""
        if self._decoys_made and random.random() < _DECOY_SHARE:
            powers = _coloured(self._decoy(frames, random), random)
            return powers, np.zeros((frames, 2), np.float32), _DECOY_WEIGHT
        slot = random.integers(min(self._made, _KEPT_SCENES))
        taken = _cut(frames, random)
        powers = self._powers[slot, taken]
        if random.random() < _ADDED_BACKGROUND_SHARE:
            background = self._powers[random.choice(np.flatnonzero(self._speechless)), :frames]
            powers = powers + background * log_uniform(0.003, 0.5, random)
        if self._decoys_made and random.random() < _DECOY_BEHIND_SHARE:
            powers = powers + self._decoy(frames, random) * log_uniform(0.02, 1, random)
        return _coloured(powers, random), self._targets[slot, taken], 1.0

    def at(self, step: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Views (clips, frames, bands, views), targets (clips, frames, styles) and weights (clips)."""
        self._make_scenes(_FIRST_SCENES + step * _NEW_SCENES)
        if step >= _FIRST_DECOY_STEP:
            self._make_decoys(_FIRST_DECOYS + (step - _FIRST_DECOY_STEP) // _STEPS_A_DECOY)
        random = np.random.default_rng([1, step])
        frames = weighted(_LENGTH_SHARES, random)
        clips = [self._clip(frames, random) for _ in range(min(_BATCH_FRAMES // frames, _MOST_CLIPS))]
        powers, targets, weights = zip(*clips, strict=True)
        views = np.stack([mel.Spectrum.of(each).views(0, frames // mel.STEP) for each in powers])
        for clip in views:
            if random.random() < _MASKED_SHARE:
                lowest = random.integers(mel.BANDS)
                clip[:, lowest : lowest + random.integers(1, _MOST_MASKED_BANDS + 1)] = 0
        return views, np.stack(targets), np.array(weights, np.float32)
