"""Designs with the constellations and length-64 extended BCH codes of Isaka et al. (2000).

It tries BPSK, QPSK, asymmetric 8-PSK and 16-QAM, 64-QAM and 256-QAM with the papers' partitionings.
Either all layers share one slot, or each layer has its own.
"""

import math
from collections.abc import Iterator
from functools import cache
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from .._lists import float_list
from ..analysis.information import mutual_information
from ..analysis.pairwise import Floats
from ..schemes import Constellation, Level, Scheme, Slot
from ..simulation.waterfall import Waterfall
from .code_losses import bch_waterfalls, bpsk_esn0_db
from .layout import Grouping
from .request import Request
from .search import Candidate, Family, best_of

_LENGTH = 64
_MAX_WORDS = 32
"""The most code words, over all slots, in one period of a time-division scheme."""
_ESN0_DB = np.arange(-15.0, 49, 3)


class _Option(NamedTuple):
    constellation: Constellation
    thresholds: Floats
    """The Es/N0 in dB that each level (row) needs with each code (column)."""


class _Choice(NamedTuple):
    waterfall: Waterfall
    dimensions: list[int]


def _constellations() -> Iterator[Constellation]:
    """The constellations to try. The simplest come first, because the first one wins a tie."""
    yield Constellation.of("bpsk")
    yield from (Constellation.of("qpsk", partitioning=name) for name in ("gray", "ungerboeck"))
    for name in ("block", "hybrid1", "hybrid2", "ungerboeck"):
        for alpha in (45, 40, 35, 30, 25, 20, 15, 10, 55, 65):
            yield Constellation.of("8psk", partitioning=name, alpha=alpha)
        for delta1 in (None, 0.25, 0.37, 0.42, 0.47, 0.52, 0.57, 0.62, 0.66):
            yield Constellation.of("16qam", partitioning=name, delta1=delta1)
    for block_levels in (0, 1, 2, 3, 4, 6):
        yield Constellation.of("64qam", partitioning="hybrid1", block_levels=block_levels)
    for block_levels in (0, 2, 4):
        yield Constellation.of("256qam", partitioning="hybrid1", block_levels=block_levels)


@cache
def _options() -> list[_Option]:
    needed = [each.threshold_db for each in bch_waterfalls().values()]
    options = []
    for constellation in _constellations():
        widths = [1] * constellation.bits
        informations = [
            mutual_information(constellation.points, widths, db) for db in float_list(_ESN0_DB)
        ]
        like_bpsk = np.maximum.accumulate(bpsk_esn0_db(informations))
        thresholds = [np.interp(needed, level, _ESN0_DB, right=np.inf) for level in like_bpsk.T]
        options.append(_Option(constellation, np.array(thresholds)))
    return options


def _rate_steps(thresholds: Floats) -> tuple[Floats, Floats]:
    """The staircase of rate against Es/N0 for a group of levels.

    Returns each Es/N0 at which one of the levels can take its next higher-rate code, and the
    information bits that one word of every level then carries in all.
    """
    dimensions = list(bch_waterfalls())
    steps = np.tile(np.diff(dimensions, prepend=0), len(thresholds))
    order = np.argsort(thresholds, axis=None)
    return np.maximum(thresholds.ravel()[order], thresholds[:, 0].max()), np.cumsum(steps[order])


def _threshold(thresholds: Floats, bits: Floats | float) -> Floats:
    esn0_db, carried = _rate_steps(thresholds)
    return np.append(esn0_db, np.inf)[np.searchsorted(carried, bits - 1e-9)]


def _choice(thresholds: Floats, esn0_db: float) -> _Choice:
    """For each level, the highest-rate code that works at `esn0_db`."""
    codes = list(bch_waterfalls().items())
    chosen = [codes[index] for index in (thresholds <= esn0_db).sum(axis=1) - 1]
    return _Choice(Waterfall(esn0_db, chosen[0][1].spread_db), [k for k, _ in chosen])


def _levels(choice: _Choice, layer: int) -> list[Level]:
    return [Level(f"ebch({_LENGTH},{k})", layer=layer) for k in choice.dimensions]


def _multilevel(request: Request) -> Candidate | None:
    widest, best = -math.inf, None
    for option in _options():
        bits = option.constellation.bits
        for cuts in combinations(range(1, bits), len(request.rates) - 1):
            runs = [option.thresholds[first:end] for first, end in pairwise([0, *cuts, bits])]
            own = [
                _threshold(run, _LENGTH * rate)
                for run, rate in zip(runs, request.rates, strict=True)
            ]
            needed = np.maximum.accumulate(own)
            if (margin := float(np.min(request.esn0_db - needed))) > widest + 0.01:
                widest, best = margin, (option, list(map(_choice, runs, float_list(needed))))
    if best is None:
        return None
    option, choices = best
    levels = [level for layer, each in enumerate(choices, 1) for level in _levels(each, layer)]
    return Candidate(
        Scheme(Slot(option.constellation, levels)), tuple(c.waterfall for c in choices)
    )


def _time_division(request: Request) -> Candidate | None:
    total = min(_MAX_WORDS, request.latency // _LENGTH)
    counts = np.arange(1, total + 1)
    # Dynamic programming over the layers. For each number of words used so far, `plans` holds the
    # least energy, and each layer's (words, option, threshold) that reaches it.
    plans: dict[int, tuple[float, list[tuple[int, _Option, float]]]] = {0: (0.0, [])}
    for rate, noise in zip(request.rates, request.noise, strict=True):
        table = np.array(
            [_threshold(o.thresholds, _LENGTH * rate * total / counts) for o in _options()]
        )
        earlier, plans = plans, {}
        for words, index in zip(counts.tolist(), table.argmin(axis=0), strict=True):
            esn0_db = float(table[index, words - 1])
            for used, (spent, slots) in earlier.items():
                energy = spent + words / total * noise * 10 ** (esn0_db / 10)
                if energy < plans.get(used + words, (math.inf,))[0]:
                    plans[used + words] = energy, [*slots, (words, _options()[index], esn0_db)]
    if total not in plans:
        return None

    energy, plan = plans[total]
    made, waterfalls = [], []
    for layer, (words, option, esn0_db) in enumerate(plan):
        choice = _choice(option.thresholds, esn0_db)
        relative = float(f"{request.noise[layer] * 10 ** (esn0_db / 10) / energy:.4g}")
        made.append(
            Slot(option.constellation, _levels(choice, layer + 1), share=words, energy=relative)
        )
        waterfalls.append(
            Waterfall(esn0_db - 10 * math.log10(relative), choice.waterfall.spread_db)
        )
    return Candidate(Scheme(made), tuple(waterfalls))


class BchFamily(Family):
    def _candidate(self, groups: Grouping) -> Candidate | None:
        """The best scheme with all layers in one slot, or each in its own; otherwise None.

        With a single layer both searches apply, and the better result is taken.
        """
        ways = {_multilevel: 1, _time_division: len(self.request.rates)}
        found = (way(self.request) for way, slots in ways.items() if slots == len(groups))
        return best_of(self.request, found)
