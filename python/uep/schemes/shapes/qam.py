"""Square QAM, labelled as by Morelos-Zaragoza et al. (2000) and Isaka et al. (2000)."""

import math

import numpy as np
from numpy.typing import NDArray

from ..._checks import whole_number
from ...errors import InputError
from ..constellation import SHAPES, Points
from .partitioning import partitioning_name

_PARTITIONINGS = ("ungerboeck", "block", "hybrid1", "hybrid2", "gray")
Indices = NDArray[np.int64]


def _label_bits(column: Indices, row: Indices, axis_bits: int, block_levels: int) -> list[Indices]:
    """Each label bit's value at every point, the most significant bit first.

    The first `block_levels` bits use block partitioning, and the rest use Ungerboeck's within each
    block.
    """
    bits = [(column, row)[i % 2] >> (axis_bits - 1 - i // 2) & 1 for i in range(block_levels)]
    columns_left, rows_left = axis_bits - (block_levels + 1) // 2, axis_bits - block_levels // 2
    for shift in range(rows_left):
        if shift < columns_left:
            bits.append((column ^ row) >> shift & 1)
        bits.append(row >> shift & 1)
    return bits


def _square(half_axis: list[float], partitioning: str, block_levels: int | None) -> Points:
    name = partitioning_name(partitioning, _PARTITIONINGS)
    axis = np.array([*(-np.array(half_axis[::-1])), *half_axis])
    axis_bits = len(axis).bit_length() - 1
    if block_levels is None:
        # In the papers, hybrid-I has one block-partitioned level in 16-QAM and two in 64-QAM.
        usual = {"ungerboeck": 0, "hybrid1": 1 if axis_bits <= 2 else 2}
        block_levels = usual.get(name, 2 * axis_bits)
    elif name != "hybrid1":
        raise InputError(f'block_levels needs partitioning = "hybrid1", not "{name}"')
    whole_number(block_levels, 0, 2 * axis_bits, "block_levels")

    # Columns count from the left and rows from the top.
    column, row = np.indices((len(axis), len(axis))).reshape(2, -1)
    places = axis[column] - 1j * axis[row]
    if name == "gray":
        column, row = column ^ column >> 1, row ^ row >> 1
    bits = _label_bits(column, row, axis_bits, block_levels)
    if name == "hybrid2":
        bits[0] = bits[0] ^ bits[1]
    return places[np.lexsort(bits[::-1])]


def _uniform(side: int) -> list[float]:
    return [float(odd) for odd in range(1, side, 2)]


def _default(partitioning: str | None, block_levels: int | None) -> str:
    return partitioning or ("block" if block_levels is None else "hybrid1")


@SHAPES.built_in("qpsk", "4qam", "qam4")
def qpsk(partitioning: str = "gray") -> Points:
    return _square(_uniform(2), partitioning, None)


@SHAPES.built_in("16qam", "qam16")
def qam16(
    partitioning: str | None = None, delta1: float | None = None, block_levels: int | None = None
) -> Points:
    """16-QAM. With `delta1`, each axis has +-delta1 and +-delta2, where delta1^2 + delta2^2 = 1."""
    half_axis = _uniform(4)
    if delta1 is not None:
        if not 0 < delta1 < math.sqrt(0.5):
            nearest = 0.01 if delta1 <= 0 else 0.7
            raise InputError(f"delta1 must lie between 0 and 0.7071, not {delta1}; try {nearest}")
        half_axis = [float(delta1), math.sqrt(1 - delta1**2)]
    return _square(half_axis, _default(partitioning, block_levels), block_levels)


@SHAPES.built_in("64qam", "qam64")
def qam64(partitioning: str | None = None, block_levels: int | None = None) -> Points:
    return _square(_uniform(8), _default(partitioning, block_levels), block_levels)


@SHAPES.built_in("256qam", "qam256")
def qam256(partitioning: str | None = None, block_levels: int | None = None) -> Points:
    return _square(_uniform(16), _default(partitioning, block_levels), block_levels)
