"""The mutual information of each level: the most that any code could carry there."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache, partial
from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike

from .._native import native
from ..arrays import n0_of
from ..errors import InputError
from ..schemes import SchemeLike, load_scheme
from .pairwise import Floats
from .snr import crossing, esn0_values
from .stages import Stage, stages_of

# An uncoded level's mutual information reaches its rate only at infinite SNR, so it may fall short
# by this many bits.
_SLACK_BITS = 1e-3

Gains = Sequence[tuple[float, float]]
"""A fading channel's (power gain, probability) pairs. The receiver knows the gain."""
NO_FADING: Gains = ((1.0, 1.0),)


def label_information(
    points: ArrayLike, known: int, groups: Sequence[int], n0: float, gains: Gains = NO_FADING
) -> float:
    """The sum over `groups` of I(group; Y | known, gain), in bits a symbol.

    `known` and each group are masks of the label, and `n0` is the complex noise variance. Every
    mutual information in gr-uep, the receiver's too, comes from lib/modem/mutual_information.
    """
    noise = [(n0 / gain if gain else math.inf, probability) for gain, probability in gains]
    return native.mutual_information(points, known, groups, noise)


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
    shift, known, result = sum(level_bits), 0, []
    for bits in level_bits:
        shift -= bits
        own = ((1 << bits) - 1) << shift
        groups = [1 << (shift + bit) for bit in range(bits)] if bitwise else [own]
        result.append(label_information(symbols, known, groups, n0_of(esn0_db)))
        known |= own
    return np.array(result)


def level_information(scheme: SchemeLike, esn0_db: float) -> list[Floats]:
    """The mutual information that each level's decoder receives on an AWGN channel.

    It is the highest rate that any code could carry on that level, given correct decisions of the
    levels that it depends on. For a binary code on several label bits it is the sum over those
    bits: the BICM capacity. It is integrated numerically, to about 1e-4 bit.

    Args:
        scheme: A preset's name, the path of a scheme file, or a `Scheme`.
        esn0_db: One value of Es/N0, in dB.

    Returns:
        One array for each slot, which holds each level's bits per symbol of that slot.
    """
    loaded = load_scheme(scheme)
    (esn0,) = esn0_values(loaded, esn0_db, None)
    slots: list[list[float]] = [[] for _ in loaded.slots]
    for stage in stages_of(loaded):
        slots[stage.slot].append(_stage_information(stage, esn0))
    return list(map(np.array, slots))


def information_limits(scheme: SchemeLike) -> list[float]:
    """The lowest Es/N0 at which ideal codes could deliver each layer on an AWGN channel.

    The constellation, its labels and the code rates stay as they are. The limit is where
    `level_information` reaches the rate of each level that carries the layer, and of each level
    that those depend on.

    Args:
        scheme: A preset's name, the path of a scheme file, or a `Scheme`.

    Returns:
        Each layer's Es/N0 in dB, or infinity if no Es/N0 is enough.
    """
    loaded = load_scheme(scheme)

    @cache
    def limit(stage: Stage, message_bits: int) -> float:
        own = crossing(partial(_shortfall, stage, message_bits), tolerance_db=1e-3)
        return max([own, *(limit(parent, parent.code.k) for parent in stage.parents)])

    limits = [-math.inf] * loaded.layers
    for stage in stages_of(loaded):
        # In a linear UEP code, a message part can be decoded without the less protected parts after
        # it, so only the bits up to its end count towards its rate.
        for layer, bits in zip(stage.layers, accumulate(stage.code.parts), strict=True):
            limits[layer - 1] = max(limits[layer - 1], limit(stage, bits))
    return limits


def _shortfall(stage: Stage, message_bits: int, esn0_db: float) -> float:
    rate = min(stage.bits * message_bits / stage.code.n, stage.bits - _SLACK_BITS)
    return rate - _stage_information(stage, esn0_db)


def _stage_information(stage: Stage, esn0_db: float) -> float:
    return label_information(stage.points, stage.known, stage.groups, n0_of(esn0_db))
