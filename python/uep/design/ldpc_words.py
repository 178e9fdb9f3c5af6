"""Turns a layout into a scheme: chooses the period and the codes, and predicts thresholds."""

import math
from collections.abc import Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from .._lists import float_list, int_list
from ..analysis.fading import Channel
from ..schemes import Constellation, Level, Scheme, Slot
from ..schemes.codes.ldpc import MIN_DIMENSION, nr_ldpc
from ..simulation.waterfall import Waterfall
from .code_losses import ALLOWANCE_DB, bpsk_esn0_db, ldpc_rate, ldpc_thresholds
from .layout import Stack, energy_db
from .ldpc_layout import GrayStack, Layout, information, least_energy
from .request import Request
from .search import Candidate

LONGEST_PERIOD = 16384
"""In symbols. Longer words gain nothing, since they would only be split into more code blocks."""

_PERIOD_STEPS = 32
# What doubling the period must gain to be worth the extra latency.
_MIN_GAIN_DB = 0.03


class _LevelCode(NamedTuple):
    stack: int
    stream: int
    layer: int
    n: int
    k: int
    graph: int
    on_bpsk: Waterfall


def _slot_symbols(layout: Layout, period: int) -> list[int]:
    ends = np.round(np.cumsum([stack.share for stack in layout]) * period).astype(int)
    return int_list(np.diff(ends, prepend=0))


def _choose_codes(request: Request, layout: Layout, period: int) -> list[_LevelCode] | None:
    """Choose each level's code for this period, or return None if the rates do not fit.

    A layer's bits are divided among its levels in proportion to what each can carry.
    """
    words = []
    for number, (stack, symbols) in enumerate(
        zip(layout, _slot_symbols(layout, period), strict=True)
    ):
        for layer in sorted({stream.layer for stream in stack.streams}):
            own = [i for i, stream in enumerate(stack.streams) if stream.layer == layer]
            n = np.array([symbols * stack.streams[i].bits for i in own])
            most = n * 19 // 20
            wanted = math.ceil(request.rates[layer] * period - 1e-9)
            if most.min() < MIN_DIMENSION or most.sum() < wanted:
                return None
            informations = [information(stack, i, request.channels_to_serve(layer)) for i in own]
            possible = n * np.array(list(map(ldpc_rate, informations, int_list(n))))
            k = np.clip(possible * wanted / possible.sum(), MIN_DIMENSION, most).astype(int)
            while k.sum() < wanted:
                k[np.argmax((most - k) / n)] += 1
            graphs, thresholds, spreads = ldpc_thresholds(n, k)
            waterfalls = map(Waterfall, float_list(thresholds), float_list(spreads))
            for each in zip(
                own, int_list(n), int_list(k), int_list(graphs), waterfalls, strict=True
            ):
                words.append(_LevelCode(number, each[0], layer, *each[1:]))
    return words


def _best_period(request: Request, layout: Layout) -> tuple[int, list[_LevelCode]] | None:
    """The period, and its codes, with the least loss from short code blocks and rounded-up rates.

    A longer period must gain enough to pay for its latency. The result is None if no period fits.
    """

    def cost_db(option: tuple[int, list[_LevelCode]]) -> float:
        period, words = option
        losses = [each.on_bpsk.threshold_db - bpsk_esn0_db(each.k / each.n) for each in words]
        spare = sum(each.k for each in words) / period / sum(request.rates)
        return float(np.mean(losses)) + 10 * math.log10(spare) + _MIN_GAIN_DB * math.log2(period)

    longest = min(request.latency, LONGEST_PERIOD)
    periods = {
        longest * step // _PERIOD_STEPS for step in range(_PERIOD_STEPS // 4, _PERIOD_STEPS + 1)
    }
    tried = [request.period] if request.period else sorted(periods)
    options = [(each, words) for each in tried if (words := _choose_codes(request, layout, each))]
    return min(options, key=cost_db) if options else None


def _surplus_db(
    layout: Layout, word: _LevelCode, channels: Sequence[Channel], needed_db: float
) -> float:
    return float(bpsk_esn0_db(information(layout[word.stack], word.stream, channels))) - needed_db


def _waterfall(request: Request, layout: Layout, word: _LevelCode, layer: int) -> Waterfall:
    """The waterfall of one level's code against the scheme's Es/N0, on the channel of `layer`."""
    noise, fading = request.channels[layer]

    def esn0_db(needed_db: float) -> float:
        def surplus(gain_db: float) -> float:
            channel = Channel(noise * 10 ** (-gain_db / 10), fading)
            return _surplus_db(layout, word, [channel], needed_db)

        gain_db = brentq(surplus, -40, 20, xtol=1e-3) if surplus(20) > 0 else math.inf
        return request.esn0_db[layer] + energy_db(layout) + gain_db

    threshold_db = esn0_db(word.on_bpsk.threshold_db)
    one_spread_lower = esn0_db(word.on_bpsk.threshold_db - word.on_bpsk.spread_db)
    return Waterfall(threshold_db, threshold_db - one_spread_lower)


def _level(word: _LevelCode, bits: int) -> Level:
    # The 5G bit interleaver puts the information bits on the more reliable label bits. The two bits
    # of QPSK are equally reliable, so it needs none.
    code = nr_ldpc(word.n, word.k, graph=word.graph, interleave=bits if bits > 2 else 1)
    return Level(code, bits, word.layer + 1)


def _slot(stack: GrayStack, words: list[_LevelCode], energy: float) -> Slot:
    unit = math.sqrt(stack.energy)
    amplitudes = [[float(f"{a / unit:.4g}") for a in each.amplitudes] for each in stack.streams]
    levels = [_level(word, stream.bits) for word, stream in zip(words, stack.streams, strict=True)]
    constellation = Constellation.of("layered-qam", amplitudes=amplitudes)
    return Slot(constellation, levels, energy=float(f"{stack.energy / energy:.4g}"))


def with_codes(request: Request, layout: Layout) -> Candidate | None:
    """Give `layout` real codes, and refine its amplitudes for them.

    The result is None if the latency leaves no room for the code words, or a layer has no
    threshold.
    """
    if not (chosen := _best_period(request, layout)):
        return None
    period, words = chosen
    shares = [symbols / period for symbols in _slot_symbols(layout, period)]
    layout = tuple(map(Stack, (stack.streams for stack in layout), shares))

    def surplus(tried: Layout) -> list[float]:
        found = (
            _surplus_db(tried, w, request.channels_to_serve(w.layer), w.on_bpsk.threshold_db)
            for w in words
        )
        return [(each - ALLOWANCE_DB) / 10 for each in found]

    layout = least_energy(layout, surplus)
    energy = 10 ** (energy_db(layout) / 10)
    slots = [
        _slot(stack, [w for w in words if w.stack == i], energy) for i, stack in enumerate(layout)
    ]

    # A layer's threshold is the highest among its own codes and the earlier ones that it needs.
    waterfall = cache(partial(_waterfall, request, layout))
    waterfalls = []
    for layer, fading in enumerate(request.fadings):
        own_stack = next(word.stack for word in words if word.layer == layer)
        needed = [
            waterfall(w, w.layer if request.fadings[w.layer] == fading else layer)
            for w in words
            if (w.stack == own_stack and w.layer <= layer)
            or w.layer in request.earlier_at_risk(layer)
        ]
        waterfalls.append(max(needed, key=lambda each: each.threshold_db))
    if not all(math.isfinite(each.threshold_db) for each in waterfalls):
        return None
    return Candidate(Scheme(slots), tuple(waterfalls))
