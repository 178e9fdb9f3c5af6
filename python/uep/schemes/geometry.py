"""What follows from a labelled constellation alone. Levels count from 0 here."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .constellation import Points

_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Neighbourhood:
    """How near a level's rivals are, among the points that agree on all earlier levels."""

    squared_distance: float
    """The least, which the papers call the intra-set distance."""
    neighbours: float
    """The mean number of rivals at that distance."""
    squared_distance_per_bit: float
    """The least for each of the level's bits that differs."""


def subsets(points: Points, widths: Sequence[int], level: int) -> Points:
    """The points by earlier levels' bits, this level's bits, and later levels' bits."""
    return points.reshape(1 << sum(widths[:level]), 1 << widths[level], -1)


def _neighbourhood(classes: Points) -> Neighbourhood:
    values = classes.shape[1]
    nearest, per_bit, count = math.inf, math.inf, 0
    for difference in range(1, values):
        rivals = classes[:, np.arange(values) ^ difference]
        distances = np.abs(classes[:, :, :, None] - rivals[:, :, None, :]) ** 2
        least = float(distances.min())
        per_bit = min(per_bit, least / difference.bit_count())
        if least * (1 + _TOLERANCE) < nearest:
            nearest, count = least, 0
        count += int(np.count_nonzero(distances <= nearest * (1 + _TOLERANCE)))
    return Neighbourhood(nearest, count / classes.size, per_bit)


def neighbourhood(points: Points, widths: Sequence[int], level: int) -> Neighbourhood:
    """`widths` holds each level's number of label bits."""
    return _neighbourhood(subsets(points, widths, level))


def _unaffected_by(projections: NDArray[np.float64], widths: Sequence[int]) -> set[int]:
    """The earlier levels that leave each class's projections as they are."""
    by_level = np.sort(projections).reshape(*(1 << width for width in widths), -1)
    return {i for i in range(len(widths)) if np.ptp(by_level, axis=i).max() < _TOLERANCE}


def _needless_for_bit(classes: Points, earlier_widths: Sequence[int]) -> set[int]:
    between = complex(classes[0, 1].mean() - classes[0, 0].mean())
    for axis in [1, 1j, *([between / abs(between)] if abs(between) > _TOLERANCE else [])]:
        projections = (classes / axis).real
        if needless := _unaffected_by(projections, earlier_widths):
            kept = _neighbourhood(projections.astype(complex)).squared_distance
            if kept > _neighbourhood(classes).squared_distance * (1 - _TOLERANCE):
                return needless
    return set()


def dependencies(points: Points, widths: Sequence[int], level: int) -> tuple[int, ...]:
    """The earlier levels whose decisions a level needs.

    A bit can do without a level if some axis keeps all of its intra-set distance, and that
    level's value does not move the points along the axis.

    The decoder passes on only those decisions, so errors in the other levels cannot propagate.
    """
    needed: set[int] = set()
    for bit in range(widths[level] if level else 0):
        by_bit = points.reshape(1 << sum(widths[:level]), 1 << bit, 2, -1).swapaxes(1, 2)
        classes = by_bit.reshape(len(by_bit), 2, -1)
        needed |= set(range(level)) - _needless_for_bit(classes, widths[:level])
    return tuple(sorted(needed))
