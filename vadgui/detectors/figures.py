"""What a detector shows of its reasoning, as plain data. Whoever draws it knows no detector by name."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from numbers import Real
from typing import Literal, get_args

import numpy as np

from vadgui.errors import VadguiError

Kind = Literal["line", "points", "bars", "band"]
Role = Literal["signal", "model", "speech", "noise", "limit", "moment", "faint"]

DENSITY = "dBFS/Hz"
"""The unit of a spectrum that can be compared with others: 10 log10 of the one-sided power per hertz."""


@dataclass(frozen=True, eq=False)
class Series:
    """One curve or set of points, which the legend calls `name`.

    "bars" stand on 0 and are centred on `x`. A "band" fills from `low` up to `y`. NaN breaks a line.
    """

    name: str
    x: np.ndarray
    y: np.ndarray
    _: KW_ONLY
    kind: Kind = "line"
    role: Role = "signal"
    """It picks the colour: what was measured, what was fitted to it, either class, a threshold or boundary,
    the moment itself, or the background."""
    low: np.ndarray | None = None
    times: np.ndarray | None = None
    """For points: where in the recording each comes from, in seconds. A click on one goes there."""

    def __post_init__(self) -> None:
        if self.kind not in get_args(Kind) or self.role not in get_args(Role):
            raise VadguiError(
                f"{self.name}: the kind must be one of {get_args(Kind)}, and the role of {get_args(Role)}"
            )
        if self.kind == "band" and self.low is None:
            raise VadguiError(f"{self.name}: a band needs its lower edge, `low`")
        arrays = [each for each in (self.x, self.y, self.low, self.times) if each is not None]
        if np.ndim(self.x) != 1 or any(np.shape(each) != np.shape(self.x) for each in arrays):
            raise VadguiError(f"{self.name}: its arrays must have one dimension and the same length")
        for name in ("x", "y", "low", "times"):
            # Copies, since a view would keep the whole recording alive for as long as it is drawn.
            if (values := getattr(self, name)) is not None:
                object.__setattr__(self, name, np.array(values, float))


@dataclass(frozen=True, eq=False)
class Figure:
    """A small plot. `help` says how to read it."""

    title: str
    series: Sequence[Series]
    _: KW_ONLY
    help: str = ""
    x_label: str = ""
    y_label: str = ""
    x_log: bool = False
    y_log: bool = False
    x_marks: Mapping[str, float] = field(default_factory=dict)
    """Named upright lines, such as a threshold on a histogram."""
    y_marks: Mapping[str, float] = field(default_factory=dict)
    """Named level lines."""
    categories: Sequence[str] = ()
    """Names for x = 0, 1, 2 and so on, in place of numbers."""
    shows_noise: bool = False
    """Whether it has a noise estimate in `DENSITY` over hertz, so that the true noise can be drawn too."""

    def __post_init__(self) -> None:
        if not isinstance(self.series, Sequence) or not all(isinstance(each, Series) for each in self.series):
            raise VadguiError(f"{self.title}: needs a list of Series")
        if not all(isinstance(each, Real) for each in (*self.x_marks.values(), *self.y_marks.values())):
            raise VadguiError(f"{self.title}: each mark must be a number")
        names = (*self.x_marks, *self.y_marks, *self.categories, *(each.name for each in self.series))
        texts = (self.title, self.help, self.x_label, self.y_label, *names)
        if not all(isinstance(each, str) for each in texts):
            raise VadguiError(f"{self.title}: its titles, labels and names must be text")


@dataclass(frozen=True, eq=False)
class Explanation:
    """A detector's own account of one moment. `text` follows the sentence that every detector gets."""

    figures: Sequence[Figure] = ()
    text: str = ""


@dataclass(frozen=True)
class Map:
    """A quantity by time and frequency that a detector can show."""

    name: str
    title: str
    _: KW_ONLY
    unit: str = ""
    help: str = ""
    signed: bool = False
    """Whether 0 parts two meanings, as in a log likelihood ratio."""
    shows_noise: bool = False
    """Whether it is a noise estimate in `DENSITY`, so that the true noise can be drawn beside it."""
