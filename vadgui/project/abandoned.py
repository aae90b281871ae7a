"""What the autosaves of windows that did not close properly hold."""

import time
from dataclasses import dataclass
from pathlib import Path

from vadgui.errors import VadguiError, describe
from vadgui.project.stored import Project, load_project


@dataclass(frozen=True)
class Abandoned:
    path: Path
    when: str
    audio: Path | None
    """None if the autosave cannot be read."""
    holds: str
    """In words; or why it cannot be read."""


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def _contents(project: Project) -> str:
    tiers = project.document.tiers
    labels = _counted(sum(len(tier.rows) for tier in tiers), "segment")
    parts = [f"{labels} in {_counted(len(tiers), 'tier')}", _counted(len(project.runs), "detector")]
    if project.belongs_to:
        parts.append(f"for {project.belongs_to.name}")
    return ", ".join(parts)


def look_into(paths: list[Path]) -> list[Abandoned]:
    """One that another window has removed meanwhile is left out."""
    found = []
    for path in paths:
        try:
            when = time.strftime("%Y-%m-%d %H:%M", time.localtime(path.stat().st_mtime))
        except OSError:
            continue
        try:
            project = load_project(path)
        except (VadguiError, OSError) as error:
            found.append(Abandoned(path, when, None, describe(error).removeprefix(f"{path}: ")))
        else:
            found.append(Abandoned(path, when, project.audio.resolve(), _contents(project)))
    return found
