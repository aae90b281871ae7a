"""Finding recordings in a folder, and the labels that lie beside them."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from vadgui.errors import VadguiError
from vadgui.labels.parsing import parse_file

AUDIO_SUFFIXES = (
    ".wav", ".flac", ".ogg", ".opus", ".mp3", ".m4a", ".aac", ".aif", ".aiff", ".au", ".caf", ".sph", ".w64",
    ".wma", ".amr", ".mp4", ".mkv", ".mov", ".webm", ".avi", ".mka", ".m4b", ".m4v", ".ac3", ".3gp", ".oga",
    ".mp2", ".mpg", ".mts", ".ts", ".wv", ".rf64", ".aifc",
)  # fmt: skip
LABEL_SUFFIXES = (
    ".textgrid", ".rttm", ".lab", ".phn", ".wrd", ".scv", ".stm", ".ctm",
    ".txt", ".csv", ".tsv", ".json", ".jsonl", ".eaf", ".srt", ".vtt", ".xlsx",
)  # fmt: skip
"""In the order in which they are preferred."""
_LIST_SUFFIXES = (".rttm", ".stm", ".ctm")
_SHARED_LISTS = 10


def recordings_in(folder: Path) -> list[Path]:
    """The audio files in a folder and below it, in name order."""
    return sorted(
        path
        for path in folder.rglob("*")
        if path.suffix.lower() in AUDIO_SUFFIXES and not path.name.startswith(".") and path.is_file()
    )


def labels_beside(recordings: Iterable[Path]) -> dict[Path, list[Path]]:
    """For each recording the label files of its name, best first, then the lists beside it that name it."""
    folders: dict[Path, dict[str, list[Path]]] = {}
    found = {}
    for recording in recordings:
        if recording.parent not in folders:
            folders[recording.parent] = _labels_by_name(recording.parent)
        found[recording] = folders[recording.parent].get(recording.stem, [])
    return found


def _labels_by_name(folder: Path) -> dict[str, list[Path]]:
    try:
        files = sorted(folder.iterdir())
    except OSError:
        return {}
    by_name: dict[str, list[Path]] = {}
    labels = [path for path in files if path.suffix.lower() in LABEL_SUFFIXES]
    for path in sorted(labels, key=lambda path: LABEL_SUFFIXES.index(path.suffix.lower())):
        by_name.setdefault(path.stem, []).append(path)
    recorded = {path.stem for path in files if path.suffix.lower() in AUDIO_SUFFIXES}
    shared = [path for path in labels if path.suffix.lower() in _LIST_SUFFIXES and path.stem not in recorded]
    for path in shared[:_SHARED_LISTS]:
        with suppress(VadguiError):
            for name in parse_file(path).tiers:
                by_name.setdefault(name, []).append(path)
    return by_name
