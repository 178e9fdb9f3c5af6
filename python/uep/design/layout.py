"""How layers share the symbols: in groups that take turns, each group a stack of streams."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

Grouping = tuple[tuple[int, ...], ...]
"""Layers, counted from 0. Those of a group are superposed, and the groups take turns."""


def groupings(layers: int) -> Iterator[Grouping]:
    """Every way to split the layers into groups."""
    if layers == 0:
        yield ()
        return
    last = layers - 1
    for groups in groupings(last):
        yield (*groups, (last,))
        for i, group in enumerate(groups):
            yield (*groups[:i], (*group, last), *groups[i + 1 :])


def time_division(layers: int) -> Grouping:
    return tuple((layer,) for layer in range(layers))


class Stream(Protocol):
    """A coded constellation that is added to others. Each code family has its own kind."""

    @property
    def bits(self) -> int:
        """Label bits, on both axes together."""

    @property
    def energy(self) -> float:
        """Per symbol, in the unit of the noise levels."""


S = TypeVar("S", bound=Stream)


@dataclass(frozen=True)
class Stack(Generic[S]):
    """One slot: streams that are added, in the order of decoding, and their share of the time."""

    streams: tuple[S, ...]
    share: float = 1

    @property
    def bits(self) -> int:
        return sum(stream.bits for stream in self.streams)

    @property
    def energy(self) -> float:
        return sum(stream.energy for stream in self.streams)


def energy_db(layout: tuple[Stack[S], ...]) -> float:
    """The mean energy of slots that take turns."""
    return 10 * math.log10(sum(stack.share * stack.energy for stack in layout))
