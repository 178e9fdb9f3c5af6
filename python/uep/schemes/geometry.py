"""A labelled constellation's distances, and which of its levels depend on which.

Levels count from 0 here. `widths` holds each level's number of label bits.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .constellation import Points

_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Neighbourhood:
    """The nearest neighbours at one level.

    These are points that differ in this level's bits and agree in those of all earlier levels.
    """

    squared_distance: float
    """The least squared Euclidean distance, which the papers call the intra-set distance."""
    neighbours: float
    """The mean number of neighbours at that distance."""
    squared_distance_per_bit: float
    """The least ratio of squared distance to the number of this level's bits that differ."""


def subsets(points: Points, widths: Sequence[int], level: int) -> Points:
    """Index the points as [earlier levels' bits, this level's bits, later levels' bits]."""
    return points.reshape(1 << sum(widths[:level]), 1 << widths[level], -1)


def _neighbourhood(classes: Points) -> Neighbourhood:
    values = classes.shape[1]
    nearest, per_bit, count = math.inf, math.inf, 0
    for difference in range(1, values):
        competitors = classes[:, np.arange(values) ^ difference]
        distances = np.abs(classes[:, :, :, None] - competitors[:, :, None, :]) ** 2
        least = float(distances.min())
        per_bit = min(per_bit, least / difference.bit_count())
        if least * (1 + _TOLERANCE) < nearest:
            nearest, count = least, 0
        count += int(np.count_nonzero(distances <= nearest * (1 + _TOLERANCE)))
    return Neighbourhood(nearest, count / classes.size, per_bit)


def neighbourhood(points: Points, widths: Sequence[int], level: int) -> Neighbourhood:
    """The minimum distance and the number of nearest neighbours at `level`."""
    return _neighbourhood(subsets(points, widths, level))


def _unaffected_by(projections: NDArray[np.float64], widths: Sequence[int]) -> set[int]:
    """The earlier levels whose bits do not change where the two subsets project onto an axis."""
    by_level = np.sort(projections).reshape(*(1 << width for width in widths), -1)
    return {i for i in range(len(widths)) if np.ptp(by_level, axis=i).max() < _TOLERANCE}


def _levels_not_needed(classes: Points, earlier_widths: Sequence[int]) -> set[int]:
    between = complex(classes[0, 1].mean() - classes[0, 0].mean())
    for axis in [1, 1j, *([between / abs(between)] if abs(between) > _TOLERANCE else [])]:
        projections = (classes / axis).real
        if not_needed := _unaffected_by(projections, earlier_widths):
            kept = _neighbourhood(projections.astype(complex)).squared_distance
            if kept > _neighbourhood(classes).squared_distance * (1 - _TOLERANCE):
                return not_needed
    return set()


def dependencies(points: Points, widths: Sequence[int], level: int) -> tuple[int, ...]:
    """The earlier levels whose decisions the demapper of `level` needs.

    A label bit does not need an earlier level if there is an axis such that projecting the points
    onto it preserves the bit's intra-set distance, and that level's bits do not move the
    projections.

    The decoder passes on only the decisions that are needed, so errors in the other levels cannot
    propagate.
    """
    needed: set[int] = set()
    for bit in range(widths[level] if level else 0):
        by_bit = points.reshape(1 << sum(widths[:level]), 1 << bit, 2, -1).swapaxes(1, 2)
        classes = by_bit.reshape(len(by_bit), 2, -1)
        needed |= set(range(level)) - _levels_not_needed(classes, widths[:level])
    return tuple(sorted(needed))
