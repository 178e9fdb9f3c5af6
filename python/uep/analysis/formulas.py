"""The papers' formulas for one level whose earlier levels were decoded correctly.

"I" and "II" are Parts I and II of Multilevel Coded Modulation for Unequal Error Protection and
Multistage Decoding (Morelos-Zaragoza, Isaka, Fossorier, Lin and Imai, 2000). Each formula gives the
logarithm of the pairwise error probability for every Hamming weight.

A label bit splits the points into two subsets, those for 0 and those for 1. Where they lie decides
which formula applies. Each function below names its equations.

- If a straight line separates the subsets, every method uses `_line`, which is a bound.
- If they lie in opposite quadrants, the methods "bound" and "neighbours" use `_cross`, which is a
  bound too. The other methods use the approximation `_effective_cross`.
- Otherwise "bound" uses `_pairs`, "neighbours" uses `_neighbours`, and the others use
  `_effective_neighbours`. The papers call the "neighbours" forms bounds, but those leave out
  distant points. For the papers' schemes the two agree within 0.01 dB at a rate of 1e-5.

"bound" uses the lowest of all the bounds that are valid. "nearest" is "effective" with nearest
neighbours only (the papers' L = 0), and can fall below the true error rate.

Three misprints are corrected. The distance in I (15) is sqrt(2)/2. The half distances in I
(18)-(20) are sqrt(2), 2 and 2 sqrt(2) times Delta1. Hybrid-II's last squared distance in Table II
of II is (Delta2 - Delta1)^2.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import ndtr

from .geometry import TOLERANCE, BitGeometry, DistanceProfile, perpendicular_margins
from .pairwise import Floats, log_pep_by_distance, log_pep_by_margin, log_sum_exp
from .stages import Stage
from .weights import NoBoundError

METHODS = ("bound", "neighbours", "effective", "improved", "nearest")
# Finding adjacent points takes cubic time.
_MAX_POINTS_FOR_ADJACENCY = 1024


@dataclass(frozen=True)
class Formula:
    name: str
    is_bound: bool
    log_pep: Callable[[Floats, float], Floats]
    """Maps (Hamming weights, N0) to the log of the pairwise error probability at each weight."""


def formulas_for(stage: Stage, method: str) -> list[Formula]:
    """The formulas of `method` that apply to a stage. The caller uses the one that is lowest."""
    if stage.bits == 1:
        return _for_bit(BitGeometry(stage.points, stage.known, stage.mask), method)
    if margins := perpendicular_margins(stage.points, stage.known, stage.groups):
        return [_line(margins)]
    if stage.code.n > stage.code.k:
        raise NoBoundError(
            f"one code word takes {stage.bits} bits of each symbol, whose errors are not "
            "independent, so Hamming weights do not tell its distances"
        )
    bits = [_for_bit(BitGeometry(stage.points, stage.known, bit), method) for bit in stage.groups]
    is_bound = all(formula.is_bound for formulas in bits for formula in formulas)
    return [Formula("mean of uncoded bits", is_bound, partial(_mean_of_bits, bits))]


def _mean_of_bits(bits: list[list[Formula]], weights: Floats, n0: float) -> Floats:
    best = [np.min([f.log_pep(weights, n0) for f in formulas], axis=0) for formulas in bits]
    return log_sum_exp(np.transpose(best)) - np.log(len(bits))


def _for_bit(geometry: BitGeometry, method: str) -> list[Formula]:
    if geometry.line is not None and _keeps_distance(geometry, geometry.line):
        return [_line(geometry.line)]
    crossed = geometry.cross is not None and _keeps_distance(geometry, geometry.cross)
    if method == "bound":
        lines = [] if geometry.line is None else [_line(geometry.line)]
        return [*lines, *([_cross(geometry)] if crossed else []), _pairs(geometry)]
    if not crossed and geometry.zeros.shape[1] > _MAX_POINTS_FOR_ADJACENCY // 2:
        raise NoBoundError(f"only the method 'bound' takes over {_MAX_POINTS_FOR_ADJACENCY} points")
    if method == "neighbours":
        return [_cross(geometry) if crossed else _neighbours(geometry)]
    approximate = _effective_cross if crossed else _effective_neighbours
    name = "nearest neighbours" if method == "nearest" else "effective neighbours"
    if crossed and method == "improved":
        name = "improved " + name
    return [Formula(name, False, partial(approximate, geometry, method))]


def _keeps_distance(geometry: BitGeometry, margins: DistanceProfile) -> bool:
    """Whether decision boundaries at these margins preserve the subsets' minimum distance.

    They do if the smallest margin is half of that distance.
    """
    return bool(4 * margins.values[0] ** 2 >= geometry.pairs.values[0] * (1 - 10 * TOLERANCE))


def _line(margins: DistanceProfile) -> Formula:
    """The bound for one straight decision boundary.

    Part I, equations (7), (9)-(12), (15) and (20); Part II, (3), (5), (14), (18) and (22)-(24).
    """
    return Formula("straight boundary", True, partial(log_pep_by_margin, *margins))


def _cross(geometry: BitGeometry) -> Formula:
    """The bound for two perpendicular boundaries: Part II, equations (15) and (19)-(21)."""
    assert geometry.cross is not None
    return Formula("crossed boundaries", True, partial(log_pep_by_margin, *geometry.cross))


def _pairs(geometry: BitGeometry) -> Formula:
    """The union bound over all points of the other subset, which holds for any constellation."""
    return Formula("all pairs", True, partial(log_pep_by_distance, *geometry.pairs))


def _neighbours(geometry: BitGeometry) -> Formula:
    """The union over adjacent points only.

    Part I, equations (8), (13), (14) and (16)-(19); Part II, (7) and (8).
    """
    return Formula("adjacent pairs", False, partial(log_pep_by_distance, *geometry.neighbours))


def _effective_neighbours(geometry: BitGeometry, method: str, weights: Floats, n0: float) -> Floats:
    """Count each farther neighbour as a fraction of a nearest one: Part II, equations (10)-(13)."""
    distances, counts = geometry.neighbours
    effective = counts @ np.exp((distances[0] - distances) / (4 * n0))
    count = counts[0] if method == "nearest" else effective
    return log_pep_by_distance(distances[:1], np.array([count]), weights, n0)


def _effective_cross(geometry: BitGeometry, method: str, weights: Floats, n0: float) -> Floats:
    """Count the farther of two perpendicular boundaries as a fraction of the nearer one.

    Part II, equations (16), (17) and (25)-(27); or (28) and (29) for the method "improved".
    """
    assert geometry.cross_margins is not None
    nearer, farther = geometry.cross_margins
    equally_near = farther - nearer < TOLERANCE
    counts = 1 + (equally_near if method == "nearest" else np.exp((nearer**2 - farther**2) / n0))
    if method == "improved":
        # Crossing both boundaries is a correct decision.
        counts = counts * np.where(equally_near, ndtr(nearer * np.sqrt(2 / n0)), 1)
    return log_pep_by_distance(
        *DistanceProfile.of(4 * nearer**2, counts / nearer.size), weights, n0
    )
