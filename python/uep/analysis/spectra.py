"""Distance spectra for union bounds: the competing code words at each weight, and their cost."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._checks import Bits
from ..schemes import Code, parse_code
from .pairwise import Floats
from .weights import Integers, NoBoundError, check_feasible, weight_enumerator


class DistanceSpectrum(NamedTuple):
    """A code's Hamming weights, and the logarithms of their multiplicities in a union bound.

    `complete` is False if the spectrum is truncated, as that of a convolutional code is.
    """

    weights: Floats
    log_words: Floats
    """At each weight, the log of the number of words that differ in the message bits of
    interest.
    """
    log_bits: Floats
    """The log of the share of those bits that is wrong, summed over those words: w A_w / n."""
    complete: bool = True


def weight_distribution(code: Code | str) -> dict[int, int]:
    """The weight distribution of a linear block code: how many words have each Hamming weight.

    The result is exact. The smaller of the code and its dual is enumerated, and the MacWilliams
    identity converts the dual's distribution.

    Args:
        code: A block code, or the text that names it.

    Returns:
        A dictionary from weight to number of words, without the weights that do not occur.

    Raises:
        InputError: If it is not a block code, or would take over 2^33 words of 64 bits.

    >>> weight_distribution("ebch(8,4)")
    {0: 1, 4: 14, 8: 1}
    """
    words = weight_enumerator(_generator(parse_code(code))).words
    return {weight: count for weight, count in enumerate(words) if count}


def spectrum(code: Code, parts: Sequence[int]) -> DistanceSpectrum:
    """The distance spectrum of `code` for errors in the message parts with these indices."""
    if hasattr(code, "spectrum"):
        distances, events, bit_errors = code.spectrum()
        present = events > 0
        words, bits = np.log(code.k * events[present]), np.log(bit_errors[present])
        return DistanceSpectrum(distances[present].astype(float), words, bits, complete=False)

    generator = _generator(code)
    edges = np.cumsum([0, *code.parts])
    rows = [row for part in parts for row in range(edges[part], edges[part + 1])]
    if np.array_equal(generator, np.eye(code.n)):
        # Uncoded bits are decided one by one, so weight 1 already covers every error pattern.
        return DistanceSpectrum(np.ones(1), np.log([len(rows)]), np.zeros(1))

    single = generator.sum(axis=0) == 1
    if generator[rows][:, single].any(axis=1).all():
        marked = np.zeros(code.n, np.uint8)
        marked[(generator[rows] & single).argmax(axis=1)] = 1
        every_word, wrong_bits = np.array(weight_enumerator(generator, marked), dtype=object)
    else:
        # The encoder is not systematic. The words whose message bit i is 1 are all words except
        # those of the subcode without row i.
        check_feasible(code.n, code.k, times=2 * len(rows))
        every_word = _words(generator)
        wrong_bits = sum(every_word - _words(np.delete(generator, row, axis=0)) for row in rows)
    competitors = every_word - _words(np.delete(generator, rows, axis=0))
    weights = np.flatnonzero(competitors)
    return DistanceSpectrum(
        weights.astype(float),
        np.array([math.log(competitors[weight]) for weight in weights]),
        np.array([math.log(wrong_bits[weight]) - math.log(len(rows)) for weight in weights]),
    )


def _words(generator: Bits) -> Integers:
    return np.array(weight_enumerator(generator).words, dtype=object)


def _generator(code: Code) -> Bits:
    if code.kernel.metric_bits > 1:
        raise NoBoundError("a trellis-coded modulation has no Hamming weight distribution")
    if not hasattr(code, "generator"):
        if hasattr(code, "spectrum"):
            raise NoBoundError("a convolutional code has a distance spectrum: see its spectrum()")
        check_feasible(code.n, code.k)
        raise NoBoundError(f"{code.spec:.40} has no generator matrix to enumerate")
    return code.generator
