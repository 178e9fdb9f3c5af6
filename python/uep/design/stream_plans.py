"""Chooses each slot's codes and time share, as in Gadkari and Rose (1999), section VI-A."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog

from .._lists import float_list
from ..analysis.energy_models import superposition_energies
from ..schemes.constellation import MAX_LABEL_BITS
from ..schemes.time_division import MAX_PERIOD
from .layout import Grouping
from .stream_codes import WORD_SYMBOLS, StreamCode
from .stream_slots import TYPICAL_INTERFERENCE

_MAX_WORDS = MAX_PERIOD // WORD_SYMBOLS
# If no period of whole words gives the rates exactly, plan again for rates that are higher by each
# of these factors in turn.
_SURPLUS = (1, 1.002, 1.005, 1.01, 1.02, 1.05, 1.1)


class PlannedSlot(NamedTuple):
    streams: tuple[int, ...]
    codes: tuple[StreamCode, ...]
    share: Fraction


class Plan(NamedTuple):
    energy: float
    """The mean energy per symbol, as estimated by the paper's equation (11)."""
    slots: tuple[PlannedSlot, ...]


def _choices(
    rates: Sequence[float], shares: Sequence[float], codes: Sequence[StreamCode]
) -> list[tuple[StreamCode, ...]]:
    """The combinations of codes worth trying for one group of streams.

    At each of `shares`, a stream needs its rate divided by that share. It may take the nearest code
    below or above that.
    """
    offered = [float(code.rate) for code in codes]

    def beside(rate: float) -> Sequence[StreamCode]:
        above = bisect_left(offered, rate - 1e-9)
        exact = above < len(codes) and math.isclose(offered[above], rate)
        return codes[above if exact else max(above - 1, 0) : above + 1]

    found = {c for share in shares for c in product(*(beside(rate / share) for rate in rates))}
    return sorted(c for c in found if sum(code.label_bits for code in c) <= MAX_LABEL_BITS)


def _in_words(
    shares: NDArray[np.float64], carried: NDArray[np.float64], rates: NDArray[np.float64]
) -> list[Fraction] | None:
    """Round `shares` to whole code words, in the shortest period that still carries `rates`.

    The result is None if no period comes close enough to the shares.
    """
    for words in range(1, _MAX_WORDS + 1):
        counts = np.round(shares * words)
        close = counts.sum() == words and np.abs(counts / words - shares).max() <= 1 / _MAX_WORDS
        if close and np.all(carried @ counts / words >= rates - 1e-9):
            return [Fraction(int(count), words) for count in counts]
    return None


def plan_slots(
    rates: NDArray[np.float64],
    noise: NDArray[np.float64],
    groups: Grouping,
    codes: Sequence[StreamCode],
    loss: Callable[[StreamCode], float],
) -> Plan | None:
    """The slots that need the least energy by `energy_models`, or None if the rates do not fit.

    Both the energy and the rates are linear in the slots' shares, so this is a linear program. A
    rate that lies between those of two codes is reached by giving a slot to each.
    """
    tried = [1.0] if len(groups) == 1 else float_list(np.arange(1, _MAX_WORDS) / _MAX_WORDS)
    slots = [(g, c) for g in groups for c in _choices(float_list(rates[list(g)]), tried, codes)]
    if not slots:
        return None
    carried = np.zeros((len(rates), len(slots)))
    energies = np.zeros(len(slots))
    for column, (group, chosen) in enumerate(slots):
        carried[list(group), column] = slot_rates = [float(code.rate) for code in chosen]
        energies[column] = superposition_energies(
            slot_rates,
            noise[list(group)],
            loss=[loss(code) for code in chosen],
            interference=TYPICAL_INTERFERENCE,
        ).sum()

    for surplus in _SURPLUS:
        best = linprog(
            energies / energies.min(),
            A_ub=-carried,
            b_ub=-rates * surplus,
            A_eq=np.ones((1, len(slots))),
            b_eq=[1],
            method="highs",
        )
        if not best.success:
            return None
        if shares := _in_words(best.x, carried, rates):
            used = (PlannedSlot(*slot, s) for slot, s in zip(slots, shares, strict=True) if s)
            return Plan(float(energies @ np.array(shares, float)), tuple(used))
    return None
