"""From a parsed label file to a reference: which tier, which units, and which texts are speech."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np

from vadgui.errors import VadguiError, listed
from vadgui.labels.formats.columns import until_next
from vadgui.labels.formats.model import LabelFile
from vadgui.labels.formats.rttm import recording_id
from vadgui.labels.parsing import parse_file
from vadgui.labels.reference import Reference
from vadgui.labels.segments import Row, Segments
from vadgui.labels.texts import TextRule

ALL_TIERS = "*"
_SPEECH_TIERS = ("speech", "vad", "sad", "silences")
_LONGEST_PLAUSIBLE, _SHORTEST_PLAUSIBLE = 24 * 3600, 0.004


class Ambiguous(VadguiError):
    """The file can be read in several ways. The message names the option that settles it."""


@dataclass(frozen=True)
class Audio:
    """What is known of the recording that the labels belong to."""

    name: str = ""
    duration: float | None = None
    sample_rate: int | None = None

    @classmethod
    def of(cls, recording: Any) -> "Audio":
        """From a `Recording`, which this layer cannot import."""
        return cls(recording.path.stem, recording.duration, recording.sample_rate)


@dataclass(frozen=True)
class Choices:
    """The user's answers; an empty one is left to the file. Texts are compared without regard to case."""

    tier: str = ""
    units: str = ""
    rate: int | None = None
    speech: frozenset[str] = frozenset()
    non_speech: frozenset[str] = frozenset()
    encoding: str = ""


@dataclass(frozen=True)
class Imported:
    reference: Reference
    tier: str
    units: str
    format: str
    notes: list[str]
    recording: str
    """The recording's id, in a format that has one."""


def is_speech(text: str, file: LabelFile, choices: Choices) -> bool:
    if not text and file.texts_are_classes and "" not in choices.speech | choices.non_speech:
        return file.empty_is_speech
    return TextRule(file.texts_are_classes, choices.speech, choices.non_speech).is_speech(text)


def tier_of_recording(file: LabelFile, name: str) -> str | None:
    wanted = (name, recording_id(name))
    return next((tier for tier in file.tiers if tier in wanted or PureWindowsPath(tier).stem in wanted), None)


def choose_tier(file: LabelFile, choices: Choices, audio: Audio) -> str:
    names = list(file.tiers)
    if choices.tier and choices.tier in (*names, ALL_TIERS):
        return choices.tier
    if choices.tier:
        raise VadguiError(f"has no tier {choices.tier!r}" + f"; it has {listed(names)}" * any(names))
    if len(names) <= 1:
        return names[0] if names else ""
    if file.by_recording:
        if (own := tier_of_recording(file, audio.name)) is not None:
            return own
        lack = f", and none is {audio.name!r}" if audio.name else ""
        raise Ambiguous(f"lists several recordings{lack}; choose one with --tier: {listed(names)}")
    if len(named := [name for name in names if name.casefold() in _SPEECH_TIERS]) == 1:
        return named[0]
    speech = [
        Segments.of(r for r in rows if is_speech(r[2], file, choices)).merged()
        for rows in file.tiers.values()
    ]
    if all(other == speech[0] for other in speech):
        return names[0]
    raise Ambiguous(f"has several tiers; choose one with --tier ('*' for all): {listed(names)}")


def rows_of(file: LabelFile, tier: str) -> list[Row]:
    return [row for name, rows in file.tiers.items() if tier in (name, ALL_TIERS) for row in rows]


def _choose_units(file: LabelFile, rows: list[Row], choices: Choices, audio: Audio) -> str:
    """The only unit in which the rows have a plausible length and lie within the recording."""
    edges = np.array([row[:2] for row in rows if row[0] < row[1] < math.inf]).reshape(-1, 2)
    if choices.units or len(file.units) == 1 or not len(edges):
        return choices.units or file.units[0]
    per_second = {"seconds": 1, "milliseconds": 1e3, "samples": choices.rate or 16000, "100ns": 1e7}
    middle, length = np.median(edges.mean(axis=1)), np.median(edges[:, 1] - edges[:, 0])
    fitting = [
        unit
        for unit in file.units
        if length / per_second[unit] >= _SHORTEST_PLAUSIBLE
        and middle / per_second[unit] <= _LONGEST_PLAUSIBLE
    ]
    if len(fitting) > 1 and audio.duration:
        fitting = [unit for unit in fitting if middle / per_second[unit] <= audio.duration] or fitting
    elif file.format == "audacity" and "seconds" in fitting and length < 3600:
        return "seconds"
    if len(fitting) == 1:
        return fitting[0]
    raise Ambiguous(f"its times could be in {' or '.join(fitting or file.units)}; say which with --units")


