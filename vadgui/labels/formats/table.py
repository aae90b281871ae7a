"""CSV and TSV, as people and spreadsheets write them."""

import csv
import io
import itertools
from collections.abc import Iterator
from dataclasses import dataclass

from vadgui.errors import VadguiError
from vadgui.files import from_cell, to_cell
from vadgui.labels.document import PLAIN_TIER, Document
from vadgui.labels.formats.fields import Fields
from vadgui.labels.formats.model import LabelFile
from vadgui.labels.formats.text import SPREADSHEET_ERROR, parse_time, seconds_text
from vadgui.labels.reference import Reference

_DELIMITERS = "\t;,| "
_OPEN_UNITS = ("seconds", "milliseconds", "samples")
_LINES_ABOVE_HEADER = 20


@dataclass(frozen=True)
class Record:
    lines: slice
    cells: list[str]

    @property
    def where(self) -> str:
        return f"line {self.lines.stop}"


@dataclass(frozen=True)
class Layout:
    delimiter: str
    header: list[str]
    fields: Fields
    rows: Iterator[Record]
    """They can be gone through once."""

    @property
    def width(self) -> int:
        return len(self.header)

    def read(self) -> LabelFile:
        kind = "tsv" if self.delimiter == "\t" else "csv"
        return self.fields.read(kind, ((row.where, row.cells) for row in self.rows), _OPEN_UNITS)


def _records(text: str, delimiter: str) -> Iterator[Record]:
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=delimiter != "\t"
    )
    first_line = 0
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield Record(slice(first_line, reader.line_num), [from_cell(cell) for cell in cells])
            first_line = reader.line_num
    except csv.Error as error:
        raise VadguiError(f"line {reader.line_num}: {error}") from None


def _below(header: list[str], records: Iterator[Record]) -> Iterator[Record]:
    for record in records:
        cells = record.cells
        remark = cells[0].startswith("#") and not SPREADSHEET_ERROR.match(cells[0])
        if cells == header or (remark and not any(parse_time(cell) for cell in cells)):
            continue
        if any(cell.strip() for cell in cells[len(header) :]):
            raise VadguiError(f"{record.where} has {len(cells)} fields, but the header has {len(header)}")
        yield record


def _headed_layout(text: str) -> Layout | None:
    for delimiter in _DELIMITERS:
        records = _records(text, delimiter)
        for record in itertools.islice(records, _LINES_ABOVE_HEADER):
            header = record.cells
            if any(parse_time(cell) is not None for cell in header) and delimiter in " \t":
                break
            if (delimiter != " " or len(header) < 6) and (fields := Fields.among(header)):
                return Layout(delimiter, header, fields, _below(header, records))
    return None


def _bare_layout(text: str) -> Layout | None:
    """Without a header, the columns must be start, end and perhaps a text."""
    for delimiter in ";,\t":
        first = next(_records(text, delimiter), None)
        times = [parse_time(cell) is not None for cell in first.cells] if first else []
        if times in ([True, True], [True, True, False]):
            header = ["start", "end", "text"]
            fields = Fields({"start": 0, "end": 1, "text": 2}, "", [])
            return Layout(delimiter, header, fields, _below(header, _records(text, delimiter)))
    return None


def layout_of(text: str) -> Layout | None:
    return _headed_layout(text) or _bare_layout(text)


def read_table(text: str) -> LabelFile | None:
    """None if this is no table with a header."""
    layout = _headed_layout(text)
    return layout.read() if layout else None


def read_bare_table(text: str) -> LabelFile | None:
    layout = _bare_layout(text)
    return layout.read() if layout else None


def write_table(reference: Reference, _name: str, _duration: float, delimiter: str = ",") -> str:
    out = io.StringIO()
    writer = csv.writer(out, delimiter=delimiter, lineterminator="\n")
    writer.writerow(["start", "end", "label"])
    writer.writerows(
        (seconds_text(a), seconds_text(b), to_cell(text or "speech")) for a, b, text in reference.speech
    )
    return out.getvalue()


def write_table_document(document: Document, _name: str, _duration: float, delimiter: str = ",") -> str:
    """With a column for the tier, and one for the channel if each tier has its own."""
    by_channel = all(tier.channel is not None for tier in document.tiers)
    out = io.StringIO()
    writer = csv.writer(out, delimiter=delimiter, lineterminator="\n")
    writer.writerow(["start", "end", "label", "tier", *(["channel"] if by_channel else [])])
    for tier in document.tiers:
        channel = [(tier.channel or 0) + 1] if by_channel else []
        for start, end, text in tier.rows:
            label = text if text or tier.points else PLAIN_TIER
            writer.writerow(
                [seconds_text(start), seconds_text(end), to_cell(label), to_cell(tier.name), *channel]
            )
    return out.getvalue()
