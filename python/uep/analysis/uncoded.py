"""The uncoded modulations that coding gains are measured against."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from .pairwise import Floats


@dataclass(frozen=True)
class Uncoded:
    """An uncoded modulation of mean energy 1, with its nearest-neighbour bit error rate."""

    name: str
    bits: int
    squared_distance: float
    wrong_bits: float
    """The number of differing label bits, summed over a point's nearest neighbours, on average."""

    def ber(self, ebn0_db: ArrayLike) -> Floats:
        esn0 = self.bits * 10 ** (np.asarray(ebn0_db, dtype=float) / 10)
        return self.wrong_bits / self.bits * ndtr(-np.sqrt(self.squared_distance * esn0 / 2))

    def ebn0_db(self, ber: float) -> float | None:
        """The Eb/N0 in dB that gives `ber`, or None if `ber` is too high for this approximation."""
        sigmas = -ndtri(ber * self.bits / self.wrong_bits)
        if not sigmas > 0:
            return None
        return 10 * math.log10(2 * sigmas**2 / (self.squared_distance * self.bits))


def _square_qam(bits: int) -> Uncoded:
    size = 1 << bits
    name = "QPSK" if size == 4 else f"{size}-QAM"
    return Uncoded(name, bits, 6 / (size - 1), 4 * (1 - size**-0.5))


REFERENCES = {
    reference.name: reference
    for reference in (
        Uncoded("BPSK", 1, 4, 1),
        Uncoded("8-PSK", 3, 4 * math.sin(math.pi / 8) ** 2, 2),
        # No Gray labelling exists; with the best known, a neighbour differs in 7/6 bits.
        Uncoded("32-cross", 5, 0.2, 3.25 * 7 / 6),
        *map(_square_qam, range(2, 13, 2)),
    )
}


def reference_for(bits_per_symbol: float) -> Uncoded:
    """The uncoded modulation that is nearest in rate.

    Below 1.5 bits a symbol that is BPSK, which needs the same Eb/N0 as QPSK.
    """
    return min(REFERENCES.values(), key=lambda reference: abs(reference.bits - bits_per_symbol))
