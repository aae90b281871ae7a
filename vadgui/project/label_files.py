"""Putting a document into a label file that it was not read from, so that later saves can go there."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from vadgui.errors import VadguiError
from vadgui.labels.changes import changes_between
from vadgui.labels.choices import ALL_TIERS, Audio, Choices
from vadgui.labels.document import Document
from vadgui.labels.formats.model import Edit
from vadgui.labels.formats.rttm import recording_id
from vadgui.labels.parsing import parse_file
from vadgui.labels.reading import read_labels, rows_of, settled_source, tier_of_recording
from vadgui.labels.saving import LabelSource, contents_of, save_labels
from vadgui.labels.verifying import titles_if_same
from vadgui.labels.writing import write_document


@dataclass(frozen=True)
class Exported:
    source: LabelSource | None
    """None if the file does not hold every tier, or cannot be changed in place."""
    notes: list[str]


def export_document(path: Path, document: Document, audio: Audio, format_name: str) -> Exported:
    """Replace the whole file."""
    shortfalls = write_document(path, document, audio, format_name)
    notes = [f"{path.name} is saved, but {note}." for note in shortfalls]
    choices = Choices(units="100ns" if format_name == "htk" else "seconds")
    try:
        source = read_labels(path, choices, audio, open_tiers=True).source
        written = contents_of(source, audio).tiers
    except VadguiError:
        return Exported(None, notes)
    titles = titles_if_same(Edit(changes_between(document, document), {}, source.per_second), written)
    if titles is None or not source.writable:
        return Exported(None, notes)
    return Exported(replace(source, titles=titles), notes)


def lists_other_recordings(path: Path, audio: Audio) -> bool:
    """Whether it is a corpus's RTTM or table."""
    with suppress(VadguiError):
        file = parse_file(path)
        own = tier_of_recording(file, audio.name)
        return file.by_recording and any(name not in (own, "") for name in file.tiers)
    return False


def export_recording(path: Path, document: Document, audio: Audio) -> Exported:
    """Replace or add this recording's rows in a file that lists several."""
    file = parse_file(path)
    recording = tier_of_recording(file, audio.name) or recording_id(audio.name)
    source, _ = settled_source(path, file, recording, rows_of(file, ALL_TIERS), Choices(), audio)
    saved = save_labels(source, document, audio, overwrite=True)
    return Exported(saved.source, saved.notes)
