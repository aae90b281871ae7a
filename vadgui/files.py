"""Writing files so that a failure leaves the old one whole, and finding the bundled ones."""

import os
import re
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from vadgui.errors import VadguiError

_PACKAGE = Path(__file__).parent
RESOURCES = _PACKAGE / "resources" if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent / "resources"
"""A wheel has them inside the package, and a checkout beside it."""
EXAMPLES = RESOURCES / "examples"
MANUAL = RESOURCES.parent / "docs"
_NAME_LETTERS = 60
"""Of a file's name, in that of its temporary file."""
_TEMPORARY = re.compile(r"\.(?P<name>.+)\.[0-9a-f]{8}\.part")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary file beside `path`, which takes its place once it is written in full."""
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".{target.name[:_NAME_LETTERS]}.{secrets.token_hex(4)}.part")
    try:
        if target.exists():
            if not target.is_file():
                raise VadguiError(f"{path}: cannot be written: it is not a regular file")
            if not os.access(target, os.W_OK):
                raise VadguiError(f"{path}: cannot be written: the file is read-only")
        temporary.touch(exist_ok=False)
        yield temporary
        with temporary.open("r+b") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    except OSError as error:
        raise VadguiError(f"{path}: cannot be written: {error.strerror or error}") from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def remove_unfinished(paths: Iterable[Path]) -> None:
    """Delete the temporary files that `replacing` left beside `paths` when its process was killed."""
    names_by_folder: dict[Path, set[str]] = {}
    for path in paths:
        names_by_folder.setdefault(path.parent, set()).add(path.name[:_NAME_LETTERS])
    for folder, names in names_by_folder.items():
        with suppress(OSError):
            for each in folder.iterdir():
                if (match := _TEMPORARY.fullmatch(each.name)) and match["name"] in names:
                    each.unlink()


def make_folder(folder: Path) -> None:
    """With those above it, unless it exists."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise VadguiError(f"{folder}: the folder cannot be made: {error.strerror or error}") from error


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 with the line ends given, atomically."""
    with replacing(path) as temporary:
        temporary.write_bytes(text.encode("utf-8", errors="replace"))


def _back_up(path: Path) -> None:
    backup = path.with_name(f"{path.name}.bak")
    first = path.with_name(f"{path.name}.orig")
    for old, copy in ((backup, first), (path, backup)):
        if old.is_file() and not (copy == first and first.exists()):
            with replacing(copy) as temporary:
                shutil.copyfile(old, temporary)
                shutil.copymode(path, temporary)


def write_with_backup(contents: Mapping[Path, bytes]) -> None:
    """Replace some files, none before all are written in full.

    What each held becomes NAME.bak. The first such backup is kept as NAME.orig when another takes its place.
    """
    with ExitStack() as stack:
        for path, data in contents.items():
            stack.enter_context(replacing(path)).write_bytes(data)
        for path, data in contents.items():
            if path.exists() and path.read_bytes() != data:
                _back_up(path)


def file_size(path: Path) -> int:
    """The size in bytes of a file that is about to be read, or a message on why it cannot be."""
    try:
        if path.is_dir():
            raise VadguiError(f"{path}: is a folder, not a file")
        if path.exists() and not path.is_file():
            raise VadguiError(f"{path}: is not a regular file")
        with path.open("rb"):
            return path.stat().st_size
    except OSError as error:
        raise VadguiError(f"{path}: cannot be read: {error.strerror or error}") from error


_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def to_cell(text: str) -> str:
    """A user's text for a CSV cell: an apostrophe keeps a spreadsheet from taking it for a formula."""
    return "'" + text if text.lstrip("'").startswith(_FORMULA_STARTS) else text


def from_cell(cell: str) -> str:
    """Undo `to_cell`."""
    return cell[1:] if cell.startswith("'") and cell.lstrip("'").startswith(_FORMULA_STARTS) else cell
