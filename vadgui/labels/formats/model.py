"""What a label file holds, before anyone has said which of it is speech."""

from dataclasses import dataclass, field

from vadgui.errors import VadguiError
from vadgui.labels.segments import Row, Segments

MAX_BYTES = 50_000_000
MAX_ROWS = 1_000_000
UNITS = ("seconds", "milliseconds", "samples", "100ns")
SECONDS = ("seconds",)


@dataclass
class LabelFile:
    """Rows are in the file's own units. An end of infinity is the end of the recording."""

    format: str
    tiers: dict[str, list[Row]]
    units: tuple[str, ...] = SECONDS
    """The units that the times could be in."""
    by_recording: bool = False
    """Whether each tier is another recording's."""
    empty_is_speech: bool = True
    texts_are_classes: bool = True
    """False where a text is a speaker's name or a caption, so that every row is speech."""
    ignored: Segments = field(default_factory=Segments.of)
    checked: Segments = field(default_factory=Segments.of)
    extras: list[str] = field(default_factory=list)
    """In words, whatever else the file holds that writing over it would drop."""
    notes: list[str] = field(default_factory=list)


def check_row_count(count: int) -> None:
    if count > MAX_ROWS:
        raise VadguiError(f"has more than the limit of {MAX_ROWS:,} rows")


def checked_row(start: float, end: float, text: str, where: str) -> Row:
    if end < start - 1e-6:
        raise VadguiError(f"{where} ends at {end:g}, before its start at {start:g}")
    return start, max(start, end), text


def unused_name(name: str, taken: dict[str, list[Row]]) -> str:
    """Tiers may share a name, or have none."""
    return name if name and name not in taken else f"{name} (tier {len(taken) + 1})".strip()
