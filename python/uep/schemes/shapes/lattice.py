"""Square and cross QAM with Ungerboeck's set partitioning, for trellis codes."""

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ..constellation import MAX_LABEL_BITS, SHAPES, Points

_SIZES = [1 << bits for bits in range(3, MAX_LABEL_BITS + 1)]


def _coordinates(size: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    if size == 8:
        # Ungerboeck's 8-AMPM, rotated onto the integer lattice. No eight points from eight
        # different subsets have less energy.
        return np.array([0, 0, 0, 0, 1, 1, -1, -1]), np.array([-1, 0, 1, 2, 0, 1, 0, 1])
    is_cross = size.bit_length() % 2 == 0
    side = round((size * 9 / 8 if is_cross else size) ** 0.5)
    x, y = np.divmod(np.arange(side * side), side)
    from_edge = np.maximum(np.minimum(x, side - 1 - x), np.minimum(y, side - 1 - y))
    kept = from_edge >= (side // 6 if is_cross else 0)
    return x[kept], y[kept]


@SHAPES.built_in("lattice")
def lattice(size: int) -> Points:
    """Square or cross QAM. Each of the first three label bits doubles the squared distance.

    Size 8 is Ungerboeck's 8-AMPM. Gadkari and Rose (1999) show their 8 and 32 points only in a
    figure that was not available, so theirs may differ from these.
    """
    if size not in _SIZES:
        nearest = min(_SIZES, key=lambda valid: abs(valid - size))
        raise InputError(
            f"size must be a power of two from {_SIZES[0]} to {_SIZES[-1]}, not {size}; "
            f"the nearest is {nearest}"
        )
    x, y = _coordinates(size)
    partition = [plane >> shift & 1 for shift in range(7) for plane in (x ^ y, y)]
    points = (x + 1j * y)[np.lexsort(partition[::-1])]
    return points - points.mean()
