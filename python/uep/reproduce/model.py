"""The types in which a paper's module describes its figures, tables and quoted numbers."""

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
    """A number that a paper quotes, and ours. For a yes-or-no statement, both are booleans.

    Attributes:
        tolerance: How far ours may be from the paper's and still agree.
        interval: The part of `tolerance` that is our confidence interval. The rest is the precision
            of the paper's number.
        expected: For a known difference, the value that ours should have instead. Ours must then be
            within `width` of it, even if it also agrees with the paper.
        note: The reason for `expected`.
        better: Whether a higher or a lower number than the paper's is an improvement.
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
    """One of a paper's figures or tables as we compute it, and the claims about it.

    `figure` is a Matplotlib figure.
    """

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
