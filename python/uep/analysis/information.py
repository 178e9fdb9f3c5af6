"""The mutual information of each level: the most that any code could carry there."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache, partial
from itertools import accumulate
from statistics import NormalDist

import numpy as np
from numpy.polynomial.hermite import hermgauss
from numpy.typing import ArrayLike, NDArray

from ..arrays import n0_of
from ..errors import InputError
from ..schemes import SchemeLike, load_scheme
from ..schemes.constellation import Points
from .pairwise import Floats
from .snr import crossing, esn0_values
from .stages import Stage, stages_of

_NODES, _WEIGHTS = hermgauss(24)
_PAIRS_AT_ONCE = 1 << 13
# The work grows with the square of the points, so beyond this many each gets only four nodes.
_MAX_EXACT_POINTS = 512
# An uncoded level never quite reaches its rate.
_SLACK_BITS = 1e-3


def mutual_information(
    points: ArrayLike, level_bits: Sequence[int], esn0_db: float, *, bitwise: bool = False
) -> Floats:
    """Bits per symbol that each level can carry, given the levels before it.

    `points` are in label order and are not rescaled; N0 is 10^(-esn0_db / 10). `level_bits` splits
    the label, most significant first. With `bitwise`, a level of several bits gets the sum over its
    single bits, which is what a binary decoder can use.
    """
    symbols = np.ravel(np.asarray(points, dtype=complex))
    if min(level_bits, default=0) < 1 or len(symbols) != 1 << sum(level_bits):
        raise InputError(f"levels of {list(level_bits)} bits do not fit {len(symbols)} points")
    doubt = _Doubt(symbols, n0_of(esn0_db))
    shift, known, result = sum(level_bits), 0, []
    for bits in level_bits:
        shift -= bits
        own = ((1 << bits) - 1) << shift
        groups = [1 << (shift + bit) for bit in range(bits)] if bitwise else [own]
        result.append(doubt.information(known, groups))
        known |= own
    return np.array(result)


def level_information(scheme: SchemeLike, esn0_db: float) -> list[Floats]:
    """For each slot, the bits per symbol of that slot that each level's decoder is offered."""
    loaded = load_scheme(scheme)
    (esn0,) = esn0_values(loaded, esn0_db, None)
    stages = stages_of(loaded)
    result = []
    for slot in range(len(loaded.slots)):
        levels = [stage for stage in stages if stage.slot == slot]
        doubt = _Doubt(levels[0].points, n0_of(esn0))
        result.append(np.array([doubt.information(s.known, s.groups) for s in levels]))
    return result


def information_limits(scheme: SchemeLike) -> list[float]:
    """For each layer, the Es/N0 in dB below which no codes of these rates could deliver it."""
    loaded = load_scheme(scheme)

    @cache
    def limit(stage: Stage, message_bits: int) -> float:
        own = crossing(partial(_shortfall, stage, message_bits), tolerance_db=1e-3)
        return max([own, *(limit(parent, parent.code.k) for parent in stage.parents)])

    limits = [-math.inf] * loaded.layers
    for stage in stages_of(loaded):
        # A message part can arrive without the less protected ones after it.
        for layer, bits in zip(stage.layers, accumulate(stage.code.parts), strict=True):
            limits[layer - 1] = max(limits[layer - 1], limit(stage, bits))
    return limits


def _shortfall(stage: Stage, message_bits: int, esn0_db: float) -> float:
    rate = min(stage.bits * message_bits / stage.code.n, stage.bits - _SLACK_BITS)
    doubt = _Doubt(stage.points, n0_of(esn0_db))
    return rate - doubt.information(stage.known, stage.groups)


def _axes(points: Points) -> list[tuple[NDArray[np.int_], Points]]:
    """For I and Q, the labels that only move along it and their places; or [] if bits move both."""
    labels = np.arange(len(points))
    masks = {"real": 0, "imag": 0}
    for bit in 1 << np.arange(len(points).bit_length() - 1):
        steps = points[labels ^ bit] - points
        moved = [axis for axis in masks if np.abs(getattr(steps, axis)).max() > 1e-9]
        if len(moved) != 1:
            return []
        masks[moved[0]] |= bit
    own_labels = {axis: labels[labels & ~mask == 0] for axis, mask in masks.items()}
    axes = [(own, getattr(points[own], axis) + 0j) for axis, own in own_labels.items()]
    return axes if all(masks.values()) else []


@cache
def _quadrature(points: int) -> tuple[Floats, Floats]:
    """The noise at which likelihoods are taken, by axis, point and node; and the grid's weights."""
    if points <= _MAX_EXACT_POINTS:
        nodes = np.broadcast_to(_NODES, (2, points, len(_NODES)))
        return nodes, np.outer(_WEIGHTS, _WEIGHTS).ravel() / np.pi
    # Over all the points, each axis gets every quantile of the noise once.
    noise = NormalDist(0, math.sqrt(0.5))
    sizes = [noise.inv_cdf(0.5 + (rank + 0.5) / points / 2) for rank in range(points)]
    dealt = np.random.default_rng(0).permuted([sizes, sizes], axis=1)
    return np.stack([-dealt, dealt], axis=-1), np.full(4, 0.25)


class _Doubt:
    """Entropies of the label given the received symbol and some label bits, named by a mask."""

    def __init__(self, points: Points, n0: float) -> None:
        self._points = points / np.sqrt(n0)
        self._entropies = {len(points) - 1: 0.0}
        self._axes = [(labels, _Doubt(places, n0)) for labels, places in _axes(points)]

    def information(self, known: int, groups: Sequence[int]) -> float:
        """The sum over `groups` of I(group; Y | known)."""
        return sum(
            max(group.bit_count() - self._entropy(known) + self._entropy(known | group), 0.0)
            for group in groups
        )

    def _entropy(self, known: int) -> float:
        if known not in self._entropies:
            self._entropies[known] = (self._by_axis if self._axes else self._in_plane)(known)
        return self._entropies[known]

    def _by_axis(self, known: int) -> float:
        # An axis's labels are in order, so the place of its known bits is their mask there.
        return sum(
            axis._entropy(int(np.searchsorted(labels, known & labels[-1])))
            for labels, axis in self._axes
        )

    def _in_plane(self, known: int) -> float:
        labels = np.arange(len(self._points))
        others = labels[labels & known == 0]
        chunks = np.array_split(labels, -(-len(labels) * len(others) // _PAIRS_AT_ONCE))
        total = sum(self._summed_entropy(c, (c & known)[:, None] | others) for c in chunks)
        return total / len(labels)

    def _summed_entropy(self, sent: NDArray[np.int_], rivals: NDArray[np.int_]) -> float:
        """A likelihood ratio is one factor for each axis, so summing it over the rivals at every
        node of the grid is a matrix product."""
        nodes, weights = _quadrature(len(self._points))
        offsets = (self._points[sent, None] - self._points[rivals])[:, None]
        x, y = (
            np.exp(np.maximum(-part * (part + 2 * noise[sent, :, None]), -200))
            for part, noise in zip((offsets.real, offsets.imag), nodes, strict=True)
        )
        ratios = x @ y.transpose(0, 2, 1)
        return float(np.log2(ratios).reshape(len(sent), -1).sum(axis=0) @ weights)
