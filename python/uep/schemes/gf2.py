"""Linear algebra over GF(2), on arrays of one bit a byte."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from .._checks import Bits

_BATCH_BITS = 16
_BYTE_WEIGHTS = np.array([bin(value).count("1") for value in range(256)], np.uint8)


def row_reduce(matrix: Bits) -> Bits:
    """The reduced echelon form, without its zero rows."""
    rows = np.array(matrix, np.uint8)
    rank = 0
    for column in range(rows.shape[1]):
        holders = np.flatnonzero(rows[:, column])
        if holders.size and holders[-1] >= rank:
            pivot = rows[holders[-1]].copy()
            rows[holders] ^= pivot
            rows[holders[-1]] = rows[rank]
            rows[rank] = pivot
            rank += 1
    return rows[:rank]


def rank(matrix: Bits) -> int:
    return len(row_reduce(matrix))


def _span(packed_rows: Bits) -> Bits:
    words = np.zeros((1, packed_rows.shape[1]), np.uint8)
    for row in packed_rows[::-1]:
        words = np.concatenate([words, words ^ row])
    return words


def word_weights(generator: Bits) -> Iterator[NDArray[np.int64]]:
    """The weight of every code word, in batches, by message (first bit most significant)."""
    packed = np.packbits(generator, axis=1)
    low = _span(packed[-_BATCH_BITS:])
    for high in _span(packed[:-_BATCH_BITS]):
        yield _BYTE_WEIGHTS[low ^ high].sum(axis=1, dtype=np.int64)
