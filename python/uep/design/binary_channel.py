"""Mutual information of BPSK, the common measure in which any level meets any code."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.information import label_information
from ..analysis.pairwise import Floats as Floats


@cache
def _table() -> tuple[Floats, Floats]:
    """Es/N0 in dB, and the log odds of the information, which is nearly straight in it."""
    esn0_db = np.linspace(-50, 13, 631)
    bits = np.array([label_information([-1, 1], 0, [1], n0) for n0 in 10 ** (-esn0_db / 10)])
    return esn0_db, np.log(bits / (1 - bits))


def bpsk_information(esn0_db: ArrayLike) -> Floats:
    """Bits per symbol.

    >>> round(float(bpsk_information(-2.823)), 3)
    0.5
    """
    return 1 / (1 + np.exp(-np.interp(np.asarray(esn0_db, float), *_table())))


def bpsk_esn0_db(information: ArrayLike) -> Floats:
    """The inverse of `bpsk_information`."""
    bits = np.clip(information, 1e-12, 1 - 1e-12)
    esn0_db, log_odds = _table()
    return np.interp(np.log(bits / (1 - bits)), log_odds, esn0_db)
