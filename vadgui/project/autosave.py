"""Unsaved edits on disk. Each window holds a lock on its own file, which the system frees if it dies."""

import threading
import uuid
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout

from vadgui.project.stored import SUFFIX, Project, save_project

_LOCK_SUFFIX = ".lock"
_LOCK_WAIT_SECONDS = 2
"""Another window may hold the lock for a moment, while it looks for abandoned autosaves."""


class Autosave:
    """One window's autosave: a project file with a random name in `folder`."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / f"{uuid.uuid4().hex}{SUFFIX}"
        self._lock = _lock_of(self.path)
        self._writing = threading.Lock()

    def write(self, project: Project | None) -> None:
        """Store `project`. None says that nothing is unsaved, and deletes the file."""
        with self._writing:
            if project is None:
                self.path.unlink(missing_ok=True)
                return
            if not self._lock.is_locked:
                self.path.parent.mkdir(parents=True, exist_ok=True)
                self._lock.acquire(timeout=_LOCK_WAIT_SECONDS)
            save_project(self.path, project)

    def abandoned(self) -> list[Path]:
        """The autosaves of windows that did not close properly, newest first."""
        unlocked = []
        for path in self.path.parent.glob(f"*{SUFFIX}"):
            # A lock that can be taken belongs to no living window.
            with suppress(Timeout, OSError), _lock_of(path).acquire(timeout=0):
                modified = path.stat().st_mtime
                unlocked.append((modified, path))
        return [path for _, path in sorted(unlocked, reverse=True) if path != self.path]

    def close(self, *, discard: bool) -> None:
        """Give up the lock. Unless it is discarded, the file then counts as abandoned."""
        if self._lock.is_locked:
            self._lock.release()
        if discard:
            remove(self.path)


def _lock_of(path: Path) -> FileLock:
    """One thread may take this lock, and another release it."""
    return FileLock(path.with_suffix(_LOCK_SUFFIX), thread_local=False)


def remove(path: Path) -> None:
    """Delete an autosave with its lock and any half-written copy."""
    half_written = path.parent.glob(f".{path.name}.*.part")
    for each in (path, path.with_suffix(_LOCK_SUFFIX), *half_written):
        with suppress(OSError):
            each.unlink()
