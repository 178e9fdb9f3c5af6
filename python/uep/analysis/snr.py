"""Signal-to-noise ratios: converting them, checking them, and solving for them."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from .._lists import float_list
from ..errors import InputError
from ..schemes import Scheme

LOWEST_DB = -50.0
HIGHEST_DB = 100.0


def rate_db(scheme: Scheme) -> float:
    """Es/N0 minus Eb/N0 in dB, which is 10 log10 of the scheme's bits per symbol."""
    return 10 * math.log10(scheme.bits_per_symbol)


def esn0_values(
    scheme: Scheme, esn0_db: ArrayLike | None, ebn0_db: ArrayLike | None
) -> list[float]:
    """Check the SNRs, given by exactly one of the two arguments, and return them as Es/N0 in dB."""
    if (esn0_db is None) == (ebn0_db is None):
        raise InputError("give either Es/N0 or Eb/N0 values")
    try:
        values = np.ravel(np.asarray(ebn0_db if esn0_db is None else esn0_db, dtype=float))
    except (TypeError, ValueError):
        raise InputError("signal-to-noise ratios must be a number or a list of numbers") from None
    if not values.size or not np.all((values >= LOWEST_DB) & (values <= HIGHEST_DB)):
        raise InputError(f"give signal-to-noise ratios from {LOWEST_DB:g} to {HIGHEST_DB:g} dB")
    return float_list(values + (rate_db(scheme) if esn0_db is None else 0))


def target_rate(ber: float | None, wer: float | None = None) -> float:
    """Check and return the target error rate, given by exactly one of the two arguments."""
    rate = wer if ber is None else ber
    if rate is None or (ber is not None and wer is not None):
        raise InputError("give either a bit error rate or a word error rate")
    if not 0 < rate < (1 if ber is None else 0.5):
        limits = (
            "a word error rate lies between 0 and 1"
            if ber is None
            else "a bit error rate lies between 0 and 0.5"
        )
        raise InputError(f"{limits}, like 1e-5; {rate:g} does not")
    return rate


def crossing(excess: Callable[[float], float], *, tolerance_db: float = 1e-4) -> float:
    """The SNR in dB at which the decreasing function `excess` crosses zero.

    The result is at least LOWEST_DB, and infinite if `excess` is still positive at HIGHEST_DB.
    """
    from scipy.optimize import brentq  # slow to import, and the simulator seldom needs it

    excess = cache(excess)
    low = 0.0
    while excess(low) <= 0:
        if low <= LOWEST_DB:
            return LOWEST_DB
        low -= 10
    while excess(low + 10) > 0:
        if (low := low + 10) >= HIGHEST_DB:
            return math.inf
    return brentq(excess, low, low + 10, xtol=tolerance_db)
