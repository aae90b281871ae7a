"""Saving audio."""

from pathlib import Path

import numpy as np

from vadgui.dsp.blocks import Progress, quietly, sample_blocks
from vadgui.errors import VadguiError
from vadgui.files import replacing

_FORMATS = {".wav": ("WAV", "FLOAT"), ".flac": ("FLAC", "PCM_24"), ".ogg": ("OGG", "VORBIS")}


def write_audio(path: Path, samples: np.ndarray, sample_rate: int, progress: Progress = quietly) -> None:
    """Write mono samples unscaled: 32-bit float .wav, 24-bit .flac or Vorbis .ogg."""
    import soundfile

    if path.suffix.lower() not in _FORMATS:
        raise VadguiError(f"{path}: audio can be saved as {', '.join(_FORMATS)}")
    container, encoding = _FORMATS[path.suffix.lower()]
    if encoding != "FLOAT" and (peak := max(samples.max(), -samples.min())) > 1:
        raise VadguiError(f"{path}: the audio peaks at {peak:.2f} and would clip; save it as .wav")
    if container == "WAV" and samples.nbytes > 0xFFFF0000:
        container = "RF64"
    try:
        with (
            replacing(path) as temporary,
            temporary.open("r+b") as raw,
            soundfile.SoundFile(raw.fileno(), "w", sample_rate, 1, encoding, None, container, False) as file,
        ):
            for first, stop in sample_blocks(len(samples), progress):
                file.write(samples[first:stop])
    except (soundfile.SoundFileError, AssertionError) as error:  # soundfile asserts on a short write
        raise VadguiError(f"{path}: cannot be written: {error or 'the disk may be full'}") from error
