"""Reading all that goes with a recording or a project. Nothing open is touched until this has succeeded."""

import zlib
from dataclasses import dataclass, field
from pathlib import Path

from vadgui.audio.reading import Recording, read_audio
from vadgui.dsp.blocks import Progress, part
from vadgui.dsp.pyramid import Pyramid
from vadgui.errors import VadguiError
from vadgui.labels.beside import labels_beside
from vadgui.labels.reading import Ambiguous, Audio, read_labels
from vadgui.labels.reference import Reference, by_energy_rule
from vadgui.project.stored import SUFFIX, Project, load_project, project_beside


class AudioMoved(VadguiError):
    """A project's audio is not where it was."""


@dataclass(frozen=True)
class Request:
    path: Path
    """A recording or a project."""
    labels: Path | None = None
    channel: int | None = None
    audio: Path | None = None
    """Where a project's audio is now."""


@dataclass
class Opened:
    recording: Recording
    envelope: Pyramid
    fingerprint: str
    reference: Reference = field(default_factory=Reference)
    project: Project | None = None
    project_path: Path | None = None
    labels_path: Path | None = None
    undecided: Path | None = None
    """A label file that can be read in several ways."""
    notes: list[str] = field(default_factory=list)


def fingerprint(path: Path, progress: Progress) -> str:
    size, checksum = path.stat().st_size, 0
    with path.open("rb") as file:
        while block := file.read(1 << 22):
            progress(file.tell() / max(size, 1))
            checksum = zlib.crc32(block, checksum)
    return f"{size} bytes, CRC-32 {checksum:08x}"


def load(request: Request, progress: Progress) -> Opened:
    """A recording brings the project that was saved beside it, or else the labels of the same name."""
    path, project, project_path, notes = request.path.absolute(), None, None, []
    if path.suffix.lower() == SUFFIX:
        project, project_path = load_project(path), path
        path = request.audio or project.audio
        if not path.exists():
            raise AudioMoved(f"{request.path.name}: its audio is no longer at {path}")
    elif (beside := project_beside(path)).is_file():
        try:
            project, project_path = load_project(beside), beside
        except VadguiError as error:
            notes.append(str(error))
    channel = project.channel if project else request.channel
    recording = read_audio(path, channel, part(progress, 0, 0.7))
    envelope = Pyramid(recording.samples, part(progress, 0.7, 0.8))
    opened = Opened(recording, envelope, fingerprint(path, part(progress, 0.8, 0.9)), notes=notes)
    if project:
        opened.project, opened.project_path, opened.reference = project, project_path, project.reference
        if project.fingerprint != opened.fingerprint:
            notes.append(
                f"{path.name} has changed since the project was saved; check that the labels still fit"
            )
    candidates = [request.labels] if request.labels else [] if project else labels_beside([path])[path]
    if not _take_labels(opened, candidates, required=request.labels is not None) and not project:
        opened.reference = by_energy_rule(recording.samples, recording.sample_rate, part(progress, 0.9, 1))
    return opened


def _take_labels(opened: Opened, candidates: list[Path], *, required: bool) -> bool:
    problems = []
    for candidate in candidates:
        try:
            imported = read_labels(candidate, audio=Audio.of(opened.recording))
        except Ambiguous:
            opened.undecided = candidate
            return False
        except VadguiError as error:
            if required:
                raise
            problems.append(str(error))
        else:
            opened.reference, opened.labels_path = imported.reference, candidate
            opened.notes += imported.notes
            return True
    opened.notes += problems
    return False