def _per_second(units: str, file: LabelFile, choices: Choices, audio: Audio, notes: list[str]) -> float:
    if units != "samples":
        return {"seconds": 1, "milliseconds": 1e3, "100ns": 1e7}[units]
    if choices.rate:
        return choices.rate
    if audio.sample_rate and (file.format != "json" or audio.sample_rate in (8000, 16000)):
        return audio.sample_rate
    if file.format == "timit":
        notes.append("its sample numbers were read at TIMIT's 16000 Hz (--rate names another)")
        return 16000
    how = "--rate, as Silero counts at 16000 or 8000 Hz" if audio.sample_rate else "--rate or --audio"
    raise Ambiguous(f"its times are sample numbers; give their sample rate with {how}")


def _speech_rows(rows: list[Row], file: LabelFile, choices: Choices, notes: list[str]) -> list[Row]:
    counts = Counter(row[2] for row in rows)
    verdicts = {text: is_speech(text, file, choices) for text in counts}
    if {text.casefold() for text in counts} == {"sp"} and "sp" not in choices.speech | choices.non_speech:
        raise Ambiguous("every row says 'sp': speech or a short pause? Say --speech sp or --non-speech sp")
    points = sum(start == end for start, end, _ in rows)
    if rows and points == len(rows) and all(verdicts.values()):
        if len(rows) > 1:
            raise Ambiguous("has only points in time; name the texts that end speech with --non-speech")
    elif rows and points == len(rows):
        notes.append("each of its points in time was taken to hold until the next")
        rows, points = until_next(rows), 0
    if points:
        notes.append(f"rows of no length were left out: {points}")
    if dropped := [text for text in counts if text and not verdicts[text]]:
        notes.append(f"not counted as speech: {listed(dropped)}")
    return [row for row in rows if verdicts[row[2]]]


def interpret(file: LabelFile, choices: Choices, audio: Audio) -> Imported:
    """Raises `Ambiguous` rather than guess."""
    tier, notes = choose_tier(file, choices, audio), list(file.notes)
    if len(file.tiers) > 1 and not file.by_recording and not choices.tier:
        notes.append(f"the tier {tier!r} was read")
    if (
        file.by_recording
        and audio.name
        and tier
        and not choices.tier
        and not tier_of_recording(file, audio.name)
    ):
        notes.append(f"it is for the recording {tier!r}, not {audio.name!r}")
    rows = rows_of(file, tier)
    units = _choose_units(file, rows, choices, audio)
    scale = _per_second(units, file, choices, audio, notes)
    rows = _speech_rows([(a / scale, b / scale, text) for a, b, text in rows], file, choices, notes)
    if any(row[1] == math.inf for row in rows):
        if audio.duration is None:
            raise Ambiguous("a row runs to the end of the recording; give that with --audio")
        rows = [(a, audio.duration if b == math.inf else b, text) for a, b, text in rows]
    if audio.duration is not None and (late := sum(row[1] > audio.duration + 0.01 for row in rows)):
        notes.append(f"rows that reach past the end of the audio at {audio.duration:.2f} s: {late}")
    if early := sum(row[0] < 0 for row in rows):
        notes.append(f"rows that start before 0 s were cut there: {early}")
    if file.format == "uem":
        notes.append("a UEM lists the ranges that count in scores, which need not be speech")
    speech = Segments.of((max(a, 0), b, "" if text == "speech" else text) for a, b, text in rows)
    recording = tier if file.by_recording and tier != ALL_TIERS else ""
    return Imported(Reference(speech, file.ignored, file.checked), tier, units, file.format, notes, recording)


def ignored_by_uem(path: Path, name: str, end: float) -> Segments | None:
    """All up to `end` that a UEM leaves out of that recording, or None if it does not list the recording."""
    file = parse_file(path)
    if (tier := tier_of_recording(file, name)) is None:
        return None
    gaps = Segments.of(file.tiers[tier]).gaps(0, end)
    return gaps.take(gaps.ends - gaps.starts > 0.001)


def complete(path: Path, file: LabelFile, choices: Choices, audio: Audio) -> Imported:
    """`interpret` with the path in messages, and with the UEM that lies beside an RTTM."""
    try:
        imported = interpret(file, choices, audio)
    except VadguiError as error:
        raise type(error)(f"{path}: {error}") from None
    reference = replace(imported.reference, origin=path.name)
    if path.suffix.lower() == ".rttm" and (uem := path.with_suffix(".uem")).is_file():
        end = audio.duration or float(reference.speech.ends.max(initial=0))
        if (ignored := ignored_by_uem(uem, imported.tier or audio.name, end)) is not None:
            reference = replace(reference, ignored=ignored)
    return replace(imported, reference=reference, notes=[f"{path.name}: {note}" for note in imported.notes])


def read_labels(path: Path, choices: Choices = Choices(), audio: Audio = Audio()) -> Imported:
    return complete(path, parse_file(path, choices.encoding), choices, audio)
