"""Reading any audio file as one channel."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from vadgui.dsp.blocks import Progress, quietly
from vadgui.errors import VadguiError
from vadgui.files import file_size

MAX_HOURS = 8
LARGEST_SAMPLE = 1e12
_BLOCK = 1 << 16
_LONG_HEADER = re.compile(r"^\s*(?:data|SSND|Data Size)\s*: (\d+) \(should be (\d+)\)", re.MULTILINE)
_UNKNOWN_SIZES = range(0x7FFF0000, 0x80000001), range(0xFFFF0000, 0x100000000)  # written by pipes


@dataclass(frozen=True, eq=False)
class Recording:
    """One channel of a file (counted from 0), or the mean of all where `channel` is None."""

    path: Path
    samples: np.ndarray
    sample_rate: int
    channels: int = 1
    channel: int | None = None
    notes: tuple[str, ...] = ()
    """Whatever the reader assumed, mended or left out. Each names the file."""
    by_ffmpeg: bool = False
    """Which of the two decoders gave the samples."""

    @property
    def duration(self) -> float:
        return len(self.samples) / self.sample_rate


@dataclass
class _Decoder:
    """What a header claims. Only the blocks, of shape (samples, channels), are trusted."""

    path: Path
    sample_rate: int = 0
    expected: int = 0
    ends_early: bool = False

    def libsndfile(self) -> Iterator[np.ndarray]:
        import soundfile

        try:
            with self.path.open("rb") as raw, soundfile.SoundFile(raw.fileno(), closefd=False) as file:
                self.sample_rate = file.samplerate
                if file.format == "MP3":  # libsndfile stops at a length that it has only estimated
                    return
                self.expected = file.frames if file.frames < 1 << 48 else 0
                self.ends_early = "Last page lacks an end-of-stream bit" in file.extra_info or any(
                    int(claimed) > int(real) + 1 and not any(int(claimed) in r for r in _UNKNOWN_SIZES)
                    for claimed, real in _LONG_HEADER.findall(file.extra_info)
                )
                while len(block := file.read(_BLOCK, dtype="float32", always_2d=True)):
                    yield block
        except soundfile.SoundFileError:
            self.ends_early = True

    def ffmpeg(self) -> Iterator[np.ndarray]:
        import av

        # No protocol is allowed, so a playlist cannot make us open other files or the network.
        options = {"protocol_whitelist": "none"}
        try:
            with (
                self.path.open("rb") as raw,
                av.open(raw, "r", options=options, metadata_errors="ignore") as file,
            ):
                if not file.streams.audio:
                    return
                stream = file.streams.audio[0]
                converter = None
                for frame in file.decode(stream):
                    if converter is None:
                        self.sample_rate = frame.sample_rate
                        seconds = float((stream.duration or 0) * (stream.time_base or 0))
                        estimated = file.format.name in ("mp3", "aac") and not stream.start_time
                        self.expected = 0 if estimated else round(seconds * frame.sample_rate)
                        converter = av.AudioResampler("flt", frame.layout, frame.sample_rate)
                    for converted in converter.resample(frame):
                        yield converted.to_ndarray().reshape(converted.samples, -1)
        except (av.FFmpegError, ValueError, OSError):
            self.ends_early = True


def check_samples(samples: np.ndarray, sample_rate: int, offset: int = 0) -> None:
    """Refuse samples that are not numbers or that no recording could hold."""
    if samples.size and not (samples.min() >= -LARGEST_SAMPLE and samples.max() <= LARGEST_SAMPLE):
        index = int(np.argmin(np.abs(samples) <= LARGEST_SAMPLE))
        value = samples[index]
        kind = "NaN" if np.isnan(value) else "infinite" if np.isinf(value) else "absurdly large"
        raise VadguiError(
            f"the audio has {kind} samples, the first at {(offset + index) / sample_rate:.3f} s"
        )


def _collect(
    decoder: _Decoder, blocks: Iterator[np.ndarray], channel: int | None, progress: Progress
) -> Recording | None:
    samples, filled, channels = np.empty(0, np.float32), 0, 0
    for block in blocks:
        channels, limit = block.shape[1], MAX_HOURS * 3600 * decoder.sample_rate
        size = decoder.path.stat().st_size if not filled else 0
        # A header that claims more than the limit is believed only if the file is large enough for it.
        if filled + len(block) > limit or (decoder.expected > limit and size > MAX_HOURS * 3600 * 500):
            raise VadguiError(f"is longer than the limit of {MAX_HOURS} hours; split it first")
        if channel is not None and not 0 <= channel < channels:
            raise VadguiError(f"has no channel {channel + 1}, only {channels}")
        with np.errstate(invalid="ignore", over="ignore"):
            mono = block.mean(axis=1) if channel is None and channels > 1 else block[:, channel or 0]
        check_samples(mono, decoder.sample_rate, filled)
        if filled + len(mono) > len(samples):
            claimed = min(decoder.expected, limit, 100 * size)
            grown = np.empty(max(claimed, 2 * filled, filled + len(mono)), np.float32)
            grown[:filled] = samples[:filled]
            samples = grown
        samples[filled : filled + len(mono)] = mono
        filled += len(mono)
        progress(min(filled / decoder.expected, 1) if decoder.expected else 0)
    if not filled:
        return None
    samples.resize(filled, refcheck=False)
    notes: tuple[str, ...] = ()
    if decoder.ends_early or decoder.expected - filled > 0.25 * decoder.sample_rate:
        seconds = filled / decoder.sample_rate
        notes = (f"{decoder.path}: is truncated or damaged: only the first {seconds:.2f} s decode",)
    return Recording(decoder.path, samples, decoder.sample_rate, channels, channel, notes)


def decoded_blocks(recording: Recording) -> Iterator[np.ndarray]:
    """The recording's file once more, in blocks of shape (samples, channels)."""
    file_size(recording.path)  # says why, if it can no longer be read
    decoder = _Decoder(recording.path)
    return decoder.ffmpeg() if recording.by_ffmpeg else decoder.libsndfile()


def read_audio(path: Path, channel: int | None = None, progress: Progress = quietly) -> Recording:
    """Decode a file with libsndfile, or with FFmpeg where that gets further."""
    if file_size(path) == 0:
        raise VadguiError(f"{path}: the file is empty")
    first, second = _Decoder(path), _Decoder(path)
    try:
        recording = _collect(first, first.libsndfile(), channel, progress)
        if recording is None or recording.notes:
            other = _collect(second, second.ffmpeg(), channel, progress)
            if recording is None or (other is not None and other.duration > recording.duration + 0.05):
                recording = other and replace(other, by_ffmpeg=True)
    except VadguiError as error:
        raise VadguiError(f"{path}: {error}") from None
    if recording is not None:
        return recording
    if first.sample_rate:
        raise VadguiError(f"{path}: the file is truncated or empty: it has a header but no samples")
    raise VadguiError(f"{path}: holds no audio that can be decoded: not an audio file, or a truncated one")
