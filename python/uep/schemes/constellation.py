"""Labelled constellations."""

import copy
from contextlib import nullcontext
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, plain_name
from .registry import Registry, check_keys, check_type, only_built_ins

MAX_LABEL_BITS = 12
Points = NDArray[np.complex128]

SHAPES: Registry[Any] = Registry("shape", ".shapes")
register_shape = SHAPES.register


class Constellation:
    """A labelled constellation. Give your own points, or name a shape with `Constellation.of`.

    Args:
        points: 2 to 4096 complex points, a power of two, at any scale. A point's index is its
            label. Level 1 sets the label's most significant bit.

    Attributes:
        points: The points in label order, scaled to a mean energy of 1.
        bits: The number of bits in a label.
        description: The keys that describe this constellation in a scheme file.

    >>> Constellation.of("qpsk").points.round(2).tolist()
    [(-0.71+0.71j), (-0.71-0.71j), (0.71+0.71j), (0.71-0.71j)]
    >>> Constellation([-2, 2]).points.tolist()
    [(-1+0j), (1+0j)]
    """

    def __init__(self, points: ArrayLike) -> None:
        given = np.asarray(points)
        if given.ndim != 1 or given.dtype.kind not in "iufc":
            raise InputError("points must be a list of complex numbers")
        self.bits = min(max(1, round(np.log2(max(given.size, 1)))), MAX_LABEL_BITS)
        if given.size != 1 << self.bits:
            raise InputError(
                f"the number of points must be a power of two up to {1 << MAX_LABEL_BITS}, "
                f"not {given.size}; the nearest is {1 << self.bits}"
            )
        values = given.astype(np.complex128)
        if not 1e-100 < np.abs(values).max() < 1e100:
            raise InputError("points must be finite and not all zero")
        self.points: Points = values / np.sqrt(np.mean(np.abs(values) ** 2))
        self.points.flags.writeable = False
        self.description: dict[str, Any] = {
            "points": [[p.real, p.imag] for p in values.ravel().tolist()]
        }
        self._built_in = False

    @classmethod
    def of(cls, shape: str, /, **options: Any) -> "Constellation":
        """Build a constellation from a shape's name, such as "8psk", "16qam" or "ldm".

        `options` are the other keys of a scheme file's [constellation] table, such as
        `partitioning="block"` or `alpha=40`. docs/scheme-files.md lists the shapes and their keys.
        """
        options = {key: value for key, value in options.items() if value is not None}
        SHAPES.bind(shape, (), options)
        constellation = cls(SHAPES[shape](**options))
        named = {} if plain_name(shape) == "points" else {"shape": SHAPES.registered_name(shape)}
        constellation.description = named | copy.deepcopy(options)
        constellation._built_in = SHAPES.is_built_in(shape)
        return constellation

    def varied(self, **changes: Any) -> "Constellation":
        """Return the same shape with some options changed, such as `varied(alpha=30)`.

        A built-in shape stays the built-in one, even if a user has since registered its name.
        """
        with only_built_ins() if self._built_in else nullcontext():
            return read_constellation(self.description | changes)

    def __repr__(self) -> str:
        shape = self.description.get("shape")
        if shape is None:
            return f"{len(self.points)} own points"
        simple = [
            f"{k} {v}"
            for k, v in self.description.items()
            if isinstance(v, str | int | float) and k != "shape"
        ]
        return ", ".join([shape, *simple])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Constellation) and np.array_equal(self.points, other.points)

    def __hash__(self) -> int:
        return hash(tuple(self.points.ravel().tolist()))


def read_constellation(table: dict[str, Any]) -> Constellation:
    """The constellation that a table's `shape` or `points`, and its other keys, describe."""
    options = dict(table)
    if "shape" not in options and "points" not in options:
        check_keys(options, ["shape", "points", "partitioning", "alpha", "delta1", "block_levels"])
        raise InputError('needs a shape, such as shape = "8psk", or points = [[re, im], ...]')
    shape = options.pop("shape", "points")
    check_type("shape", shape, str)
    return Constellation.of(shape, **options)
