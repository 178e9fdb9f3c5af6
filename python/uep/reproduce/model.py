"""What a paper's module hands to `uep reproduce`."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

Method = Literal["simulated", "bound", "computed"]

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Settings:
    full: bool = False
    seed: int = 0
    workers: int | None = None


@dataclass(frozen=True)
class Claim:
    """A number that a paper quotes, beside ours. A statement has True for its number.

    Ours agrees within `tolerance`, of which `interval` is our own confidence interval and the rest
    how well the paper's number can be read. A known difference needs `expected` and `width`, and
    ours must then lie within that width even where it agrees. `better` says which direction is
    welcome, and `note` what `expected` rests on.
    """

    what: str
    paper: float
    ours: float
    method: Method = "computed"
    unit: str = "dB"
    tolerance: float = 0
    better: Literal["higher", "lower"] | None = None
    note: str = ""
    interval: float = 0
    expected: float | None = None
    width: float = 0
    cause_known: bool = True

    @property
    def verdict(self) -> str:
        if self.expected is not None and not self._within(self.width, self.expected):
            return "DIFFERS"
        if self._within(self.tolerance, self.paper):
            return "agrees"
        if self.expected is None or not math.isfinite(self.paper):
            return "DIFFERS"
        if not self.cause_known:
            return "unexplained"
        if self.better == ("higher" if self.ours > self.paper else "lower"):
            return "better"
        return "explained" if self.note else "DIFFERS"

    def _within(self, width: float, centre: float) -> bool:
        return math.isfinite(width) and abs(self.ours - centre) <= width + _ROUNDING


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[object]]


@dataclass(frozen=True)
class Exhibit:
    """One figure (Matplotlib's) or table of a paper, and the numbers quoted about it."""

    title: str
    caption: str
    claims: Sequence[Claim] = ()
    figure: Any = None
    table: Table | None = None


@dataclass(frozen=True, eq=False)
class Paper:
    order: int
    title: str
    citation: str
    exhibits: Mapping[str, Callable[[Settings], Exhibit]]
