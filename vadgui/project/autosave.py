"""Unsaved edits on disk. Each window holds a lock on its own file, which the system frees if it dies."""

import threading
import uuid
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout

from vadgui.project.stored import SUFFIX, Project, save_project


class Autosave:
    def __init__(self, folder: Path) -> None:
        self.path = folder / f"{uuid.uuid4().hex}{SUFFIX}"
        self._lock = _lock_of(self.path)
        self._writing = threading.Lock()

    def write(self, project: Project | None) -> None:
        """None says that nothing is unsaved."""
        with self._writing:
            if project is None:
                self.path.unlink(missing_ok=True)
                return
            if not self._lock.is_locked:
                self.path.parent.mkdir(parents=True, exist_ok=True)
                self._lock.acquire(timeout=2)
            save_project(self.path, project)

    def abandoned(self) -> list[Path]:
        """The autosaves of windows that did not close properly, newest first."""
        found = []
        for path in self.path.parent.glob(f"*{SUFFIX}"):
            with suppress(Timeout, OSError), _lock_of(path).acquire(timeout=0):
                found.append((path.stat().st_mtime, path))
        return [path for _, path in sorted(found, reverse=True) if path != self.path]

    def close(self, *, discard: bool) -> None:
        if self._lock.is_locked:
            self._lock.release()
        if discard:
            remove(self.path)


def _lock_of(path: Path) -> FileLock:
    return FileLock(path.with_suffix(".lock"), thread_local=False)


def remove(path: Path) -> None:
    """Delete an autosave with its lock and any half-written copy."""
    for each in (path, path.with_suffix(".lock"), *path.parent.glob(f".{path.name}.*.part")):
        with suppress(OSError):
            each.unlink()
