"""Edits of segments. Each returns new segments; where two come to overlap they merge, and no text is lost."""

from dataclasses import dataclass

import numpy as np

from vadgui.dsp.grid import FRAME_RATE
from vadgui.labels.segments import Segments, join_texts

SHORTEST = 0.001


def _without(segments: Segments, which: slice) -> Segments:
    return Segments.chain(segments.take(slice(which.start)), segments.take(slice(which.stop, None)))


def mark(segments: Segments, start: float, end: float, text: str = "") -> Segments:
    """Add a segment, which takes in those that it overlaps."""
    if not len(new := Segments.span(start, end, text)):
        return segments
    which = segments.overlapping(new.starts[0], new.ends[0])
    return Segments.chain(_without(segments, which), Segments.of([*segments.take(which), *new]))


def clear(segments: Segments, start: float, end: float) -> Segments:
    return segments - Segments.span(start, end)


def overwrite(segments: Segments, stretch: Segments, other: Segments) -> Segments:
    """Within `stretch`, the speech of `other` replaces what is there, and takes the texts that it meets."""
    new = (other & stretch).merged()
    kept = segments - (stretch - new)
    # Widened a little, a new segment also takes in those that it only touches.
    return Segments.of([*kept, *((a - 1e-7, b + 1e-7, "") for a, b, _ in new)]) & (kept | new)


def split(segments: Segments, time: float) -> Segments:
    index = segments.index_at(time)
    if index is None:
        return segments
    start, end, text = segments.row(index)
    if min(time - start, end - time) < SHORTEST:
        return segments
    return Segments.chain(
        _without(segments, slice(index, index + 1)), Segments.of([(start, time, text), (time, end, text)])
    )


def merge(segments: Segments, which: slice) -> Segments:
    """Make one segment of several neighbours and the pauses between them."""
    merged = segments.take(which)
    if len(merged) < 2:
        return segments
    return Segments.chain(
        _without(segments, which), Segments.span(merged.starts[0], merged.ends[-1], join_texts(merged.texts))
    )


def reshape(segments: Segments, index: int, start: float, end: float, text: str | None = None) -> Segments:
    """Give one segment other times, and perhaps another text."""
    if end - start < SHORTEST / 2:
        return segments
    return mark(
        _without(segments, slice(index, index + 1)),
        start,
        end,
        segments.texts[index] if text is None else text,
    )


def move_edge(segments: Segments, index: int, at_end: bool, time: float) -> Segments:
    """An edge that two segments share moves for both. No edge passes the other edge of its segment."""
    left = index if at_end else index - 1
    if 0 <= left < len(segments) - 1 and segments.ends[left] == segments.starts[left + 1]:
        (start, _, first), (_, end, second) = segments.row(left), segments.row(left + 1)
        if end - start < 2 * SHORTEST:
            return segments
        time = min(max(time, start + SHORTEST), end - SHORTEST)
        pair = Segments.of([(start, time, first), (time, end, second)])
        return Segments.chain(_without(segments, slice(left, left + 2)), pair)
    start, end, _ = segments.row(index)
    if at_end:
        return reshape(segments, index, start, max(time, start + SHORTEST))
    return reshape(segments, index, min(time, end - SHORTEST), end)


def snap(time: float, lanes: list[Segments], tolerance: float) -> float:
    """The nearest edge of any lane within `tolerance` seconds, or else the nearest 10 ms."""
    near: list[float] = []
    for edges in (edges for lane in lanes for edges in (lane.starts, lane.ends)):
        index = int(np.searchsorted(edges, time))
        near += edges[max(index - 1, 0) : index + 1].tolist()
    best = min(near, key=lambda edge: abs(edge - time), default=np.inf)
    return best if abs(best - time) <= tolerance else round(time * FRAME_RATE) / FRAME_RATE


@dataclass(frozen=True)
class Patch:
    """The rows that an edit changed, so that a step of undo costs little however long the file is."""

    first: int
    before: Segments
    after: Segments

    @classmethod
    def between(cls, old: Segments, new: Segments) -> "Patch":
        def alike(ours: Segments, theirs: Segments) -> np.ndarray:
            same = (ours.starts == theirs.starts) & (ours.ends == theirs.ends) & (ours.texts == theirs.texts)
            return np.asarray(same, bool)

        common = min(len(old), len(new))
        first = int(np.argmin(np.r_[alike(old.take(slice(common)), new.take(slice(common))), False]))
        tails = (each.take(slice(len(each) - common + first, None)) for each in (old, new))
        last = int(np.argmin(np.r_[alike(*tails)[::-1], False]))
        return cls(first, *(each.take(np.arange(first, len(each) - last)) for each in (old, new)))

    def apply(self, segments: Segments, *, backwards: bool = False) -> Segments:
        gone, come = (self.after, self.before) if backwards else (self.before, self.after)
        return Segments.chain(_without(segments, slice(self.first, self.first + len(gone))), come)
