"""The speech alone, as audio. It is cut from the recording itself, without the added noise."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from vadgui.audio.reading import Recording
from vadgui.audio.writing import write_audio
from vadgui.dsp.blocks import Progress, quietly
from vadgui.errors import VadguiError
from vadgui.labels.segments import Segments


class _Piece(NamedTuple):
    start: float
    """In seconds."""
    samples: np.ndarray


def _pieces(recording: Recording, speech: Segments) -> list[_Piece]:
    """The audio of each segment that holds at least one sample."""
    rate = recording.sample_rate
    pieces = []
    for start, end, _ in speech.within(0, recording.duration):
        samples = recording.samples[round(start * rate) : round(end * rate)]
        if len(samples):
            pieces.append(_Piece(start, samples))
    if not pieces:
        raise VadguiError("The reference has no speech to export.")
    return pieces


def _new_folder(parent: Path, name: str) -> Path:
    """Make the first of `name`, `name-2`, `name-3` and so on that does not exist."""
    folder = parent / name
    number = 1
    while folder.exists():
        number += 1
        folder = parent / f"{name}-{number}"
    folder.mkdir()
    return folder


def write_joined(path: Path, recording: Recording, speech: Segments, progress: Progress = quietly) -> None:
    """Write the segments one after another into a single file."""
    samples = np.concatenate([piece.samples for piece in _pieces(recording, speech)])
    write_audio(path, samples, recording.sample_rate, progress)


def write_separately(
    parent: Path, recording: Recording, speech: Segments, progress: Progress = quietly
) -> Path:
    """Write a file for each segment, and return their folder. It is new, so nothing is overwritten."""
    pieces = _pieces(recording, speech)
    stem = recording.path.stem
    folder = _new_folder(parent, f"{stem}-speech")
    for number, (start, samples) in enumerate(pieces, 1):
        progress(number / len(pieces))
        write_audio(folder / f"{stem}-{number:05d}-{start:.3f}s.wav", samples, recording.sample_rate)
    return folder
