"""A user's own generator matrix."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._checks import Bits, as_bits
from ...errors import InputError
from .. import gf2
from ..code_spec import CODES
from .block import MAX_LENGTH, BlockCode


def read_rows(rows: Sequence[Any]) -> Bits:
    """A generator matrix from rows such as "1011" or [1, 0, 1, 1]."""
    if len(rows) > MAX_LENGTH:
        raise InputError(f"a generator matrix has at most {MAX_LENGTH} rows, not {len(rows)}")
    matrix = []
    for number, row in enumerate(rows, 1):
        if isinstance(row, str):
            row = ["01".find(digit) for digit in row if not digit.isspace()]
        if not hasattr(row, "__len__") or not all(map(np.isscalar, row)):
            raise InputError(f"row {number} must be bits in quotes, such as '1011', or a list")
        matrix.append(as_bits(row, f"row {number}"))
        if len(row) != len(matrix[0]):
            raise InputError(f"row {number} has {len(row)} bits but row 1 has {len(matrix[0])}")
    if not matrix or not 1 <= len(matrix[0]) <= MAX_LENGTH:
        raise InputError(f"a generator matrix needs rows of 1 to {MAX_LENGTH} bits")
    generator = np.array(matrix, np.uint8)
    if (rank := gf2.rank(generator)) < len(generator):
        raise InputError(f"only {rank} of the {len(generator)} rows are independent; drop the rest")
    return generator


def rows_text(generator: Bits) -> str:
    return ",".join("'" + "".join(map(str, row)) + "'" for row in generator)


@CODES.built_in("generator")
def from_generator(*rows: Any, order: int | None = None) -> BlockCode:
    """The linear code spanned by `rows`. They are row-reduced, so the encoder is systematic."""
    generator = gf2.row_reduce(read_rows(rows))
    distance = None
    if len(generator) <= gf2.MAX_ENUMERATED:
        (distance,) = gf2.separations(generator, [len(generator)])
    spec = f"generator({rows_text(generator)})"
    return BlockCode(spec, generator, distance=distance, order=order)
