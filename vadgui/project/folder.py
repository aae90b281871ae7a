"""How far each recording of a folder has come."""

from pathlib import Path

from vadgui.dsp.blocks import Progress
from vadgui.errors import VadguiError
from vadgui.labels.beside import labels_beside
from vadgui.project.stored import load_project, project_beside


def checked_text(seconds: float, duration: float) -> str:
    return f"{int(100 * min(seconds / duration, 1) + 1e-4)}% checked"


def states(recordings: list[Path], progress: Progress) -> dict[Path, str]:
    found = {}
    for index, (recording, labels) in enumerate(labels_beside(recordings).items()):
        progress(index / len(recordings))
        found[recording] = "labelled" if labels else "no labels"
        if project_beside(recording).is_file():
            try:
                project = load_project(project_beside(recording))
                found[recording] = checked_text(project.reference.checked.duration, project.duration)
            except VadguiError:
                found[recording] = "damaged project"
    return found
