"""Notes: what a reader or a detector assumed, mended or left out. Each reads "name of the file: text"."""

import re
from collections.abc import Iterable

_MOST_OF_A_KIND = 3
"""More notes than this that differ only in their figures and quoted texts become one line."""
_MOST_NAMES = 3
_PARTICULARS = re.compile(r"""(?:(?:'[^']*'|"[^"]*"|\d+(?:\.\d+)?)(?:, | and | more)*)+""")
_NAME_END = ": "
_MODEL_NOTE = re.compile(r"(?:^|(?<=\. ))Model: .*?\.(?: |$)")

OPTION = re.compile(r"(?<![^\s(\[])--[a-z]+(?:-[a-z]+)*(?![\w-]|\.\w)")
"""A command-line option in a message, as opposed to two hyphens in a file's name."""
_ADVICE_IN_BRACKETS = re.compile(rf" ?\([^()]*{OPTION.pattern}[^()]*\)")
_ADVICE_AS_CLAUSE = re.compile(rf"(?:[;.]|(?<=\?)) (?:(?![;.?] |: ).)*{OPTION.pattern}(?:(?![;.] |: ).)*")


def _some_of(names: list[str]) -> str:
    shown = ", ".join(names[:_MOST_NAMES])
    rest = len(names) - _MOST_NAMES
    return f"{shown} and {rest} more" if rest > 0 else shown


def condensed(notes: Iterable[str]) -> list[str]:
    """Each note once, in order, and one line for all the files that have a note of the same kind."""
    kinds: dict[str, dict[str, list[str]]] = {}  # the files' names by text, and the texts by kind
    for note in dict.fromkeys(filter(None, notes)):
        name, separator, text = note.partition(_NAME_END)
        if not separator:
            name, text = "", note
        kind = _PARTICULARS.sub("#", text)
        kinds.setdefault(kind, {}).setdefault(text, []).append(name)
    lines = []
    for names_by_text in kinds.values():
        of_this_kind = [
            f"{_some_of(names)}{_NAME_END}{text}" if any(names) else text
            for text, names in names_by_text.items()
        ]
        if len(of_this_kind) > _MOST_OF_A_KIND:
            others = [name for names in list(names_by_text.values())[1:] for name in names]
            where = f", in {_some_of(list(dict.fromkeys(others)))}" if any(others) else ""
            of_this_kind = [f"{of_this_kind[0]} ({len(others)} more notes like this{where})"]
        lines += of_this_kind
    return lines


def without_advice(message: str) -> str:
    """Leave out the brackets and clauses that advise a command-line option, for where it cannot be given."""
    return _ADVICE_AS_CLAUSE.sub("", _ADVICE_IN_BRACKETS.sub("", message))


def model_note(version: str) -> str:
    """A sentence of a detector's note that is for the record, and asks nothing of the user."""
    return f"Model: {version}."


def without_model_note(note: str) -> str:
    return _MODEL_NOTE.sub("", note).strip()
