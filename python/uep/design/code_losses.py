"""The Es/N0 that real codes need on BPSK, interpolated from measurements.

The designer assumes that a code works on any level whose mutual information per bit is at least
that of BPSK at the code's threshold. The measurements are in code_losses.csv, which
bench/_code_losses.py writes.
"""

import csv
from functools import cache, lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import RegularGridInterpolator
from scipy.special import ndtri

from .._lists import float_list
from ..analysis.information import label_information
from ..analysis.pairwise import Floats
from ..schemes.codes.ldpc import BLOCK_LIMITS, MIN_DIMENSION
from ..simulation.waterfall import Waterfall
from .waterfall import TARGET_WER

HIGHEST_RATE = 0.949
ALLOWANCE_DB = 0.1
"""How much worse a code may do on a real level than on BPSK with the same mutual information.

It is planned for in advance, because a level that is limited by interference from other streams
would need a far larger rise in Es/N0 to make it up afterwards.
"""
# The code rates that the search interpolates between. They are dense at both ends, where the
# required mutual information is most curved.
_RATES = HIGHEST_RATE * np.sin(np.linspace(0.02, np.pi / 2, 80)) ** 2


@cache
def _bpsk_table() -> tuple[Floats, Floats]:
    """A table of Es/N0 in dB, and log(I / (1 - I)) for BPSK's mutual information I.

    That form is nearly linear in dB, so it interpolates well.
    """
    esn0_db = np.linspace(-50, 13, 631, dtype=np.float64)
    bits = np.array([label_information([-1, 1], 0, [1], n0) for n0 in 10 ** (-esn0_db / 10)])
    return esn0_db, np.log(bits / (1 - bits))


def bpsk_information(esn0_db: ArrayLike) -> Floats:
    """The mutual information of BPSK on an AWGN channel, in bits per symbol.

    >>> round(float(bpsk_information(-2.823)), 3)
    0.5
    """
    return 1 / (1 + np.exp(-np.interp(np.asarray(esn0_db, float), *_bpsk_table())))


def bpsk_esn0_db(information: ArrayLike) -> Floats:
    """The inverse of `bpsk_information`."""
    bits = np.clip(information, 1e-12, 1 - 1e-12)
    esn0_db, log_odds = _bpsk_table()
    return np.interp(np.log(bits / (1 - bits)), log_odds, esn0_db)


@cache
def _measured(family: str) -> Floats:
    """The rows of code_losses.csv for one family: k, rate, threshold in dB and spread in dB."""
    rows = csv.reader(Path(__file__).with_suffix(".csv").read_text().splitlines())
    return np.array([row[1:] for row in rows if row[0] == family], float)


def bch_waterfalls() -> dict[int, Waterfall]:
    """The measured waterfall on BPSK of each extended BCH code of length 64, by its dimension."""
    rows = map(float_list, _measured("ebch64"))
    return {int(k): Waterfall(db, spread) for k, _, db, spread in rows}


@cache
def _losses(graph: int) -> RegularGridInterpolator:
    """Interpolates a base graph's gap to BPSK capacity and its waterfall's spread, both in dB.

    The axes are -1 / sqrt(k), in which both are nearly linear, and the code rate.
    """
    k, rate, threshold_db, spread_db = _measured(f"graph{graph}").T
    axes = -(np.unique(k) ** -0.5), np.unique(rate)
    values = np.stack([threshold_db - bpsk_esn0_db(rate), spread_db], axis=-1)
    return RegularGridInterpolator(
        axes, values.reshape(*map(len, axes), 2), bounds_error=False, fill_value=None
    )


def _on_graph(graph: int, n: Floats, k: Floats, blocks: Floats) -> Floats:
    """The thresholds and spreads on BPSK, in dB, of (n, k) codes on one base graph.

    A word is made of `blocks` code blocks, and fails if any of them does.
    """
    table, rate = _losses(graph), k / n
    lowest, highest = table.grid[1][[0, -1]]
    loss_db, spread_db = table((-((k / blocks) ** -0.5), np.clip(rate, lowest, highest))).T
    loss_db += spread_db * (ndtri(TARGET_WER) - ndtri(TARGET_WER / blocks))
    # Below the lowest measured rate, code bits are only repeated, so the required Eb/N0 stays.
    measured = np.maximum(rate, lowest)
    threshold_db = bpsk_esn0_db(measured) + loss_db + 10 * np.log10(rate / measured)
    return np.array([np.where(rate > highest, np.inf, threshold_db), spread_db])


def ldpc_thresholds(
    n: ArrayLike, k: ArrayLike, *, whole_blocks: bool = True
) -> tuple[NDArray[np.int64], Floats, Floats]:
    """For each (n, k) code: the better base graph, and its threshold and spread on BPSK in dB.

    With `whole_blocks` off, the number of code blocks may be fractional, so the result is smooth in
    k.
    """
    lengths, sizes = np.atleast_1d(np.asarray(n, float), np.asarray(k, float))
    options = []
    for graph, limit in BLOCK_LIMITS.items():
        blocks = np.ceil(sizes / limit) if whole_blocks else np.maximum(sizes / limit, 1)
        options.append(_on_graph(graph, lengths, sizes, blocks))
    second = options[1][0] < options[0][0]
    threshold_db, spread_db = np.where(second, options[1], options[0])
    return 1 + second, threshold_db, spread_db


@lru_cache(maxsize=256)
def _needed_information(n: int) -> Floats:
    sizes = np.maximum(_RATES * n, MIN_DIMENSION)
    _, threshold_db, _ = ldpc_thresholds(sizes / _RATES, sizes, whole_blocks=False)
    return np.minimum.accumulate(bpsk_information(threshold_db + ALLOWANCE_DB)[::-1])[::-1]


def ldpc_rate(information: float, n: int) -> float:
    """The highest usable rate of a code of about `n` bits, at this mutual information per bit.

    The result is continuous in `information`, as the optimiser needs.
    """
    needed = _needed_information(n)
    if information < needed[0]:
        return float(_RATES[0] * information / needed[0])
    return float(np.interp(information, needed, _RATES))
