"""How layers share the symbols: groups of layers take turns, and each group is superposed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

Grouping = tuple[tuple[int, ...], ...]
"""A partition of the layers (counted from 0) into groups. Each group gets its own time slot."""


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
    """One coded constellation in a superposition. Each code family has its own kind of stream."""

    @property
    def bits(self) -> int:
        """The number of label bits, on I and Q together."""

    @property
    def energy(self) -> float:
        """The mean energy per symbol, on the same scale as the noise variances."""


S = TypeVar("S", bound=Stream)


@dataclass(frozen=True)
class Stack(Generic[S]):
    """One slot: its superposed streams in decoding order, and its share of the symbols."""

    streams: tuple[S, ...]
    share: float = 1

    @property
    def bits(self) -> int:
        return sum(stream.bits for stream in self.streams)

    @property
    def energy(self) -> float:
        return sum(stream.energy for stream in self.streams)


def energy_db(layout: tuple[Stack[S], ...]) -> float:
    """The mean energy per symbol over all slots, in dB."""
    return 10 * math.log10(sum(stack.share * stack.energy for stack in layout))
