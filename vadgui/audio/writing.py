"""Saving audio."""

from pathlib import Path

import numpy as np

from vadgui.audio.levels import peak
from vadgui.dsp.blocks import Progress, quietly, sample_blocks
from vadgui.errors import VadguiError
from vadgui.files import replacing

_FORMATS = {".wav": ("WAV", "FLOAT"), ".flac": ("FLAC", "PCM_24"), ".ogg": ("OGG", "VORBIS")}
_MOST_VORBIS_RATE = 200_000  # libsndfile's Vorbis writer crashes above it
_MOST_FLAC_RATE = 655_350
_MOST_FLAC_RATE_IN_HERTZ = 65_535  # a FLAC frame's header holds higher rates in tens of hertz


def _holds_rate(container: str, sample_rate: int) -> bool:
    if container == "OGG":
        return sample_rate <= _MOST_VORBIS_RATE
    if container == "FLAC" and sample_rate > _MOST_FLAC_RATE_IN_HERTZ:
        return sample_rate <= _MOST_FLAC_RATE and sample_rate % 10 == 0
    return True


def write_audio(path: Path, samples: np.ndarray, sample_rate: int, progress: Progress = quietly) -> None:
    """Write mono samples unscaled: 32-bit float .wav, 24-bit .flac or Vorbis .ogg."""
    import soundfile

    if path.suffix.lower() not in _FORMATS:
        raise VadguiError(f"{path}: audio can be saved as {', '.join(_FORMATS)}")
    container, encoding = _FORMATS[path.suffix.lower()]
    if not _holds_rate(container, sample_rate):
        raise VadguiError(f"{path}: {path.suffix} cannot hold a rate of {sample_rate} Hz; save it as .wav")
    if encoding != "FLOAT" and (highest := peak(samples)) > 1:
        raise VadguiError(f"{path}: the audio peaks at {highest:.2f} and would clip; save it as .wav")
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
