"""The distances that decide one label bit's error rate: between points, and to boundaries.

A margin is a point's distance to a decision boundary. Everything is averaged over the other label
bits, which are taken to be independent and uniform.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..schemes.constellation import Points
from .pairwise import Floats

# Loose enough that points which a user typed with four or five decimals still count as symmetric.
TOLERANCE = 1e-4
_MAX_VALUES = 256


class DistanceProfile(NamedTuple):
    """Distances in rising order, and how often each occurs for a transmitted point, on average."""

    values: Floats
    counts: Floats

    @classmethod
    def of(cls, values: Floats, each: Floats | float) -> DistanceProfile:
        """Build a profile from `values`, each of which occurs `each` times.

        Values that are close are merged into the smallest of them, so an upper bound stays valid.
        """
        flat = np.ravel(values)
        order = np.argsort(flat)
        ordered, counts = flat[order], np.broadcast_to(each, values.shape).ravel()[order]
        resolution = TOLERANCE
        starts = np.flatnonzero(np.diff(ordered, prepend=-np.inf) > resolution * ordered)
        while len(starts) > _MAX_VALUES:
            resolution *= 2
            bins = np.floor(np.log(np.maximum(ordered, 1e-30)) / resolution)
            starts = np.flatnonzero(np.diff(bins, prepend=-np.inf))
        return cls(ordered[starts], np.add.reduceat(counts, starts))


class BitGeometry:
    """The two subsets of points that one label bit tells apart.

    `bit` is that bit's mask in the label, and `known` is the mask of the bits already decoded.
    `zeros` and `ones` hold the subsets, in one row for each value of the known bits.
    """

    def __init__(self, points: Points, known: int, bit: int) -> None:
        labels = np.arange(len(points))
        rows, columns = labels[labels & ~known == 0], labels[labels & (bit | known) == 0]
        self.zero_labels = rows[:, None] | columns
        self.zeros, self.ones = points[self.zero_labels], points[self.zero_labels | bit]

    @cached_property
    def pairs(self) -> DistanceProfile:
        """Squared distances to all points of the other subset."""
        return DistanceProfile.of(self._squared_distances, 1 / self.zeros.size)

    @cached_property
    def neighbours(self) -> DistanceProfile:
        """Squared distances to the adjacent points of the other subset.

        Two points are adjacent if no third lies in the circle that has them as its diameter.
        """
        adjacent = np.empty(self._squared_distances.shape, dtype=bool)
        all_points = np.hstack([self.zeros, self.ones])[:, None, :]
        for index in range(self.zeros.shape[1]):
            sent, competitor = self.zeros[:, index, None, None], self.ones[:, :, None]
            angles = ((all_points - sent) * np.conj(all_points - competitor)).real
            inside = angles <= TOLERANCE * abs(sent - competitor) ** 2
            third = (all_points != sent) & (all_points != competitor)
            adjacent[:, index] = (inside & third).sum(2) == 0
        adjacent |= self._squared_distances == self._squared_distances.min()
        return DistanceProfile.of(self._squared_distances[adjacent], 1 / self.zeros.size)

    @cached_property
    def normals(self) -> Points:
        """For each row, the unit vector from the centroid of the zeros to that of the ones."""
        gap = (self.ones - self.zeros).mean(axis=1, keepdims=True)
        return gap / np.maximum(abs(gap), 1e-30)

    @cached_property
    def line_margins(self) -> tuple[Floats, Floats] | None:
        """The distances of the zeros and of the ones from the line midway between their centroids.

        None if that line does not separate the subsets.
        """
        middle = (self.zeros + self.ones).mean(axis=1, keepdims=True) / 2
        zeros = ((middle - self.zeros) * np.conj(self.normals)).real
        ones = ((self.ones - middle) * np.conj(self.normals)).real
        return (zeros, ones) if min(zeros.min(), ones.min()) > 0 else None

    @cached_property
    def line(self) -> DistanceProfile | None:
        """Distances to one straight boundary, as in block partitioning."""
        if self.line_margins is None:
            return None
        return DistanceProfile.of(_worst_case_margins(*self.line_margins), 1 / self.zeros.size)

    @cached_property
    def cross_margins(self) -> tuple[Floats, Floats] | None:
        """Each point's distances to the nearer and the farther of two perpendicular boundaries.

        None unless the subsets lie in opposite quadrants, as at level 1 of hybrid-II partitioning.
        """
        middle = (self.zeros + self.ones).mean(axis=1, keepdims=True) / 2
        zeros, ones = self.zeros - middle, self.ones - middle
        if abs(ones.mean(axis=1)).max() > TOLERANCE:
            return None
        # Squaring maps opposite quadrants onto each other, so the mean of the squares reveals the
        # diagonal on which the ones lie.
        diagonal = np.sqrt((ones**2 - zeros**2).mean(axis=1, keepdims=True))
        turn = np.exp(1j * (np.pi / 4 - np.angle(diagonal)))
        zeros, ones = zeros * turn * 1j, ones * turn
        if min((zeros**2).imag.min(), (ones**2).imag.min()) <= TOLERANCE:
            return None
        both = np.hstack([zeros, ones])
        nearer, farther = np.sort([abs(both.real), abs(both.imag)], axis=0)
        return nearer, farther

    @cached_property
    def cross(self) -> DistanceProfile | None:
        """Distances to both perpendicular boundaries, or None if `cross_margins` finds none."""
        if self.cross_margins is None:
            return None
        zeros, ones = np.split(np.stack(self.cross_margins), 2, axis=2)
        return DistanceProfile.of(_worst_case_margins(zeros, ones), 1 / self.zeros.size)

    @cached_property
    def _squared_distances(self) -> Floats:
        return abs(self.zeros[:, :, None] - self.ones[:, None, :]) ** 2


def perpendicular_margins(
    points: Points, known: int, bits: Sequence[int]
) -> DistanceProfile | None:
    """The margins of two label bits whose straight decision boundaries are perpendicular.

    Such bits, as in Gray QPSK, see independent noise, and so count as two separate binary symbols.
    For any other bits the result is None.
    """
    geometries = [BitGeometry(points, known, bit) for bit in bits]
    if (
        len(bits) != 2
        or abs((geometries[0].normals.conj() * geometries[1].normals).real).max() > TOLERANCE
    ):
        return None
    margins = np.empty((2, len(points)))
    for by_label, geometry, bit in zip(margins, geometries, bits, strict=True):
        if geometry.line_margins is None:
            return None
        by_label[geometry.zero_labels], by_label[geometry.zero_labels | bit] = geometry.line_margins

    own = np.arange(len(points)) & sum(bits)
    quadrants = [margins[:, own == value] for value in np.unique(own)]
    if not all(_independent(*quadrant) for quadrant in quadrants):
        return DistanceProfile.of(margins.min(keepdims=True), 1.0)
    worst = _worst_case_margins(*(side for quadrant in quadrants for side in quadrant))
    return DistanceProfile.of(worst, 1 / worst.size)


def _independent(first: Floats, second: Floats) -> bool:
    kinds = [
        np.unique(np.round(side / TOLERANCE), return_inverse=True)[1] for side in (first, second)
    ]
    joint = np.zeros([kind.max() + 1 for kind in kinds])
    np.add.at(joint, tuple(kinds), 1)
    return bool(np.array_equal(joint * len(first), np.outer(joint.sum(1), joint.sum(0))))


def _worst_case_margins(*sides: Floats) -> Floats:
    """The elementwise minimum of the subsets' sorted margins.

    A bound computed from it holds whichever code word was sent.
    """
    return np.min([np.sort(side, axis=None) for side in sides], axis=0)
