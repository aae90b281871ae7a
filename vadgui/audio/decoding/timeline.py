"""Laying decoded frames where their timestamps put them."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vadgui.audio.decoding.findings import Findings, Piece

_TOLERANCE_SECONDS = 0.015
"""Above the rounding of timestamps, and below one lost packet of 20 ms."""
_LOOKAHEAD_SECONDS = 0.5
"""Timestamps that come back within this time only jitter."""
_LEAST_LOOKAHEAD_FRAMES = 4
_TOLERANCE_AT_THE_END_SECONDS = 0.1
_MOST_CODEC_DELAY_SECONDS = 0.1
"""So late a start is ordinary, and gets no note."""
_MOST_GAP_SECONDS = 600
_MOST_SILENCE_PER_SOUND = 10
_MOST_OVERLAP_SECONDS = 10
_MOST_BROADCAST_GAP_SECONDS = 10  # ffmpeg's -dts_delta_threshold
_MOST_BROADCAST_OVERLAP_SECONDS = 0.1  # as in the ffmpeg command
_PICTURE_SLACK_SECONDS = 10
_SILENCE_BLOCK = 1 << 16

JOIN = "is joined from several parts, at {}"
_HOLE = "is damaged at {}; silence stands there"
_GAP = "has no sound at {}; silence stands there, so that times follow the file's clock"
_OVERLAP = "has timestamps that overlap at {}; the surplus sound is left out"
_JUMP = "has timestamps that jump at {}; the sound goes on there without a break"


class Frame(NamedTuple):
    piece: Piece
    time: float | None
    """In seconds from the start of the link. None if it simply follows the frame before."""
    after_damage: bool = False
    after_join: bool = False
    lost: float = 0.0
    """The seconds that are missing before it, where there are no timestamps to tell."""


@dataclass
class Timeline:
    """Fills gaps with silence and cuts overlaps. A jump that cannot be true moves the clock instead."""

    findings: Findings
    zero: float
    """The position that a timestamp of 0 stands for."""
    is_broadcast: bool
    """Whether the container's clock may be set anew at any point, as in MPEG-TS."""
    picture_end: float = 0.0
    """How far the video has run without a break. It bears out a gap of any length."""
    has_jumped: bool = False
    _silence: float = 0.0

    def place(self, frames: Iterable[Frame]) -> Iterator[Piece]:
        """Whoever takes a piece moves `findings.position` on before asking for the next."""
        waiting: deque[Frame] = deque()
        seconds = 0.0
        for frame in frames:
            waiting.append(frame)
            seconds += frame.piece.duration
            while seconds > _LOOKAHEAD_SECONDS and len(waiting) > _LEAST_LOOKAHEAD_FRAMES:
                yield from self._place_first(waiting, _TOLERANCE_SECONDS)
                seconds -= waiting.popleft().piece.duration
        while waiting:
            yield from self._place_first(waiting, _TOLERANCE_AT_THE_END_SECONDS)
            waiting.popleft()

    def _lasting_offset(self, frames: deque[Frame], tolerance: float) -> float:
        """How much later than their place the frames all belong, at the least. Negative for earlier."""
        position = self.findings.position
        least = 0.0
        for frame in frames:
            if frame.time is not None:
                offset = self.zero + frame.time - position
                if abs(offset) <= tolerance or offset * least < 0:
                    return 0.0
                least = min(least, offset, key=abs) if least else offset
            elif not least:
                return 0.0
            position += frame.piece.duration
        return least

    def _is_credible(self, offset: float) -> bool:
        if offset < 0:
            return -offset <= (
                _MOST_BROADCAST_OVERLAP_SECONDS if self.is_broadcast else _MOST_OVERLAP_SECONDS
            )
        if self.findings.position + offset <= self.picture_end + _PICTURE_SLACK_SECONDS:
            return True
        sound = self.findings.position - self._silence
        if self._silence + offset > _MOST_GAP_SECONDS + _MOST_SILENCE_PER_SOUND * sound:
            return False
        return offset <= (_MOST_BROADCAST_GAP_SECONDS if self.is_broadcast else _MOST_GAP_SECONDS)

    def _place_first(self, frames: deque[Frame], tolerance: float) -> Iterator[Piece]:
        frame = frames[0]
        samples, sample_rate = frame.piece
        offset = frame.lost or self._lasting_offset(frames, tolerance)
        if frame.after_join:
            self.findings.mark(JOIN)
        if offset and not self._is_credible(offset):
            self.findings.mark(_JUMP)
            self.zero -= offset
            self.has_jumped = True
        elif offset > 0:
            if frame.after_damage:
                self.findings.mark(_HOLE, offset)
            elif self.findings.position + offset > _MOST_CODEC_DELAY_SECONDS:
                self.findings.mark(_GAP, offset)
            self._silence += offset
            yield from _silence(round(offset * sample_rate), frame.piece)
        elif offset < 0:
            self.findings.mark(_OVERLAP, joining=_LOOKAHEAD_SECONDS)
            samples = samples[round(-offset * sample_rate) :]
        elif frame.after_damage:
            self.findings.mark("is damaged at {}; what does not decode there is left out")
        if len(samples):
            yield Piece(samples, sample_rate)


def _silence(count: int, like: Piece) -> Iterator[Piece]:
    for first in range(0, count, _SILENCE_BLOCK):
        shape = min(_SILENCE_BLOCK, count - first), like.samples.shape[1]
        yield Piece(np.zeros(shape, np.float32), like.sample_rate)
