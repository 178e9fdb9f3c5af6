"""Linear algebra over GF(2), on uint8 arrays of 0s and 1s."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from .._checks import Bits

MAX_ENUMERATED = 22
_BATCH_BITS = 16
_BYTE_WEIGHTS = np.array([bin(value).count("1") for value in range(256)], np.uint8)


def row_reduce(matrix: Bits) -> Bits:
    """The reduced row echelon form, without its zero rows."""
    rows = np.array(matrix, np.uint8)
    rank = 0
    for column in range(rows.shape[1]):
        rows_with_one = np.flatnonzero(rows[:, column])
        if rows_with_one.size and rows_with_one[-1] >= rank:
            pivot = rows[rows_with_one[-1]].copy()
            rows[rows_with_one] ^= pivot
            rows[rows_with_one[-1]] = rows[rank]
            rows[rank] = pivot
            rank += 1
    return rows[:rank]


def rank(matrix: Bits) -> int:
    return len(row_reduce(matrix))


def complement(basis: Bits, rows: Bits) -> Bits:
    """Pick from `rows`, in order, those independent of `basis` and of the rows picked before."""
    # A column of the transpose holds a pivot exactly if it is independent of those before it.
    pivots = row_reduce(np.concatenate([basis, rows]).T).argmax(axis=1)
    return rows[pivots[len(basis) :] - len(basis)]


def _span(packed_rows: Bits) -> Bits:
    words = np.zeros((1, packed_rows.shape[1]), np.uint8)
    for row in packed_rows[::-1]:
        words = np.concatenate([words, words ^ row])
    return words


def _word_weights(generator: Bits) -> Iterator[NDArray[np.int16]]:
    """Yield the weights of all code words in batches, in the order of their messages as numbers.

    A message's first bit is the most significant.
    """
    packed = np.packbits(generator, axis=1)
    low = _span(packed[-_BATCH_BITS:])
    for high in _span(packed[:-_BATCH_BITS]):
        yield _BYTE_WEIGHTS[low ^ high].sum(axis=1, dtype=np.int16)


def separations(generator: Bits, parts: Sequence[int]) -> tuple[int, ...]:
    """For each message part, the least weight of a code word whose message is not zero there.

    `parts` holds the parts' sizes. All 2^k words are enumerated.
    """
    weights = np.concatenate(list(_word_weights(generator)))
    by_part = weights.reshape([1 << size for size in parts])
    return tuple(int(np.moveaxis(by_part, axis, 0)[1:].min()) for axis in range(len(parts)))
