"""The speech alone, as audio. It is cut from the recording itself, without the added noise."""

import itertools
from pathlib import Path

import numpy as np

from vadgui.audio.reading import Recording
from vadgui.audio.writing import write_audio
from vadgui.dsp.blocks import Progress, quietly
from vadgui.errors import VadguiError
from vadgui.labels.segments import Segments


def _pieces(recording: Recording, speech: Segments) -> list[tuple[float, np.ndarray]]:
    rate, within = recording.sample_rate, speech.within(0, recording.duration)
    pieces = [(start, recording.samples[round(start * rate) : round(end * rate)]) for start, end, _ in within]
    if not (pieces := [piece for piece in pieces if len(piece[1])]):
        raise VadguiError("The reference has no speech to export.")
    return pieces


def write_joined(path: Path, recording: Recording, speech: Segments, progress: Progress = quietly) -> None:
    samples = np.concatenate([samples for _, samples in _pieces(recording, speech)])
    write_audio(path, samples, recording.sample_rate, progress)


def write_separately(
    parent: Path, recording: Recording, speech: Segments, progress: Progress = quietly
) -> Path:
    """Write into a new folder within `parent`, so that nothing is overwritten, and return that."""
    pieces, stem = _pieces(recording, speech), recording.path.stem
    names = (parent / (f"{stem}-speech" + f"-{n}" * (n > 1)) for n in itertools.count(1))
    folder = next(name for name in names if not name.exists())
    folder.mkdir()
    for number, (start, samples) in enumerate(pieces, 1):
        progress(number / len(pieces))
        write_audio(folder / f"{stem}-{number:05d}-{start:.3f}s.wav", samples, recording.sample_rate)
    return folder
