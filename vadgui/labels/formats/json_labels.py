"""JSON: our own versioned form, and the lists of objects or pairs that other tools write."""

import json
from typing import Any

from vadgui.errors import VadguiError
from vadgui.labels.formats.fields import Fields
from vadgui.labels.formats.model import SECONDS, LabelFile, check_row_count
from vadgui.labels.reference import Reference
from vadgui.labels.segments import Segments
from vadgui.storage import check_version, parse_json

FORMAT, VERSION = "vadgui-labels", 1
_LISTS = (
    "segments",
    "speech",
    "speech_timestamps",
    "timestamps",
    "labels",
    "annotations",
    "intervals",
    "words",
)


def _cell(value: Any) -> str:
    return "" if value is None or isinstance(value, dict | list) else str(value)


def _read_list(items: Any) -> LabelFile:
    if not isinstance(items, list):
        raise VadguiError("the JSON has no list of segments")
    check_row_count(len(items))
    if all(isinstance(item, list) for item in items):
        headers, records = ["start", "end", "text"], items
    elif all(isinstance(item, dict) for item in items):
        headers = list(dict.fromkeys(key for item in items for key in item))[:100]
        records = [[item.get(key) for key in headers] for item in items]
    else:
        raise VadguiError("the JSON's segments must all be objects, or all be [start, end] pairs")
    if not (fields := Fields.among(headers)):
        raise VadguiError(f"the JSON's segments need a start and an end or duration; they have {headers[:8]}")
    numbered = ((f"segment {number}", list(map(_cell, record))) for number, record in enumerate(records, 1))
    like_silero = set(headers) == {"start", "end"}
    return fields.read("json", numbered, ("seconds", "samples") + ("milliseconds",) * (not like_silero))


def read_json(text: str) -> LabelFile:
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    if len(lines) > 1 and all(line.startswith("{") and line.endswith("}") for line in lines):
        text = f"[{','.join(lines)}]"
    document = parse_json(text)
    if not isinstance(document, dict):
        return _read_list(document)
    if str(document.get("format")).startswith("vadgui-"):
        check_version(document, FORMAT, VERSION)
        file = _read_list(document.get("segments"))
        file.units, file.texts_are_classes = SECONDS, False
        file.ignored, file.checked = (
            Segments.of(_read_list(document.get(name, [])).tiers.get("", [])).merged()
            for name in ("ignored", "checked")
        )
        return file
    lists = [key for key, value in document.items() if isinstance(value, list)]
    known = [key for key in _LISTS if key in lists] or lists
    if not known and Fields.among(list(document)):
        return _read_list([document])
    if len(known) > 1 and known[0] not in _LISTS:
        files = {key: _read_list(document[key]) for key in known}
        units = min((file.units for file in files.values()), key=len)
        tiers = {key: [row for rows in file.tiers.values() for row in rows] for key, file in files.items()}
        return LabelFile("json", tiers, units, by_recording=True)
    file = _read_list(document[known[0]] if known else None)
    file.extras += [f"the field {key!r}" for key in document if key != known[0]]
    return file


def write_json(reference: Reference, _name: str, duration: float) -> str:
    document = {
        "format": FORMAT,
        "version": VERSION,
        "duration": duration,
        "segments": [
            {"start": a, "end": b, **({"text": text} if text else {})} for a, b, text in reference.speech
        ],
        "ignored": [{"start": a, "end": b} for a, b, _ in reference.ignored],
        "checked": [{"start": a, "end": b} for a, b, _ in reference.checked],
    }
    return json.dumps(document, ensure_ascii=False, indent=1) + "\n"
