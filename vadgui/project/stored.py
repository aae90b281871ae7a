"""The project file: all that the user has set up around one recording, as versioned JSON."""

import os
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Any, TypeVar

from vadgui import storage
from vadgui.audio.mixing import NoiseSettings
from vadgui.audio.noise import KINDS
from vadgui.detectors.contract import Memory
from vadgui.detectors.parameters import Settings
from vadgui.files import EXAMPLES
from vadgui.labels.reference import Reference
from vadgui.labels.segments import Segments
from vadgui.project.display import SpectrogramStyle
from vadgui.storage import expect

FORMAT, VERSION = "vadgui-project", 1
SUFFIX = ".vadgui"
Pair = tuple[float, float]
Flat = TypeVar("Flat", NoiseSettings, SpectrogramStyle)


@dataclass(frozen=True)
class ExtraLane:
    """Labels that are scored against the reference, like a detector's."""

    title: str
    segments: Segments


@dataclass(frozen=True)
class StoredRun:
    """A detector by id alone: a project names no file of code, so opening one runs none."""

    id: str
    title: str
    parameters: Settings
    memory: Memory = field(default=(), compare=False)


@dataclass(frozen=True)
class StoredView:
    visible: Pair | None = None
    selection: Pair = (0.0, 0.0)
    spectrogram: SpectrogramStyle = field(default_factory=SpectrogramStyle)
    shown: dict[str, bool] = field(default_factory=dict)


@dataclass(frozen=True)
class Project:
    audio: Path
    fingerprint: str
    channel: int | None
    duration: float
    reference: Reference
    lanes: tuple[ExtraLane, ...]
    noise: NoiseSettings
    noise_range: Pair | None
    runs: tuple[StoredRun, ...]
    view: StoredView = field(compare=False)
    belongs_to: Path | None = field(default=None, compare=False)
    """In an autosave, the project file that the edits were meant for."""


def project_beside(audio: Path) -> Path:
    return audio.with_name(audio.name + SUFFIX)


def _relative(target: Path, project: Path) -> str:
    try:
        return Path(os.path.relpath(target.resolve(), project.resolve().parent)).as_posix()
    except ValueError:  # on another drive
        return target.resolve().as_posix()


def _absolute(stored: Any, project: Path) -> Path:
    return Path(os.path.normpath(project.resolve().parent / expect(stored, str)))


def _audio_path(stored: Any, project: Path) -> Path:
    """A bundled example is found wherever this installation keeps it."""
    path = _absolute(stored, project)
    if (
        path.parent.parts[-2:] == EXAMPLES.parts[-2:]
        and not path.exists()
        and (EXAMPLES / path.name).exists()
    ):
        return EXAMPLES / path.name
    return path


def _rows(segments: Segments) -> list[list[Any]]:
    return [[start, end, text] if text else [start, end] for start, end, text in segments]


def save_project(path: Path, project: Project) -> None:
    reference, noise = project.reference, project.noise
    if noise.kind and noise.kind not in KINDS:
        noise = replace(noise, kind="./" + _relative(Path(noise.kind), path))
    content = {
        "audio": {
            "path": _relative(project.audio, path),
            "fingerprint": project.fingerprint,
            "channel": project.channel,
            "duration": project.duration,
        },
        "origin": {"text": reference.origin, "detectors": reference.detectors},
        **{part: _rows(getattr(reference, part)) for part in ("speech", "ignored", "checked")},
        "lanes": [{"title": lane.title, "speech": _rows(lane.segments)} for lane in project.lanes],
        "noise": asdict(noise),
        "noise_range": project.noise_range,
        "detectors": [asdict(run) for run in project.runs],
        "view": asdict(project.view),
        "belongs_to": project.belongs_to and _relative(project.belongs_to, path),
    }
    storage.store(path, FORMAT, VERSION, content)


def _segments(rows: Any) -> Segments:
    return Segments.of(
        (*_pair(row[:2]), expect(row[2], str) if len(row) > 2 else "") for row in expect(rows, list)
    )


def _pair(value: Any) -> Pair:
    start, end = value
    if not -1e9 < expect(start, float) <= expect(end, float) < 1e9:
        raise ValueError(f"{start} to {end} is not a range of time")
    return float(start), float(end)


def _flat(kind: type[Flat], stored: Any) -> Flat:
    values: dict[str, Any] = {
        each.name: expect(stored[each.name], type(each.default)) for each in fields(kind)
    }
    return kind(**values)


def _run(stored: Any) -> StoredRun:
    memory = tuple(expect(number, float) for number in stored["memory"])
    return StoredRun(
        expect(stored["id"], str), expect(stored["title"], str), expect(stored["parameters"], dict), memory
    )


def load_project(path: Path) -> Project:
    with storage.reading(path, FORMAT, VERSION) as document:
        audio, view, origin = document["audio"], document["view"], document["origin"]
        noise = _flat(NoiseSettings, document["noise"])
        if noise.kind and noise.kind not in KINDS:
            noise = replace(noise, kind=str(_absolute(noise.kind.removeprefix("./"), path)))
        return Project(
            _audio_path(audio["path"], path),
            expect(audio["fingerprint"], str),
            None if audio["channel"] is None else expect(audio["channel"], int),
            max(expect(audio["duration"], float), 1e-9),
            Reference(
                _segments(document["speech"]),
                _segments(document["ignored"]),
                _segments(document["checked"]),
                expect(origin["text"], str),
                tuple(expect(name, str) for name in origin["detectors"]),
            ),
            tuple(
                ExtraLane(expect(lane["title"], str), _segments(lane["speech"])) for lane in document["lanes"]
            ),
            noise,
            document["noise_range"] and _pair(document["noise_range"]),
            tuple(map(_run, document["detectors"])),
            StoredView(
                view["visible"] and _pair(view["visible"]),
                _pair(view["selection"]),
                _flat(SpectrogramStyle, view["spectrogram"]),
                {key: expect(shown, bool) for key, shown in view["shown"].items()},
            ),
            document["belongs_to"] and _absolute(document["belongs_to"], path),
        )
