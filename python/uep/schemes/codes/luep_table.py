"""A code for each row of Table I of Morelos-Zaragoza and Lin (1995)."""

import math

import numpy as np

from ..._checks import Bits
from ...errors import InputError
from .. import gf2
from ..code_spec import CODES, parse_code
from ..registry import only_built_ins
from .block import BlockCode
from .luep import LuepCode

Row = tuple[int, int, int, int]
"""A row of the table: (length, dimension, separation of part 1, separation of part 2)."""

_CONSTRUCTED: dict[Row, str] = {
    **{(2 * n, n, n, 4): f"uuv(parity({n}),repetition({n}))" for n in (5, 6, 7)},
    **{
        (n, n - tail, tail + 1, 2): f"x(repetition({tail}),uncoded({n - tail}),parity({n - tail}))"
        for tail, lengths in [(2, (4, 8, 10, 12, 14)), (3, (8, 10, 12, 14))]
        for n in lengths
    },
}
# The codes that were found by search. Each number holds the parity bits of one row of a systematic
# generator matrix. An exhaustive search over such matrices found none with a larger first part.
_SEARCHED: dict[Row, tuple[int, ...]] = {
    **{(n, n - 3, 3, 2): (*[1] * (n - 7), 3, 5, 6, 7) for n in (8, 10, 12, 14)},
    (12, 6, 5, 4): (7, 11, 29, 45, 51, 62),
    (14, 7, 5, 4): (7, 11, 13, 51, 85, 105, 127),
    (14, 8, 5, 4): (7, 11, 13, 14, 19, 21, 22, 57),
}
ROWS = sorted([*_CONSTRUCTED, *_SEARCHED], key=lambda row: (row[0], row[1], -row[2]))


def _binary(values: tuple[int, ...] | range, width: int) -> Bits:
    return (np.array(values)[:, None] >> np.arange(width) & 1).astype(np.uint8)


def _searched_parts(row: Row) -> list[Bits]:
    """Split a searched code into the generator rows of its two message parts.

    Every word lighter than the first separation must belong to part 2, so part 2 is their span.
    """
    n, k, first_separation, _ = row
    generator = np.hstack([np.eye(k, dtype=np.uint8), _binary(_SEARCHED[row], n - k)])
    words = _binary(range(1 << k), k) @ generator % 2
    light = gf2.row_reduce(words[words.sum(axis=1) < first_separation])
    return [gf2.complement(light, generator), light]


@CODES.built_in("luep")
def from_table(n: int, k: int, s1: int, s2: int, *, decoder: str | None = None) -> LuepCode:
    """The (n, k) code with the separations (s1, s2) that has the largest possible first part."""
    row, spec = (n, k, s1, s2), f"luep({n},{k},{s1},{s2})"
    if row in _SEARCHED:
        return LuepCode(spec, _searched_parts(row), decoder=decoder)
    if row not in _CONSTRUCTED:
        nearest = min(
            ROWS, key=lambda other: sum(abs(a - b) for a, b in zip(row, other, strict=True))
        )
        raise InputError(f"the table has no such code; the nearest is luep{nearest}")
    with only_built_ins():
        built = parse_code(_CONSTRUCTED[row])
    assert isinstance(built, BlockCode)
    return LuepCode(spec, np.split(built.generator, [built.parts[0]]), decoder=decoder)


def asymptotic_gains(code: BlockCode) -> list[float]:
    """Each part's gain in dB on Gray-mapped QPSK, over uncoded PSK of the same rate."""
    uncoded = 4 * math.sin(math.pi / 2 ** (2 * code.k / code.n)) ** 2
    return [
        10 * math.log10(2 * separation / uncoded) for separation in code.separations if separation
    ]
