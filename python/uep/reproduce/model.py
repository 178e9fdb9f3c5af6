"""What a paper's module hands to `uep reproduce`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple


@dataclass(frozen=True)
class Settings:
    full: bool = False
    seed: int = 0
    workers: int | None = None


@dataclass(frozen=True)
class Claim:
    """A number that a paper quotes, beside ours. A statement has True for its number.

    `better` says in which direction a difference beyond the tolerance is welcome, and `note`
    explains any other.
    """

    what: str
    paper: float
    ours: float
    method: Literal["simulated", "bound", "computed"] = "computed"
    unit: str = "dB"
    tolerance: float = 0.3
    better: Literal["higher", "lower"] | None = None
    note: str = ""

    @property
    def verdict(self) -> str:
        difference = self.ours - self.paper
        if abs(difference) <= self.tolerance + 1e-9:
            return "agrees"
        if {"higher": difference > 0, "lower": difference < 0, None: False}[self.better]:
            return "better"
        return "explained" if self.note else "DIFFERS"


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
