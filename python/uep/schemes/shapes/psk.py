"""BPSK, and the 8-PSK of Isaka et al. (2000), Figs. 1(a) and 2."""

import numpy as np

from ...errors import InputError
from ..constellation import SHAPES, Points
from .partitioning import partitioning_name

# For each label in order: the point's quadrant (1 to 4), and 1 if it is the one of that quadrant's
# two points that is nearer the vertical axis.
_PLACES = {
    "block": [(2, 0), (2, 1), (3, 0), (3, 1), (1, 0), (1, 1), (4, 0), (4, 1)],
    "hybrid1": [(2, 0), (3, 1), (2, 1), (3, 0), (1, 0), (4, 1), (1, 1), (4, 0)],
    "hybrid2": [(2, 0), (2, 1), (4, 0), (4, 1), (1, 0), (1, 1), (3, 0), (3, 1)],
}
_SIGNS = {1: (1, 1), 2: (-1, 1), 3: (-1, -1), 4: (1, -1)}


@SHAPES.built_in("bpsk")
def bpsk() -> Points:
    return np.array([-1, 1], complex)


@SHAPES.built_in("8psk", "psk8")
def psk8(partitioning: str = "block", alpha: float = 45) -> Points:
    """8-PSK with two points in each quadrant, `alpha` degrees apart. 45 is the uniform 8-PSK."""
    name = partitioning_name(partitioning, ["ungerboeck", *_PLACES])
    if not 0 < alpha < 90:
        nearest = 1 if alpha <= 0 else 89
        raise InputError(f"alpha must lie between 0 and 90 degrees, not {alpha}; try {nearest}")
    if name == "ungerboeck":
        degrees = [a + b + c for a in (0, float(alpha)) for b in (0, 90) for c in (0, 180)]
        return np.exp(1j * np.radians(degrees)).round(15)
    half_gap = np.radians((90 - float(alpha)) / 2)
    near, far = np.sin(half_gap), np.cos(half_gap)
    corners = [(far, near), (near, far)]
    return np.array(
        [
            complex(*np.multiply(corners[steep], _SIGNS[quadrant]))
            for quadrant, steep in _PLACES[name]
        ]
    )
