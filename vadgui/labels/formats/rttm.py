"""Files that list many recordings: NIST's RTTM and UEM, and Kaldi's `segments`."""

import math

from vadgui.errors import VadguiError
from vadgui.labels.document import PLAIN_TIER, Document
from vadgui.labels.formats.model import FileTier, LabelFile, checked_row
from vadgui.labels.formats.text import numbered_lines, required_time, seconds_text
from vadgui.labels.reference import Reference
from vadgui.labels.segments import Row

ROW_TYPES = frozenset(
    [
        "SPEAKER",
        "SPKR-INFO",
        "SEGMENT",
        "NOSCORE",
        "NO_RT_METADATA",
        "LEXEME",
        "NON-LEX",
        "NON-SPEECH",
        "FILLER",
        "EDIT",
        "IP",
        "SU",
        "CB",
        "A/P",
    ]
)
NOT_GIVEN = "<NA>"
COMMENTS = (";", "#")


def read_rttm(text: str) -> LabelFile:
    tiers: dict[str, list[Row]] = {}
    speakers: dict[tuple[str, str, str], FileTier] = {}
    others = set()
    for number, line in numbered_lines(text, COMMENTS):
        fields, where = line.split(), f"line {number}"
        if (kind := fields[0].upper()) not in ROW_TYPES or len(fields) < 5:
            raise VadguiError(f"{where} is not an RTTM row: type, recording, channel, start, duration, ...")
        rows = tiers.setdefault(fields[1], [])
        if kind != "SPEAKER":
            others.add(kind)
            continue
        start, length = required_time(fields[3], where), required_time(fields[4], where)
        speaker = fields[7] if len(fields) > 7 and fields[7] != NOT_GIVEN else ""
        rows.append(checked_row(start, start + length, speaker, where))
        recording, channel = fields[1:3]
        if (key := (recording, speaker, channel)) not in speakers:
            title = f"{speaker}\t{channel}"
            speakers[key] = FileTier(title, speaker, group=recording, channel_field=channel, speaker=True)
        speakers[key].rows.append((*rows[-1][:2], ""))
        speakers[key].places.append(number - 1)
    if others - {"SPKR-INFO"} and not any(tiers.values()):
        raise VadguiError(f"has no SPEAKER rows, only {', '.join(sorted(others))}")
    extras = [f"its {kind} rows" for kind in sorted(others)]
    return LabelFile(
        "rttm",
        tiers,
        by_recording=True,
        texts_are_classes=False,
        extras=extras,
        all_tiers=[*speakers.values()],
    )


def read_four_columns(text: str, kind: str) -> LabelFile:
    """`kind` is "uem" (recording channel start end) or "kaldi" (utterance recording start end)."""
    tiers: dict[str, list[Row]] = {}
    for number, line in numbered_lines(text, COMMENTS):
        fields, where = line.split(), f"line {number}"
        if len(fields) not in (4, 5):
            raise VadguiError(f"{where} has {len(fields)} fields, not 4")
        start, end = required_time(fields[2], where), required_time(fields[3], where)
        recording, label = (fields[0], "") if kind == "uem" else (fields[1], fields[0])
        tiers.setdefault(recording, []).append(
            checked_row(start, math.inf if end == -1 else end, label, where)
        )
    return LabelFile(kind, tiers, by_recording=True, texts_are_classes=False)


def as_word(name: str) -> str:
    return "_".join(name.split())


def recording_id(name: str) -> str:
    return as_word(name) or "recording"


def _lines(turns: list[tuple[float, float, str, int]], name: str) -> str:
    return "".join(
        f"SPEAKER {recording_id(name)} {channel + 1} {seconds_text(start)} {seconds_text(end - start)} "
        f"<NA> <NA> {speaker} <NA> <NA>\n"
        for start, end, speaker, channel in turns
    )


def write_rttm(reference: Reference, name: str, _duration: float) -> str:
    """A text of one word is taken for a speaker."""
    turns = [
        (start, end, text if text.split() == [text] else PLAIN_TIER, 0)
        for start, end, text in reference.speech
    ]
    return _lines(turns, name)


def write_rttm_document(document: Document, name: str, _duration: float) -> str:
    """Each tier of ranges is a speaker."""
    turns = [
        (start, end, as_word(tier.name), tier.channel or 0)
        for tier in document.tiers
        if not tier.points
        for start, end, _ in tier.speech
    ]
    return _lines(sorted(turns), name)


def write_uem(reference: Reference, name: str, duration: float) -> str:
    scored = reference.ignored.gaps(0, duration)
    return "".join(f"{recording_id(name)} 1 {seconds_text(a)} {seconds_text(b)}\n" for a, b, _ in scored)
