"""Many recordings with their references, for tuning and sweeps."""

import zlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from vadgui.audio.mixing import LARGEST_SEED, NoiseSettings
from vadgui.dsp.blocks import Progress, part, quietly
from vadgui.dsp.cache import Cache
from vadgui.errors import VadguiError, describe
from vadgui.labels.beside import recordings_in
from vadgui.labels.reading import Audio, read_labels
from vadgui.project.opening import Opened, Request, load
from vadgui.scoring.cases import Case

MOST_TUNING_SECONDS = 3600
_TUNING_CACHE_BYTES = 800 * 2**20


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


def is_labelled_by_rule(opened: Opened) -> bool:
    """Whether the reference is the energy rule's, for want of a label file or a project."""
    return not opened.labels_path and not opened.project


def load_labelled(path: Path, labels: Path | None = None, progress: Progress = quietly) -> Opened:
    """As the window opens it, except that labels which cannot be read are an error."""
    opened = load(Request(path, labels), progress)
    if opened.undecided:
        # The window would ask how to read this file. Reading it without an answer raises that question.
        read_labels(opened.undecided, audio=Audio.of(opened.recording))
    if opened.notes and is_labelled_by_rule(opened):
        raise VadguiError(opened.notes[0])
    return opened


def noise_for(path: Path, noise: NoiseSettings) -> NoiseSettings:
    """Each file gets its own stretch of noise, whatever other files there are."""
    name_checksum = zlib.crc32(path.name.encode(errors="replace"))
    return replace(noise, seed=(noise.seed + name_checksum) % LARGEST_SEED)


def load_cases(
    paths: Sequence[Path], noise: NoiseSettings, collar: float, progress: Progress, labels: Path | None = None
) -> tuple[list[Case], list[str]]:
    """The files in memory, up to `MOST_TUNING_SECONDS` of them, and a line on each that is left out."""
    cases: list[Case] = []
    notes: list[str] = []
    cache = Cache(_TUNING_CACHE_BYTES)
    labelled_by_rule = 0
    for index, path in enumerate(paths):
        if sum(case.source.duration for case in cases) > MOST_TUNING_SECONDS:
            notes.append(f"only the first hour is used; files left out: {len(paths) - index}")
            break
        file_progress = part(progress, index / len(paths), (index + 1) / len(paths))
        try:
            opened = load_labelled(path, labels, file_progress)
            case = Case.of(opened.recording, opened.reference, noise_for(path, noise), cache, collar)
        except (VadguiError, OSError) as error:
            notes.append(describe(error))
            continue
        cases.append(case)
        if is_labelled_by_rule(opened):
            labelled_by_rule += 1
    if not cases:
        raise VadguiError(notes[0])
    if labelled_by_rule:
        notes.append(f"files without labels, which were labelled by the energy rule: {labelled_by_rule}")
    return cases, notes
