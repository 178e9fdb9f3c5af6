"""Weight distributions of linear codes, by enumerating the code or its dual."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._checks import Bits
from .._native import native
from ..errors import InputError
from ..schemes.gf2 import row_reduce

# The most code words to enumerate, as a power of two. With words of up to 64 bits, that takes about
# ten seconds.
MAX_WORDS_LOG2 = 33


Integers = NDArray[np.object_]
"""An array of Python integers, which cannot overflow."""


class NoBoundError(InputError):
    """The scheme is valid, but a bound for it cannot be computed."""


class WeightEnumerator(NamedTuple):
    """For each Hamming weight: the number of code words, and their total ones in marked positions.

    Marking the positions of message bits makes the second a count of bit errors.
    """

    words: tuple[int, ...]
    marked_ones: tuple[int, ...]


def check_feasible(length: int, dimension: int, *, times: int = 1) -> None:
    """Refuse to enumerate `times` codes of this size if that would take more than seconds."""
    rows = min(dimension, length - dimension)
    if (times * -(-length // 64)) << rows > 1 << MAX_WORDS_LOG2:
        raise NoBoundError(
            f"the weight distribution of a ({length},{dimension}) code is infeasible: "
            f"it takes {f'{times} x ' if times > 1 else ''}2^{rows} words"
        )


def weight_enumerator(generator: Bits, marked: Bits | None = None) -> WeightEnumerator:
    """The exact weight enumerator of the code with these independent rows. Results are cached.

    `marked` has a 1 at each position whose ones are to be counted.
    """
    dimension, length = generator.shape
    check_feasible(length, dimension)
    marks = np.zeros(length, np.uint8) if marked is None else marked.astype(np.uint8)
    return _cached_enumerator(generator.astype(np.uint8).tobytes(), marks.tobytes())


@lru_cache(maxsize=256)
def _cached_enumerator(generator: bytes, marked: bytes) -> WeightEnumerator:
    marks = np.frombuffer(marked, np.uint8)
    rows = np.frombuffer(generator, np.uint8).reshape(-1, len(marks))
    if 2 * len(rows) <= len(marks):
        return _enumerated(rows, marks)
    return _macwilliams(_enumerated(_dual(rows), marks), int(marks.sum()))


def _dual(rows: Bits) -> Bits:
    reduced = row_reduce(rows)
    pivots = reduced.argmax(axis=1)
    free = np.setdiff1d(np.arange(rows.shape[1]), pivots)
    dual = np.zeros((len(free), rows.shape[1]), np.uint8)
    dual[np.arange(len(free)), free] = 1
    dual[:, pivots] = reduced[:, free].T
    return dual


def _enumerated(rows: Bits, marks: Bits) -> WeightEnumerator:
    reduced = row_reduce(rows)
    if not np.bitwise_xor.reduce(reduced, axis=0).all():
        words, ones = native.enumerate_weights(reduced, marks)
        return WeightEnumerator(tuple(words), tuple(ones))
    # The code contains the all-ones word, so enumerate half of its words and complement them.
    words, ones = (np.array(x, dtype=object) for x in native.enumerate_weights(reduced[1:], marks))
    complement_ones = (int(marks.sum()) * words - ones)[::-1]
    return WeightEnumerator(tuple(words + words[::-1]), tuple(ones + complement_ones))


def _macwilliams(dual: WeightEnumerator, marks: int) -> WeightEnumerator:
    """A code's weight enumerator from that of its dual, by the MacWilliams identity.

    `marks` is the number of marked positions. To count the ones there, the identity is also applied
    to the dual with one marked position inverted. That gives the number of words with a 0 in that
    position minus the number with a 1.
    """
    words, ones = (np.array(totals, dtype=object) for totals in dual)
    flipped = np.zeros_like(words)
    flipped[:-1] += ones[1:]
    flipped[1:] += (marks * words - ones)[:-1]
    size = sum(dual.words)
    own_words, balance = _krawtchouk_sum(words) // size, _krawtchouk_sum(flipped) // size
    return WeightEnumerator(tuple(own_words), tuple((marks * own_words - balance) // 2))


def _krawtchouk_sum(counts: Integers) -> Integers:
    """The coefficients of the sum of counts[j] (1 - z)^j (1 + z)^(n - j), as Python integers."""
    length = len(counts) - 1
    present = np.flatnonzero(counts)
    slope = (length - 2 * present).astype(object)
    current = counts[present]
    previous = np.zeros_like(current)
    sums = []
    for weight in range(length + 1):
        sums.append(int(current.sum()))
        following = (slope * current - (length - weight + 1) * previous) // (weight + 1)
        previous, current = current, following
    return np.array(sums, dtype=object)
