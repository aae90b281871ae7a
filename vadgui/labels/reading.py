"""From a parsed label file to a document: which tier, which units, and which texts are speech."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath

import numpy as np

from vadgui.errors import VadguiError, listed
from vadgui.labels.choices import ALL_TIERS as ALL_TIERS
from vadgui.labels.choices import PER_SECOND
from vadgui.labels.choices import Audio as Audio
from vadgui.labels.choices import Choices as Choices
from vadgui.labels.document import PLAIN_TIER, Document, Tier
from vadgui.labels.formats.columns import until_next
from vadgui.labels.formats.model import FileTier, LabelFile
from vadgui.labels.formats.rttm import recording_id
from vadgui.labels.parsing import parse_file
from vadgui.labels.reference import Reference
from vadgui.labels.segments import Row, Segments
from vadgui.labels.source import LabelSource, digest_of
from vadgui.labels.texts import TextRule
from vadgui.labels.tiers import document_tiers, group_of, tiers_in_seconds

_SHORTEST_IGNORED = 0.001
"""A UEM gives its times to the millisecond, so a shorter gap is rounding."""
TICK_TIERS = "it has several tiers; tick those that count as speech"
_NO_CHOICES = Choices()
_NO_AUDIO = Audio()
_SPEECH_TIERS = ("speech", "vad", "sad", "silences")
_LONGEST_PLAUSIBLE, _SHORTEST_PLAUSIBLE = 24 * 3600, 0.004


class Ambiguous(VadguiError):
    """The file can be read in several ways. The message names the option that settles it."""


@dataclass(frozen=True)
class Imported:
    reference: Reference
    tier: str
    units: str
    format: str
    notes: list[str]
    recording: str
    """The recording's id, in a format that has one."""
    document: Document
    """Every tier or speaker of the recording."""
    source: LabelSource
    has_speakers: bool
    """Whether the document's tiers are speakers."""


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
        others = f"; it has {listed(names)}" if any(names) else ""
        raise VadguiError(f"has no tier {choices.tier!r}{others}")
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
    per_second = PER_SECOND | {"samples": choices.rate or 16000}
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
        return PER_SECOND[units]
    if choices.rate:
        return choices.rate
    if audio.sample_rate and (file.format != "json" or audio.sample_rate in (8000, 16000)):
        return audio.sample_rate
    if file.format == "timit":
        notes.append("its sample numbers were read at TIMIT's 16000 Hz (--rate names another)")
        return 16000
    how = "--rate, as Silero counts at 16000 or 8000 Hz" if audio.sample_rate else "--rate or --audio"
    raise Ambiguous(f"its times are sample numbers; give their sample rate with {how}")


def _are_instants(rows: list[Row], file: LabelFile, choices: Choices) -> bool:
    """Whether the rows are points at which speech starts and stops."""
    only_points = all(start == end for start, end, _ in rows)
    return only_points and not all(is_speech(row[2], file, choices) for row in rows)


def _speech_rows(rows: list[Row], file: LabelFile, choices: Choices, notes: list[str]) -> list[Row]:
    counts = Counter(row[2] for row in rows)
    verdicts = {text: is_speech(text, file, choices) for text in counts}
    if {text.casefold() for text in counts} == {"sp"} and "sp" not in choices.speech | choices.non_speech:
        raise Ambiguous("every row says 'sp': speech or a short pause? Say --speech sp or --non-speech sp")
    points = sum(start == end for start, end, _ in rows)
    if _are_instants(rows, file, choices):
        notes.append("each of its points in time was taken to hold until the next")
        rows, points = until_next(rows), 0
    elif points == len(rows) > 1:
        raise Ambiguous("has only points in time; name the texts that end speech with --non-speech")
    if points:
        notes.append(f"rows of no length were left out: {points}")
    if dropped := [text for text in counts if text and not verdicts[text]]:
        notes.append(f"not counted as speech: {listed(dropped)}")
    return [row for row in rows if verdicts[row[2]]]


def _speech_of(
    rows: list[Row], file: LabelFile, choices: Choices, audio: Audio, notes: list[str]
) -> Segments:
    """From the chosen tier's rows, in seconds."""
    rows = _speech_rows(rows, file, choices, notes)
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
    return Segments.of((max(a, 0), b, "" if text == "speech" else text) for a, b, text in rows)


def _tier_to_read(
    file: LabelFile, choices: Choices, audio: Audio, notes: list[str], *, open_tiers: bool
) -> str | None:
    """None if the user is to tick the tiers."""
    try:
        tier = choose_tier(file, choices, audio)
    except Ambiguous:
        if file.by_recording or not open_tiers:
            raise
        notes.append(TICK_TIERS)
        return None
    if choices.tier or not tier:
        return tier
    if len(file.tiers) > 1 and not file.by_recording:
        notes.append(f"the tier {tier!r} was read")
    if file.by_recording and audio.name and not tier_of_recording(file, audio.name):
        notes.append(f"it is for the recording {tier!r}, not {audio.name!r}")
    return tier


