"""Praat's TextGrid, in its long, short and binary forms."""

import re
import struct
from typing import Protocol

from vadgui.errors import VadguiError
from vadgui.labels.formats.model import LabelFile, check_row_count, checked_row, unused_name
from vadgui.labels.formats.text import parse_time, seconds_text
from vadgui.labels.reference import Reference
from vadgui.labels.segments import Row, Segments

BINARY_MARK = b"ooBinaryFile"
_TOKEN = re.compile(r'"(?P<text>[^"]*(?:""[^"]*)*)"|![^\n]*|\[[^\]\n]{0,20}\]|(?P<word>[^\s=]+)')
_ENDS_EARLY = "the TextGrid ends early: it is truncated, or a size in it is wrong"
_OWN_TIERS = ("ignored", "checked")


class _Stream(Protocol):
    def number(self) -> float: ...
    def count(self) -> int: ...
    def text(self) -> str: ...
    def kind(self) -> str: ...
    def flag(self) -> bool: ...


class _Text:
    """Numbers, quoted strings and <flags>; all else is comment."""

    def __init__(self, text: str) -> None:
        self._source, self._tokens, self._position = text, _TOKEN.finditer(text), 0

    def next(self) -> float | str | bool | None:
        for token in self._tokens:
            self._position = token.start()
            if token["text"] is not None:
                return token["text"].replace('""', '"')
            if (word := token["word"]) in ("<exists>", "<absent>"):
                return word == "<exists>"
            if word and word[0] in "0123456789+-." and (value := parse_time(word)) is not None:
                return value
        return None

    def _expect(self, kind: type, what: str) -> float | str | bool:
        if (value := self.next()) is None:
            raise VadguiError(_ENDS_EARLY)
        if type(value) is not kind:
            line = self._source.count("\n", 0, self._position) + 1
            raise VadguiError(f"line {line}: expected {what}, found {str(value)[:30]!r}")
        return value

    def number(self) -> float:
        return float(self._expect(float, "a number"))

    def count(self) -> int:
        return int(self.number())

    def text(self) -> str:
        return str(self._expect(str, "a quoted text"))

    def kind(self) -> str:
        return self.text()

    def flag(self) -> bool:
        return bool(self._expect(bool, "<exists>"))


class _Binary:
    """Big-endian. A text of length 0xFFFF is followed by its real length, in UTF-16 characters."""

    def __init__(self, data: bytes) -> None:
        self._data, self._position = data, len(BINARY_MARK)

    def _take(self, size: int) -> bytes:
        self._position += size
        if self._position > len(self._data):
            raise VadguiError(_ENDS_EARLY)
        return self._data[self._position - size : self._position]

    def number(self) -> float:
        value = struct.unpack(">d", self._take(8))[0]
        if not abs(value) < 1e14:
            raise VadguiError("the binary TextGrid is damaged: it has a time that is not a number")
        return value

    def count(self) -> int:
        return int.from_bytes(self._take(4))

    def text(self) -> str:
        if (size := int.from_bytes(self._take(2))) != 0xFFFF:
            return self._take(size).decode("latin-1")
        encoded = bytearray()
        for _ in range(int.from_bytes(self._take(2))):
            encoded += self._take(2)
            if 0xD8 <= encoded[-2] <= 0xDB:
                encoded += self._take(2)
        return encoded.decode("utf-16-be", errors="replace")

    def kind(self) -> str:
        return self._take(self._take(1)[0]).decode("latin-1")

    def flag(self) -> bool:
        return bool(self._take(1)[0])


def _read(stream: _Stream) -> LabelFile:
    if (kind := stream.kind()) != "TextGrid":
        raise VadguiError(f"is a Praat {kind[:30]!r} file, not a TextGrid")
    file = LabelFile("textgrid", {}, empty_is_speech=False)
    stream.number(), stream.number()
    total = 0
    for _ in range(stream.count() if stream.flag() else 0):
        kind, name, _, _, count = (
            stream.kind(),
            stream.text(),
            stream.number(),
            stream.number(),
            stream.count(),
        )
        check_row_count(total := total + count)
        if kind not in ("IntervalTier", "TextTier"):
            raise VadguiError(f"has a tier of the unknown class {kind[:30]!r}")
        rows: list[Row] = []
        for index in range(count):
            start = stream.number()
            end = stream.number() if kind == "IntervalTier" else start
            rows.append(checked_row(start, end, stream.text().strip(), f"interval {index + 1} of {name!r}"))
        if kind == "TextTier":
            file.extras.append(f"the point tier {name!r}")
        elif name in _OWN_TIERS and "speech" in file.tiers:
            setattr(file, name, Segments.of(row[:2] for row in rows if row[2]).merged())
        else:
            file.tiers[unused_name(name, file.tiers)] = rows
    if not file.tiers:
        raise VadguiError("the TextGrid has no interval tier")
    return file


def read_textgrid(text: str) -> LabelFile:
    stream = _Text(text)
    stream.text()
    file = _read(stream)
    if stream.next() is not None:
        raise VadguiError("the TextGrid has more entries than its sizes say")
    return file


def read_binary_textgrid(data: bytes) -> LabelFile:
    return _read(_Binary(data))


def write_textgrid(reference: Reference, _name: str, duration: float) -> str:
    """The long form. Ignored and checked ranges get tiers of their own."""
    tiers = {
        "speech": reference.speech,
        **{name: s for name in _OWN_TIERS if len(s := getattr(reference, name))},
    }
    span = f"xmin = 0\n{{0}}xmax = {seconds_text(duration)}"
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", span.format("")]
    lines += ["tiers? <exists>", f"size = {len(tiers)}", "item []:"]
    for number, (name, segments) in enumerate(tiers.items(), 1):
        rows = sorted([*((a, b, text or name) for a, b, text in segments), *segments.gaps(0, duration)])
        lines += [f"    item [{number}]:", '        class = "IntervalTier"', f'        name = "{name}"']
        lines += [" " * 8 + span.format(" " * 8), f"        intervals: size = {len(rows)}"]
        for index, (start, end, text) in enumerate(rows, 1):
            quoted = text.replace('"', '""')
            fields = (f"xmin = {seconds_text(start)}", f"xmax = {seconds_text(end)}", f'text = "{quoted}"')
            lines += [f"        intervals [{index}]:", *(" " * 12 + field for field in fields)]
    return "\n".join(lines) + "\n"
