"""CSV and TSV, as people and spreadsheets write them."""

import csv
import io
import itertools
from collections.abc import Iterator

from vadgui.errors import VadguiError
from vadgui.files import from_cell, to_cell
from vadgui.labels.formats.fields import Fields
from vadgui.labels.formats.model import LabelFile
from vadgui.labels.formats.text import SPREADSHEET_ERROR, parse_time, seconds_text
from vadgui.labels.reference import Reference

_DELIMITERS = "\t;,| "
_OPEN_UNITS = ("seconds", "milliseconds", "samples")
_LINES_ABOVE_HEADER = 20


def _records(text: str, delimiter: str) -> Iterator[tuple[str, list[str]]]:
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=delimiter != "\t"
    )
    try:
        for record in reader:
            if any(cell.strip() for cell in record):
                yield f"line {reader.line_num}", [from_cell(cell) for cell in record]
    except csv.Error as error:
        raise VadguiError(f"line {reader.line_num}: {error}") from None


def _below(header: list[str], records: Iterator[tuple[str, list[str]]]) -> Iterator[tuple[str, list[str]]]:
    for where, record in records:
        remark = record[0].startswith("#") and not SPREADSHEET_ERROR.match(record[0])
        if record == header or (remark and not any(parse_time(cell) for cell in record)):
            continue
        if any(cell.strip() for cell in record[len(header) :]):
            raise VadguiError(f"{where} has {len(record)} fields, but the header has {len(header)}")
        yield where, record


def read_table(text: str) -> LabelFile | None:
    """None if this is no table."""
    for delimiter in _DELIMITERS:
        records = _records(text, delimiter)
        for _, header in itertools.islice(records, _LINES_ABOVE_HEADER):
            if any(parse_time(cell) is not None for cell in header) and delimiter in " \t":
                break
            if (delimiter != " " or len(header) < 6) and (fields := Fields.among(header)):
                return fields.read(
                    "tsv" if delimiter == "\t" else "csv", _below(header, records), _OPEN_UNITS
                )
    return None


def read_bare_table(text: str) -> LabelFile | None:
    """Without a header, the columns must be start, end and perhaps a text."""
    for delimiter in ";,\t":
        _, first = next(_records(text, delimiter), ("", []))
        times = [parse_time(cell) is not None for cell in first]
        if times in ([True, True], [True, True, False]):
            fields = Fields({"start": 0, "end": 1, "text": 2}, "", [])
            records = _below(["start", "end", "text"], _records(text, delimiter))
            return fields.read("tsv" if delimiter == "\t" else "csv", records, _OPEN_UNITS)
    return None


def write_table(reference: Reference, _name: str, _duration: float, delimiter: str = ",") -> str:
    out = io.StringIO()
    writer = csv.writer(out, delimiter=delimiter, lineterminator="\n")
    writer.writerow(["start", "end", "label"])
    writer.writerows(
        (seconds_text(a), seconds_text(b), to_cell(text or "speech")) for a, b, text in reference.speech
    )
    return out.getvalue()
