"""One track of a file as blocks of one rate and one number of channels."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path

import numpy as np

from vadgui.audio.decoding import libsndfile
from vadgui.audio.decoding.choices import Decoding
from vadgui.audio.decoding.findings import Findings, Piece
from vadgui.audio.decoding.layout import find_links
from vadgui.audio.decoding.timeline import JOIN
from vadgui.errors import VadguiError


class AudioStream:
    """One pass of one decoder. libsndfile gives no blocks for a file that it would read wrongly."""

    def __init__(self, path: Path, decoding: Decoding, *, by_ffmpeg: bool) -> None:
        self.path = path
        self.decoding = decoding
        self.by_ffmpeg = by_ffmpeg
        self.findings = Findings()

    def blocks(self) -> Iterator[np.ndarray]:
        """float32, of shape (samples, channels), with the rate and the channels that the file begins with."""
        channels = 0
        for (rate, count), pieces in groupby(self._pieces(), _form):
            if not channels:
                self.findings.sample_rate = rate
                channels = count
            blocks = self._gathered(pieces)
            if count != channels:
                self.findings.mark(
                    f"changes from {channels} to {count} channels at {{}}; their mix is used there"
                )
                blocks = (np.repeat(each.mean(axis=1, keepdims=True), channels, axis=1) for each in blocks)
            if rate != (wanted := self.findings.sample_rate):
                self.findings.mark(f"changes its rate to {rate} Hz at {{}}; that is resampled to {wanted} Hz")
                blocks = _resampled(blocks, rate, wanted, channels)
            yield from filter(len, blocks)

    def _gathered(self, pieces: Iterable[Piece]) -> Iterator[np.ndarray]:
        """A codec's frames are too short to be worked on one by one."""
        waiting: list[np.ndarray] = []
        count = 0
        for piece in pieces:
            self.findings.position += piece.duration
            waiting.append(piece.samples)
            count += len(piece.samples)
            if count >= libsndfile.BLOCK_SAMPLES:
                yield waiting[0] if len(waiting) == 1 else np.concatenate(waiting)
                waiting = []
                count = 0
        if waiting:
            yield np.concatenate(waiting)

    def _pieces(self) -> Iterator[Piece]:
        track = self.decoding.track
        with self.path.open("rb") as file:
            links = [] if self.decoding.raw else find_links(file)
        if self.by_ffmpeg:
            from vadgui.audio.decoding import ffmpeg  # PyAV is slow to import

            for index, link in enumerate(links):
                if index:
                    self.findings.mark(JOIN)
                yield from ffmpeg.pieces(self.path, link, track, self.findings)
        elif len(links) <= 1 and not any(link.needs_ffmpeg for link in links):
            for piece in libsndfile.pieces(self.path, self.decoding.raw, self.findings):
                if track:
                    raise VadguiError(f"has no audio track {track + 1}, only 1")
                yield piece


def _form(piece: Piece) -> tuple[int, int]:
    return piece.sample_rate, piece.samples.shape[1]


def _resampled(
    blocks: Iterable[np.ndarray], from_rate: int, to_rate: int, channels: int
) -> Iterator[np.ndarray]:
    import soxr

    resampler = soxr.ResampleStream(from_rate, to_rate, channels, dtype="float32")
    for block in blocks:
        yield resampler.resample_chunk(np.ascontiguousarray(block))
    yield resampler.resample_chunk(np.zeros((0, channels), np.float32), last=True)