def settled_source(
    path: Path, file: LabelFile, recording: str, rows: list[Row], choices: Choices, audio: Audio
) -> tuple[LabelSource, list[str]]:
    """A source with the units that `rows` are in, but no digest or titles yet, and notes."""
    notes: list[str] = []
    units = _choose_units(file, rows, choices, audio)
    per_second = _per_second(units, file, choices, audio, notes)
    rate = round(per_second) if units == "samples" else None
    format_name = f"foreign {file.format}" if file.foreign else file.format
    return LabelSource(path, format_name, replace(choices, tier=recording, units=units, rate=rate), ""), notes


def _counted(tiers: list[FileTier], chosen: str | None, rule: TextRule) -> set[str]:
    """Speakers all count, but for those whom the user rules out where a file has no other texts."""
    return {
        tier.title
        for tier in tiers
        if chosen in (group_of(tier), ALL_TIERS)
        and (not tier.speaker or rule.classes or rule.is_speech(tier.name))
    }


def _interpret(path: Path, file: LabelFile, choices: Choices, audio: Audio, *, open_tiers: bool) -> Imported:
    """Raises `Ambiguous` rather than guess."""
    notes = list(file.notes)
    stated = [each.counts for each in file.all_tiers if each.counts is not None]
    says_what_counts = not choices.tier and (any(stated) or (open_tiers and bool(stated)))
    tier = None if says_what_counts else _tier_to_read(file, choices, audio, notes, open_tiers=open_tiers)
    rows = rows_of(file, ALL_TIERS if tier is None else tier)
    recording = (tier or recording_id(audio.name or path.stem)) if file.by_recording else ""
    if file.by_recording and file.tiers.get(""):
        recording = tier or ""
    source, unit_notes = settled_source(path, file, recording, rows, choices, audio)
    notes += unit_notes
    scale = source.per_second
    speech = None
    if tier is not None:
        speech = _speech_of(
            [(a / scale, b / scale, text) for a, b, text in rows], file, choices, audio, notes
        )
        if _are_instants(rows, file, choices):
            file = replace(file, all_tiers=[FileTier("", "", until_next(rows), group=tier)])
            source = replace(source, format="instants")

    tiers = tiers_in_seconds(file, source.choices, scale, audio.duration)
    rule = TextRule(file.texts_are_classes, choices.speech, choices.non_speech)
    counted = (
        {each.title for each in tiers if each.counts} if says_what_counts else _counted(tiers, tier, rule)
    )
    made, titles = document_tiers(tiers, rule, counted, notes)
    ignored, scored = ignored_ranges(source, file, tiers, audio)
    document = Document(
        tuple(made) or (Tier(0, PLAIN_TIER, texts=rule),),
        ignored,
        file.checked,
        file.checked_by_channel,
        origin=path.name,
        file=path,
    )
    reference = document.reference()
    if speech is not None:
        reference = Reference(speech, ignored, reference.checked, path.name)
    return Imported(
        reference,
        tier or "",
        source.choices.units,
        file.format,
        [f"{path.name}: {note}" for note in notes],
        tier if tier and file.by_recording and tier != ALL_TIERS else "",
        document,
        replace(source, digest=digest_of(file, recording, scored), titles=titles),
        any(each.speaker for each in tiers),
    )


def _scored_rows(uem: Path, recording: str) -> list[Row] | None:
    file = parse_file(uem)
    name = tier_of_recording(file, recording)
    return None if name is None else file.tiers[name]


def _outside(scored: list[Row], end: float) -> Segments:
    gaps = Segments.of(scored).gaps(0, end)
    return gaps.take(gaps.ends - gaps.starts > _SHORTEST_IGNORED)


def ignored_by_uem(path: Path, name: str, end: float) -> Segments | None:
    """All up to `end` that a UEM leaves out of that recording, or None if it does not list the recording."""
    scored = _scored_rows(path, name)
    return None if scored is None else _outside(scored, end)


def uem_beside(path: Path) -> Path | None:
    """Where the UEM of an RTTM belongs."""
    return path.with_suffix(".uem") if path.suffix.lower() == ".rttm" else None


def ignored_ranges(
    source: LabelSource, file: LabelFile, tiers: list[FileTier], audio: Audio
) -> tuple[Segments, list[Row] | None]:
    """What is left out of scores, and the recording's rows in the UEM beside an RTTM, if it has any."""
    uem = uem_beside(source.path)
    scored = _scored_rows(uem, source.choices.tier) if uem and uem.is_file() else None
    if scored is None:
        return file.ignored, None
    end = audio.duration or max((row[1] for tier in tiers for row in tier.rows), default=0.0)
    return _outside(scored, end), scored


def complete(
    path: Path, file: LabelFile, choices: Choices, audio: Audio, *, open_tiers: bool = False
) -> Imported:
    """Interpret a parsed file, with the UEM that lies beside an RTTM.

    With `open_tiers`, a file that leaves open which tier is speech loads with none that counts.
    """
    try:
        return _interpret(path, file, choices, audio, open_tiers=open_tiers)
    except VadguiError as error:
        raise type(error)(f"{path}: {error}") from None


def read_labels(
    path: Path, choices: Choices = _NO_CHOICES, audio: Audio = _NO_AUDIO, *, open_tiers: bool = False
) -> Imported:
    return complete(path, parse_file(path, choices.encoding), choices, audio, open_tiers=open_tiers)
