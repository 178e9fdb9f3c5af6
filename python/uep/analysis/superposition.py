"""How much an inner constellation degrades the outer stream onto which it is superposed.

The outer stream is the stronger one, and is decoded first, while the inner one is still unknown.
Numbers in brackets are the equations of Gadkari and Rose, "Time-Division Versus Superposition Coded
Modulation Schemes for Unequal Error Protection", 1999.

`outer` and `inner` are complex points in label order. They are not normalised, so scale each to its
stream's energy. `n0` is the complex noise variance (linear) on the same scale.
"""

import heapq
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._lists import float_list, int_list
from ..errors import InputError
from ..schemes import Code, parse_code
from ..schemes.codes.shift_register import ShiftRegisterCode
from ..schemes.constellation import MAX_LABEL_BITS, Points
from .information import label_information

__all__ = ["Rotation", "best_rotation", "effective_minimum_distance", "outer_capacity"]


class Rotation(NamedTuple):
    """An angle of the inner constellation, and the `outer_capacity` at that angle."""

    degrees: float
    capacity: float


def _checked(outer: ArrayLike, inner: ArrayLike) -> tuple[Points, Points]:
    first, second = (np.ravel(np.asarray(points, complex)) for points in (outer, inner))
    size = len(first) * len(second)
    if len(first) < 2 or size.bit_count() != 1 or size > 1 << MAX_LABEL_BITS:
        raise InputError(
            f"each constellation needs a power of two of points, and their sum at most "
            f"{1 << MAX_LABEL_BITS}; got {len(first)} and {len(second)}"
        )
    if not (np.isfinite(first).all() and np.isfinite(second).all()):
        raise InputError("points must be finite")
    return first, second


def outer_capacity(outer: ArrayLike, inner: ArrayLike, n0: float) -> float:
    """The capacity of the outer stream in bits a symbol, while the inner points are unknown.

    This is equation (20): the mutual information between the outer point and the received symbol on
    an AWGN channel, with all points equally likely.
    """
    first, second = _checked(outer, inner)
    if not 0 < n0 < math.inf:
        raise InputError(f"n0 is a noise variance, positive and not in dB; {n0!r} is not one")
    outer_bits = (len(first) - 1) * len(second)
    return label_information(np.add.outer(first, second).ravel(), 0, [outer_bits], n0)


def best_rotation(
    outer: ArrayLike, inner: ArrayLike, n0: float, *, step_degrees: float = 7.5
) -> Rotation:
    """Find the rotation of `inner` that gives the greatest `outer_capacity`.

    All multiples of `step_degrees` are tried, anticlockwise. Of the angles that come within 1e-4
    bit of the best, the smallest is returned.
    """
    first, second = _checked(outer, inner)
    if not 0.01 <= step_degrees <= 180:
        raise InputError(f"step_degrees must be from 0.01 to 180, not {step_degrees}")
    half_turn_repeats = any(
        np.abs(np.add.outer(points, points)).min(axis=1).max() < 1e-9 for points in (first, second)
    )
    angles = np.arange(0, 180 if half_turn_repeats else 360, step_degrees)
    capacities = np.array(
        [outer_capacity(first, second * np.exp(1j * math.radians(a)), n0) for a in angles]
    )
    best = np.argmax(capacities > capacities.max() - 1e-4)
    return Rotation(float(angles[best]), float(capacities[best]))


def effective_minimum_distance(code: Code | str, outer: ArrayLike, inner: ArrayLike = 0) -> float:
    """The least squared Euclidean distance between two outer code words, over all inner points.

    This is equation (19). `code` is a `conv` code, whose bits fill the labels of `outer`, or a
    `tcm` code, which sets their first three bits and leaves the rest uncoded. Without `inner`, the
    result is the squared free distance.
    """
    parsed = parse_code(code)
    first, second = _checked(outer, inner)
    if not isinstance(parsed, ShiftRegisterCode):
        raise InputError(f"the outer code must be conv(...) or tcm(...), not {parsed}")
    label_bits = len(first).bit_length() - 1
    coded_bits = parsed.kernel.metric_bits if parsed.register.joint else label_bits
    if coded_bits > label_bits:
        raise InputError(f"{parsed} needs at least {1 << coded_bits} outer points")

    clouds = np.add.outer(first, second)
    apart = np.array(
        [(np.abs(clouds[:, :, None] - cloud) ** 2).min(axis=(1, 2)) for cloud in clouds]
    )
    subsets = np.arange(len(first)) >> (label_bits - coded_bits)
    parallel = np.equal.outer(subsets, subsets) & ~np.eye(len(first), dtype=bool)
    size = len(first) >> coded_bits
    between = apart.reshape(1 << coded_bits, size, 1 << coded_bits, size).min(axis=(1, 3))
    return min(float(apart[parallel].min(initial=math.inf)), _nearest_paths(parsed, between))


def _nearest_paths(code: ShiftRegisterCode, between: NDArray[np.float64]) -> float:
    """The least squared distance between two trellis paths that diverge and merge again.

    It is found by Dijkstra's algorithm over pairs of paths. `between[a, b]` is the squared distance
    between the subsets a and b. A step's output need not end on a symbol boundary, so a `Place` on
    a path is the encoder's state plus the bits of the unfinished symbol, and `held` counts those
    bits.
    """
    Place = tuple[int, int]
    memory, inputs = code.register.memory, code.register.inputs
    width = len(between).bit_length() - 1
    period = len(code.branches)
    labels = [int_list(each.labels) for each in code.branches]
    costs = [float_list(row) for row in between]

    def moves(step: int, held: int, place: Place) -> Iterator[tuple[Place, list[int]]]:
        state, bits = place
        sent = code.branches[step].sent
        left = (held + sent) % width
        for contents in range(state, 1 << (memory + inputs), 1 << memory):
            joined = bits << sent | labels[step][contents]
            symbols = [joined >> s & (1 << width) - 1 for s in range(left, held + sent, width)]
            yield (contents >> inputs, joined & (1 << left) - 1), symbols

    def following(step: int, held: int) -> tuple[int, int]:
        return (step + 1) % period, (held + code.branches[step].sent) % width

    reachable: set[tuple[int, int, Place]] = set()
    frontier = {(0, 0, (0, 0))}
    while frontier:
        reachable |= frontier
        frontier = {
            (*following(*at[:2]), to) for at in frontier for to, _ in moves(*at)
        } - reachable

    queue = [(0.0, False, step, held, place, place) for step, held, place in sorted(reachable)]
    done = set()
    while True:
        cost, parted, step, held, one, other = heapq.heappop(queue)
        if parted and one == other:
            return cost
        if (step, held, one, other) in done:
            continue
        done.add((step, held, one, other))
        for to, symbols in moves(step, held, one):
            for other_to, other_symbols in moves(step, held, other):
                if parted or to < other_to:
                    more = sum(costs[a][b] for a, b in zip(symbols, other_symbols, strict=True))
                    heapq.heappush(queue, (cost + more, True, *following(step, held), to, other_to))
