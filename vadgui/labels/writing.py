"""Exporting labels, and saying first what that would lose."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from pathlib import Path

from vadgui.errors import VadguiError, listed
from vadgui.files import write_text
from vadgui.labels.formats import columns, json_labels, rttm, table, textgrid
from vadgui.labels.formats.model import LabelFile
from vadgui.labels.parsing import parse_file, parse_text
from vadgui.labels.reading import Audio, Choices, is_speech
from vadgui.labels.reference import Reference


@dataclass(frozen=True)
class Format:
    title: str
    suffix: str
    write: Callable[[Reference, str, float], str]
    holds: tuple[str, ...] = ()
    """Which of "ignored" and "checked" it keeps."""


FORMATS = {
    "audacity": Format("Audacity labels", ".txt", columns.write_audacity),
    "textgrid": Format("Praat TextGrid", ".TextGrid", textgrid.write_textgrid, ("ignored", "checked")),
    "rttm": Format("RTTM with UEM", ".rttm", rttm.write_rttm, ("ignored",)),
    "wavesurfer": Format("WaveSurfer, seconds", ".lab", columns.write_wavesurfer),
    "htk": Format("HTK, 100 ns", ".lab", columns.write_htk),
    "csv": Format("CSV", ".csv", table.write_table),
    "tsv": Format("TSV", ".tsv", partial(table.write_table, delimiter="\t")),
    "json": Format("JSON", ".json", json_labels.write_json, ("ignored", "checked")),
    "uem": Format("UEM, the ranges that count", ".uem", rttm.write_uem, ("ignored",)),
}


def format_of(path: Path) -> str:
    for name, each in FORMATS.items():
        if each.suffix.lower() == path.suffix.lower():
            return name
    suffixes = ", ".join(dict.fromkeys(each.suffix for each in FORMATS.values()))
    raise VadguiError(f"{path}: labels can be written as {suffixes}")


def render(reference: Reference, format_name: str, audio: Audio) -> str:
    """Whatever lies before 0 s, in added silence, is left out."""
    parts = {
        name: getattr(reference, name).within(0, float("inf")) for name in ("speech", "ignored", "checked")
    }
    end = max(round(audio.duration or 0, 7), *(float(part.ends.max(initial=0)) for part in parts.values()))
    return FORMATS[format_name].write(replace(reference, **parts), audio.name, end or 1.0)


def _outputs(path: Path, reference: Reference, format_name: str, audio: Audio) -> dict[Path, str]:
    format_name, audio = format_name or format_of(path), replace(audio, name=audio.name or path.stem)
    outputs = {path: render(reference, format_name, audio)}
    uem = path.with_suffix(".uem")
    if format_name == "rttm" and (len(reference.ignored) or uem.exists()) and uem != path:
        outputs[uem] = render(reference, "uem", audio)
    return outputs


def write_labels(path: Path, reference: Reference, audio: Audio, format_name: str = "") -> None:
    """An RTTM gets a UEM beside it if ranges are ignored, or if one is there already."""
    for target, text in _outputs(path, reference, format_name, audio).items():
        write_text(target, text)


def _dropped(old: LabelFile, new: LabelFile) -> list[str]:
    lost = list(old.extras)
    if len(old.tiers) > 1 and (others := [name for name in old.tiers if name not in new.tiers]):
        lost.append(f"the separate {'recordings' if old.by_recording else 'tiers'} {listed(others)}")
    kept = {row[2] for rows in new.tiers.values() for row in rows} | {"", "speech"}
    if texts := list(
        dict.fromkeys(row[2] for rows in old.tiers.values() for row in rows if row[2] not in kept)
    ):
        lost.append(f"the {'speakers' if old.format == 'rttm' else 'texts'} {listed(texts)}")
    rows = sorted(row for rows in old.tiers.values() for row in rows) if len(old.tiers) == 1 else []
    if any(b[0] < a[1] - 1e-6 and a[2] != b[2] for a, b in pairwise(rows)):
        lost.append("the separate edges of rows that overlap")
    if any(start == end for start, end, _ in rows):
        lost.append("its point labels")
    holds = FORMATS[new.format].holds if new.format in FORMATS else ()
    marks = [name for name in ("ignored", "checked") if len(getattr(old, name)) and name not in holds]
    return lost + [f"its {name} ranges" for name in marks]


def losses(path: Path, reference: Reference, audio: Audio, format_name: str = "") -> list[str]:
    """In words, what the files that an export would replace hold and the new ones would not."""
    lost = []
    for target, text in _outputs(path, reference, format_name, audio).items():
        if target.is_file():
            try:
                dropped = _dropped(parse_file(target), parse_text(text, target.suffix.lower()))
            except VadguiError:
                dropped = ["its present content, which is not labels that vadgui can read"]
            lost += [f"{target.name} would lose {what}" for what in dropped]
    return lost


def shortfalls(reference: Reference, format_name: str) -> list[str]:
    """In words, what reading an export back would not give."""
    target = FORMATS[format_name]
    notes = [
        f"{target.title} cannot hold the {name} ranges"
        for name in ("ignored", "checked")
        if len(getattr(reference, name)) and name not in target.holds
    ]
    plain = LabelFile(format_name, {}, texts_are_classes=format_name not in ("json", "rttm", "uem"))
    if pauses := sorted(
        text for text in set(reference.speech.texts) if not is_speech(text, plain, Choices())
    ):
        notes.append(f"speech with the text {listed(pauses)} will be read back as non-speech")
    return notes
