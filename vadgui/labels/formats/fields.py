"""Finding start, end and text among the named fields of a table or of JSON objects."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from vadgui.errors import VadguiError
from vadgui.labels.formats.model import SECONDS, FileTier, LabelFile, checked_row
from vadgui.labels.formats.text import is_whole, required_time
from vadgui.labels.segments import Row

_ROLES = {
    "start": ("start", "begin", "onset", "from", "tmin", "xmin", "tbeg", "beg", "t0", "starts"),
    "end": ("end", "stop", "offset", "to", "tmax", "xmax", "tend", "finish", "ends"),
    "duration": ("duration", "dur", "length", "tdur"),
    "text": ("label", "labels", "class", "category", "type", "event", "eventlabel", "isspeech", "speech",
             "text", "annotation", "word", "transcript", "speaker", "name"),
    "recording": ("file", "filename", "recording", "recordingid", "fileid", "uri", "audio", "path"),
    "tier": ("tier", "tiername"),
    "speaker": ("speaker", "speakerid", "speakername", "spk", "spkr", "talker"),
    "channel": ("channel", "chan", "ch"),
}  # fmt: skip
_UNIT_WORDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), "seconds"),
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds"), "milliseconds"),
    **dict.fromkeys(("sample", "samples"), "samples"),
}


def _meaning(header: str) -> tuple[str, str]:
    """A header without its unit and filler words, and that unit."""
    words = re.findall(r"[a-z0-9]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower())
    unit = next((_UNIT_WORDS[word] for word in words if word in _UNIT_WORDS), "")
    name = "".join(
        word for word in words if word not in _UNIT_WORDS and word not in ("time", "in", "segment")
    )
    return name.removesuffix("time"), unit


@dataclass(frozen=True)
class Fields:
    """The index of each role's field, and the unit that the names give."""

    indices: dict[str, int]
    unit: str
    unused: list[str]

    @classmethod
    def among(cls, headers: Sequence[str]) -> "Fields | None":
        """None unless there is a start, and an end or a duration."""
        names, units = zip(*map(_meaning, headers), strict=True) if headers else ((), ())
        indices = {}
        for role, words in _ROLES.items():
            if found := next((word for word in words if word in names), None):
                indices[role] = names.index(found)
        if "start" not in indices and "duration" in indices and "offset" in names:  # as in NeMo's manifests
            indices["start"] = names.index("offset")
            indices = {role: i for role, i in indices.items() if role != "end" or i != indices["start"]}
        if "start" not in indices or not indices.keys() & {"end", "duration"}:
            return None
        other = indices.get("end", indices.get("duration", 0))
        if len(given := {units[indices["start"]], units[other]} - {""}) > 1:
            raise VadguiError(f"{headers[indices['start']]!r} and {headers[other]!r} are in different units")
        if "tier" in indices:
            indices.pop("speaker", None)
        in_rows = {index for role, index in indices.items() if role not in ("speaker", "channel")}
        unused = [header for i, header in enumerate(headers) if header and i not in in_rows]
        return cls(indices, given.pop() if given else "", unused)

    @property
    def text_is_speaker(self) -> bool:
        return "speaker" in self.indices and self.indices["speaker"] == self.indices.get("text")

    def read(
        self, kind: str, records: Iterable[tuple[str, Sequence[str]]], open_units: tuple[str, ...]
    ) -> LabelFile:
        """`records` pairs a place in the file with its fields.

        Whole numbers may be in any of `open_units`.
        """
        tiers: dict[str, list[Row]] = {}
        all_tiers: dict[tuple[str, str, str], FileTier] = {}
        whole, has_end = True, "end" in self.indices
        for place, (where, record) in enumerate(records):
            cells = {role: record[i].strip() if i < len(record) else "" for role, i in self.indices.items()}
            words = cells["start"], cells["end" if has_end else "duration"]
            start, second = (required_time(word, where) for word in words)
            whole = whole and all(map(is_whole, words))
            row = checked_row(start, second if has_end else start + second, cells.get("text", ""), where)
            group = cells.get("recording", cells.get("tier", ""))
            tiers.setdefault(group, []).append(row)
            name = cells.get("tier", cells.get("speaker", ""))
            channel = cells.get("channel", "")
            if (key := (group, name, channel)) not in all_tiers:
                title = f"{name}\t{channel}" if channel else name
                all_tiers[key] = FileTier(
                    title, name, group=group, channel_field=channel, speaker="speaker" in self.indices
                )
            all_tiers[key].rows.append((*row[:2], "") if self.text_is_speaker else row)
            all_tiers[key].places.append(place)
        units = (self.unit,) if self.unit else open_units if whole else SECONDS
        extras = [f"the field {name!r}" for name in self.unused]
        return LabelFile(
            kind,
            tiers or {"": []},
            units,
            by_recording="recording" in self.indices,
            texts_are_classes=not self.text_is_speaker,
            extras=extras,
            all_tiers=list(all_tiers.values()),
        )
