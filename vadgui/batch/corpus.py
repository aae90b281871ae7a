"""Many recordings with their references, for tuning and sweeps."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from vadgui.audio.mixing import LARGEST_SEED, NoiseSettings
from vadgui.audio.reading import Recording
from vadgui.dsp.blocks import Progress, part, quietly
from vadgui.dsp.cache import Cache
from vadgui.errors import VadguiError, describe, listed
from vadgui.labels.beside import recordings_in
from vadgui.labels.reading import Audio, read_labels
from vadgui.labels.reference import Reference, by_energy_rule
from vadgui.project.opening import Request, load
from vadgui.scoring.cases import Case

MOST_TUNING_SECONDS = 3600
NONE_LABELLED = "This needs labels to score against, and no file in the folder has any."
_TUNING_CACHE_BYTES = 800 * 2**20
_LOADING_SHARE = 0.9  # of the progress bar; the energy rule takes the rest


def find_recordings(paths: Sequence[Path]) -> list[Path]:
    """The files among `paths` and the recordings in the folders among them, each once and in order."""
    found: list[Path] = []
    for path in paths:
        if not path.exists():
            raise VadguiError(f"{path}: there is no such file or folder")
        recordings = recordings_in(path) if path.is_dir() else [path]
        if not recordings:
            raise VadguiError(f"{path}: holds no audio files")
        found += recordings
    return list(dict.fromkeys(found))


class Unlabelled(VadguiError):
    """A recording has no labels, and the energy rule may not stand in."""


@dataclass(frozen=True)
class Labelled:
    recording: Recording
    reference: Reference
    by_rule: bool = False
    """Whether the reference is the energy rule's, for want of labels."""


def load_labelled(
    path: Path, labels: Path | None = None, progress: Progress = quietly, *, allow_rule: bool = True
) -> Labelled:
    """As the window opens it, except that labels which cannot be read are an error.

    A recording without labels gets the energy rule's, or raises `Unlabelled` if that is not allowed.
    """
    opened = load(Request(path, labels), part(progress, 0, _LOADING_SHARE))
    recording = opened.recording
    if opened.undecided:
        # The window would ask how to read this file. Reading it without an answer raises that question.
        read_labels(opened.undecided, audio=Audio.of(recording))
    if opened.reference.labelled:
        return Labelled(recording, opened.reference)
    if opened.notes and not opened.project:
        raise VadguiError(opened.notes[0])
    if not allow_rule:
        raise Unlabelled(f"{path.name} has no labels")
    ruled = by_energy_rule(recording.samples, recording.sample_rate, part(progress, _LOADING_SHARE, 1))
    return Labelled(recording, ruled, by_rule=True)


def by_rule_note(names: list[str]) -> str:
    return (
        f"files without labels, which were labelled by the energy rule: {len(names)} ({listed(names)}); "
        "the rule suits clean speech only"
    )


def left_out_note(names: list[str]) -> str:
    return f"Files without labels, which were left out: {len(names)} ({listed(names)})."


def noise_for(path: Path, noise: NoiseSettings) -> NoiseSettings:
    """Each file gets its own stretch of noise, whatever other files there are."""
    name_checksum = zlib.crc32(path.name.encode(errors="replace"))
    return replace(noise, seed=(noise.seed + name_checksum) % LARGEST_SEED)


def load_cases(
    paths: Sequence[Path],
    noise: NoiseSettings,
    collar: float,
    progress: Progress,
    labels: Path | None = None,
    *,
    allow_rule: bool = True,
) -> tuple[list[Case], list[str]]:
    """The files in memory, up to `MOST_TUNING_SECONDS` of them, and notes on those that are left out."""
    cases: list[Case] = []
    notes: list[str] = []
    unlabelled: list[str] = []
    cache = Cache(_TUNING_CACHE_BYTES)
    for index, path in enumerate(paths):
        if sum(case.source.duration for case in cases) > MOST_TUNING_SECONDS:
            notes.append(f"only the first hour is used; files left out: {len(paths) - index}")
            break
        file_progress = part(progress, index / len(paths), (index + 1) / len(paths))
        try:
            loaded = load_labelled(path, labels, file_progress, allow_rule=allow_rule)
            cases.append(Case.of(loaded.recording, loaded.reference, noise_for(path, noise), cache, collar))
        except Unlabelled:
            unlabelled.append(path.name)
        except (VadguiError, OSError) as error:
            notes.append(describe(error))
        else:
            if loaded.by_rule:
                unlabelled.append(path.name)
    if not cases:
        raise VadguiError(notes[0] if notes else NONE_LABELLED)
    if unlabelled:
        notes.insert(0, by_rule_note(unlabelled) if allow_rule else left_out_note(unlabelled))
    return cases, notes
