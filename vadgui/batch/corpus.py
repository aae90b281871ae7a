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
_TUNING_CACHE_BYTES = 800 << 20


def find_recordings(paths: Sequence[Path]) -> list[Path]:
    found: list[Path] = []
    for path in paths:
        if not path.exists():
            raise VadguiError(f"{path}: there is no such file or folder")
        if not (more := recordings_in(path) if path.is_dir() else [path]):
            raise VadguiError(f"{path}: holds no audio files")
        found += more
    return list(dict.fromkeys(found))


def load_labelled(path: Path, labels: Path | None = None, progress: Progress = quietly) -> Opened:
    """As the window opens it, except that labels which cannot be read are an error."""
    opened = load(Request(path, labels), progress)
    if opened.undecided:
        read_labels(opened.undecided, audio=Audio.of(opened.recording))
    if opened.notes and not opened.labels_path and not opened.project:
        raise VadguiError(opened.notes[0])
    return opened


def noise_for(path: Path, noise: NoiseSettings) -> NoiseSettings:
    """Each file gets its own stretch of noise, whatever other files there are."""
    return replace(noise, seed=(noise.seed + zlib.crc32(path.name.encode(errors="replace"))) % LARGEST_SEED)


def load_cases(
    paths: Sequence[Path], noise: NoiseSettings, collar: float, progress: Progress, labels: Path | None = None
) -> tuple[list[Case], list[str]]:
    """The files in memory, up to `MOST_TUNING_SECONDS` of them, and a line on each that is left out."""
    cases: list[Case] = []
    notes, cache, ruled = [], Cache(_TUNING_CACHE_BYTES), 0
    for index, path in enumerate(paths):
        if sum(case.source.duration for case in cases) > MOST_TUNING_SECONDS:
            notes.append(f"only the first hour is used; files left out: {len(paths) - index}")
            break
        step = part(progress, index / len(paths), (index + 1) / len(paths))
        try:
            opened = load_labelled(path, labels, step)
            cases.append(Case.of(opened.recording, opened.reference, noise_for(path, noise), cache, collar))
            ruled += not (opened.labels_path or opened.project)
        except (VadguiError, OSError) as error:
            notes.append(describe(error))
    if not cases:
        raise VadguiError(notes[0])
    return cases, notes + [f"files without labels, which were labelled by the energy rule: {ruled}"] * bool(
        ruled
    )
