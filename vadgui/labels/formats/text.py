"""Turning bytes into lines, and words into times, the same way for every format."""

import codecs
import math
import re
from collections.abc import Iterator

from vadgui.errors import VadguiError

LEGACY_ENCODING = "cp1252"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d{1,3})?", re.ASCII)
_CLOCK = re.compile(r"(?:(\d{1,4}):)?(\d{1,5}):([0-5]?\d(?:[.,]\d*)?)", re.ASCII)
_LARGEST = 1e14
SPREADSHEET_ERROR = re.compile(r"#(?:DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)")
"""A cell that looks like a comment, and is a damaged time."""


def _salvage(data: bytes) -> tuple[str, str]:
    """For bytes that are not UTF-8. A code page seldom makes more valid sequences than invalid ones."""
    text = data.decode("utf-8", errors="replace")
    invalid = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", errors="ignore")) > 3 * invalid:
        return text, f"bytes that are not UTF-8 were replaced by \ufffd: {invalid} (--encoding names another)"
    note = "it is not UTF-8, so its texts were read as Windows-1252 (--encoding names another)"
    return data.decode(LEGACY_ENCODING, errors="replace"), note


def decode(data: bytes, encoding: str = "") -> tuple[str, list[str]]:
    """The text with LF line ends, and a note if its encoding had to be guessed."""
    notes = []
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if not encoding and max(even, odd) > len(data[:400]) / 5:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise VadguiError(f"there is no text encoding called {encoding!r}") from None
    except UnicodeError as error:
        if encoding:
            raise VadguiError(f"is not valid {encoding} text: {error}") from None
        text, note = _salvage(data)
        notes.append(note)
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise VadguiError("is not a text file, nor a binary TextGrid")
    return re.sub(r"\r+\n|\r", "\n", text), notes


def numbered_lines(text: str, comments: tuple[str, ...] = ()) -> Iterator[tuple[int, str]]:
    """Each line that is neither blank nor a comment, with its number."""
    for number, line in enumerate(text.split("\n"), 1):
        stripped = line.strip()
        if stripped and (not stripped.startswith(comments) or SPREADSHEET_ERROR.match(stripped)):
            yield number, line


def parse_time(word: str) -> float | None:
    """A number with a decimal point or comma, or [hh:]mm:ss.s in seconds. None for anything else."""
    word = word.strip()
    if _NUMBER.fullmatch(word):
        value = float(word.replace(",", "."))
        return value if math.isfinite(value) and abs(value) < _LARGEST else None
    if clock := _CLOCK.fullmatch(word):
        hours, minutes, seconds = clock.groups()
        return int(hours or 0) * 3600 + int(minutes) * 60 + float(seconds.replace(",", "."))
    return None


def required_time(word: str, where: str) -> float:
    if (value := parse_time(word)) is None:
        raise VadguiError(f"{where}: {word.strip()[:30]!r} is not a time")
    return value


def is_whole(word: str) -> bool:
    """Whether a time is written without a fraction, which leaves its unit open."""
    return word.strip().lstrip("+-").isdigit()


def one_line(text: str) -> str:
    return " ".join(text.split())


def seconds_text(seconds: float) -> str:
    """At least six decimals, and the seventh where it matters."""
    return f"{seconds:.7f}".removesuffix("0")
