"""The exception that stands for bad input."""


class VadguiError(ValueError):
    """Input that cannot be used. The message is one line for the user and names the cause."""


class UnusableFile(VadguiError):
    """A file that a setting names is missing or cannot be read. `name` is the setting's value."""

    def __init__(self, message: str, name: str = "") -> None:
        super().__init__(message)
        self.name = name


def describe(error: BaseException) -> str:
    """One line for the user about any exception."""
    if isinstance(error, VadguiError):
        text = str(error)
    elif isinstance(error, OSError) and error.strerror:
        text = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    elif isinstance(error, MemoryError):
        text = "there is not enough memory for this"
    else:
        text = f"{type(error).__name__}: {error}"
    return " ".join(text.splitlines())


def listed(names: list[str]) -> str:
    """The first few of some users' names or texts, quoted, for a message."""
    return ", ".join(repr(name[:40]) for name in names[:8]) + f" and {len(names) - 8} more" * (len(names) > 8)
