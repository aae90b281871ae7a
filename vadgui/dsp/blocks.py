"""Long work in blocks, with progress and cancelling."""

from collections.abc import Callable, Iterator

Progress = Callable[[float], None]
"""Takes the share done, 0 to 1. It raises `Cancelled` when the result is no longer wanted."""

BLOCK_FRAMES = 1024
BLOCK_SAMPLES = 1 << 18


class Cancelled(BaseException):
    """Unwinds unwanted work. Not an `Exception`, so that no error handler swallows it."""


def quietly(_share: float) -> None:
    """A `Progress` that nobody watches."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """The progress of a step that takes the share from `start` to `end` of the whole."""
    return lambda share: progress(start + share * (end - start))


def _blocks(total: int, size: int, progress: Progress) -> Iterator[tuple[int, int]]:
    for first in range(0, total, size):
        progress(first / total)
        yield first, min(first + size, total)


def frame_blocks(total: int, progress: Progress = quietly) -> Iterator[tuple[int, int]]:
    """(first, stop) for blocks of frames whose spectra fit the processor's cache."""
    return _blocks(total, BLOCK_FRAMES, progress)


def sample_blocks(
    total: int, progress: Progress = quietly, multiple_of: int = 1
) -> Iterator[tuple[int, int]]:
    """(first, stop) for blocks of samples."""
    return _blocks(total, -(-BLOCK_SAMPLES // multiple_of) * multiple_of, progress)
