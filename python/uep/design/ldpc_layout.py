"""Square constellations as sums of streams, and the amplitudes that need the least energy.

I and Q are alike, so everything here works on one axis of the constellation.
"""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from .._lists import float_list
from ..analysis.fading import Channel
from ..analysis.information import label_information
from ..analysis.pairwise import Floats
from ..schemes.shapes.layered import gray_axis
from .layout import Stack, energy_db

# One optimisation may change an amplitude or a share by a factor of at most e to this power.
_MAX_LOG_CHANGE = 1.5

Amplitudes = tuple[tuple[float, ...], ...]


class GrayStream(NamedTuple):
    """One level: a Gray-labelled square constellation under one binary code (BICM).

    `amplitudes` are those of `gray_axis`.
    """

    layer: int
    """Counted from 0."""
    amplitudes: tuple[float, ...]

    @property
    def bits(self) -> int:
        return 2 * len(self.amplitudes)

    @property
    def energy(self) -> float:
        return sum(each * each for each in self.amplitudes)

    def scaled(self, factors: Iterator[float]) -> "GrayStream":
        """A copy in which each amplitude is multiplied by the next value from `factors`."""
        return GrayStream(self.layer, tuple(each * next(factors) for each in self.amplitudes))


GrayStack = Stack[GrayStream]
Layout = tuple[GrayStack, ...]


def information(stack: GrayStack, index: int, channels: Sequence[Channel]) -> float:
    """The mutual information per code bit of stream `index`, on the worst of `channels`.

    The earlier streams are taken to be cancelled, and the later ones interfere.
    """
    streams = tuple(each.amplitudes for each in stack.streams[index:])
    return min(_information(streams, each) for each in channels)


@lru_cache(maxsize=256)
def _axis_points(streams: Amplitudes) -> Floats:
    if len(streams) == 1:
        return gray_axis(streams[0])
    return np.add.outer(_axis_points(streams[:1]), _axis_points(streams[1:])).ravel()


# The optimiser changes one amplitude at a time, so the results for the streams after it can be
# reused.
@lru_cache(maxsize=256)
def _information(streams: Amplitudes, channel: Channel) -> float:
    """The mutual information per code bit of the first stream, while the others interfere."""
    points, bits = _axis_points(streams), len(streams[0])
    groups = [len(points) >> bit for bit in range(1, bits + 1)]
    # The amplitudes are scaled so that one axis has the energy of I and Q together. Doubling the
    # noise variance keeps the SNR right.
    return label_information(points, 0, groups, 2 * channel.noise, channel.fading.gains) / bits


def least_energy(
    layout: Layout,
    surplus: Callable[[Layout], Sequence[float]],
    *,
    only_layer: int | None = None,
    free_shares: bool = False,
) -> Layout:
    """Minimise the layout's mean energy, while every value of `surplus(layout)` stays at least 0.

    It changes the amplitudes of `only_layer`, or else of all layers, and with `free_shares` the
    slots' shares too. If it finds nothing feasible, it returns `layout`.
    """

    def is_free(stream: GrayStream) -> bool:
        return only_layer in (None, stream.layer)

    def moved(changes: Floats) -> Layout:
        factors = iter(float_list(np.exp(changes)))
        streams = [
            tuple(s.scaled(factors) if is_free(s) else s for s in each.streams) for each in layout
        ]
        if not free_shares:
            return tuple(map(Stack, streams, (each.share for each in layout)))
        shares = [each.share * next(factors, 1.0) for each in layout]
        return tuple(map(Stack, streams, (share / sum(shares) for share in shares)))

    count = sum(len(s.amplitudes) for stack in layout for s in stack.streams if is_free(s))
    count += len(layout) - 1 if free_shares else 0
    best, least = layout, energy_db(layout) if min(surplus(layout)) > -1e-3 else math.inf

    # SLSQP may stop at a worse point than one that it passed, so remember the best feasible one.
    def constraint(changes: Floats) -> Sequence[float]:
        nonlocal best, least
        tried = moved(changes)
        found = surplus(tried)
        if min(found) > -1e-3 and (energy := energy_db(tried) - 10 * min(0, *found)) < least:
            best, least = tried, energy
        return found

    # Optimising one layer only serves to rank its choices, so it can be rough. All layers are
    # refined together afterwards.
    effort = {"ftol": 2e-5, "maxiter": 30} if only_layer is None else {"ftol": 3e-4, "maxiter": 7}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        minimize(
            lambda changes: energy_db(moved(changes)) / 10,
            np.zeros(count),
            method="SLSQP",
            constraints={"type": "ineq", "fun": constraint},
            bounds=[(-_MAX_LOG_CHANGE, _MAX_LOG_CHANGE)] * count,
            options=effort | {"eps": 1e-4},
        )
    return best
