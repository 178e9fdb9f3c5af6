"""Square QAM built as a sum of streams.

This covers hierarchical DVB-T, layered division multiplexing (LDM) and the designer's schemes.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ..constellation import MAX_LABEL_BITS, SHAPES, Points
from ..registry import check_type

MAX_AXIS_BITS = MAX_LABEL_BITS // 2


def gray_axis(amplitudes: Sequence[float]) -> NDArray[np.float64]:
    """Gray-labelled amplitudes on one axis (PAM), in label order.

    The amplitudes (a, b, c) give the points +-(a +-(b +-c)), where a 0 bit chooses the plus.

    >>> gray_axis([2, 1]).tolist()
    [3.0, 1.0, -3.0, -1.0]
    """
    places: NDArray[np.float64] = np.zeros(1)
    for amplitude in reversed(amplitudes):
        places = np.concatenate([amplitude + places, -amplitude - places])
    return places


def _square(streams: Sequence[Sequence[float]]) -> Points:
    """Add up the streams' PAM points, and use them on both axes. Label bits alternate I and Q."""
    axis = np.zeros(1)
    for amplitudes in streams:
        axis = np.add.outer(axis, gray_axis(amplitudes)).ravel()
    bits = sum(map(len, streams))
    return axis.reshape([2, 1] * bits) + 1j * axis.reshape([1, 2] * bits)


@SHAPES.built_in("layered-qam")
def layered_qam(amplitudes: list[list[float]]) -> Points:
    """A sum of Gray-labelled square QAM streams.

    Each stream is a list of amplitudes, as in `gray_axis`. An amplitude adds one label bit to I and
    one to Q.
    """
    for stream in amplitudes:
        if not isinstance(stream, list | tuple) or not stream:
            raise InputError("amplitudes needs a list for each stream, such as [[8], [2, 1]]")
        for amplitude in stream:
            check_type("each amplitude", amplitude, float)
            if not 1e-12 <= amplitude <= 1e12:
                raise InputError(f"amplitudes must be positive, not {amplitude}")
    if not 1 <= (count := sum(map(len, amplitudes))) <= MAX_AXIS_BITS:
        raise InputError(f"amplitudes must hold 1 to {MAX_AXIS_BITS} numbers in all, not {count}")
    return _square(amplitudes).ravel()


@SHAPES.built_in("ldm")
def ldm(injection: float = 4) -> Points:
    """A QPSK core plus Gray 64-QAM whose power is `injection` dB below the core's."""
    if not 0 <= injection <= 30:
        nearest = min(abs(injection), 30)
        raise InputError(
            f"injection is in dB below the core, from 0 to 30, not {injection}; try {nearest}"
        )
    unit = 10 ** (-injection / 20) / math.sqrt(21)
    return _square([[1], [4 * unit, 2 * unit, unit]]).ravel()


def _dvbt(alpha: float, within_quadrant: list[float]) -> Points:
    if alpha not in (1, 2, 4):
        raise InputError(f"DVB-T's alpha is 1, 2 or 4, not {alpha}; layered-qam takes any spacing")
    return _square([[alpha + sum(within_quadrant), *within_quadrant]]).ravel()


@SHAPES.built_in("dvbt-16qam", "dvbt16")
def dvbt_16qam(alpha: float = 1) -> Points:
    """DVB-T's hierarchical 16-QAM. The first two label bits choose the quadrant.

    The gap between quadrants is `alpha` times the spacing of the points within one.
    """
    return _dvbt(alpha, [1])


@SHAPES.built_in("dvbt-64qam", "dvbt64")
def dvbt_64qam(alpha: float = 1) -> Points:
    return _dvbt(alpha, [2, 1])
