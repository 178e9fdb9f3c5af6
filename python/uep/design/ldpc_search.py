"""Designs with LDPC codes: which layers share a slot, their label bits, and their labelling.

It considers every grouping of the layers into slots, and optimises the slots' shares and energies.
Within a slot it chooses each layer's label bits and their amplitudes. A layer has either one code
on Gray labels (BICM), or several codes on block or Ungerboeck partitioning (multilevel coding).
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import repeat

import numpy as np
from scipy.optimize import minimize

from .._lists import float_list
from ..analysis.energy_models import superposition_energies
from ..analysis.pairwise import Floats
from ..schemes.constellation import MAX_LABEL_BITS
from .code_losses import HIGHEST_RATE, ldpc_rate
from .layout import Grouping, Stack, energy_db
from .ldpc_layout import GrayStack, GrayStream, Layout, information, least_energy
from .ldpc_words import LONGEST_PERIOD, with_codes
from .request import Request
from .search import Candidate, Family

# The groupings are first ranked by `energy_models`, with these values of `loss` and `interference`.
_LOSS, _INTERFERENCE = 1.3, 0.85
_SHORTLIST_WIDTH_DB = 0.5
# What two more label bits, or one more slot, must gain to be worth the extra decoding time.
_MIN_GAIN_DB = 0.04


def _partitionings(axis_bits: int) -> Iterator[list[list[float]]]:
    """The labellings to try for a layer, as its streams' starting amplitudes in decoding order."""
    falling = [2.0**power for power in reversed(range(axis_bits))]
    yield [falling]  # Gray labels under one code
    if axis_bits > 1:
        yield [[each] for each in falling]  # block partitioning
        yield [[each] for each in reversed(falling)]  # Ungerboeck partitioning
    if axis_bits > 2:
        yield [falling[-1:], falling[:-1]]
        # A smaller amplitude makes the two halves of the axis overlap. Points then crowd near the
        # middle, which is closer to a Gaussian distribution and gives a shaping gain.
        yield [*([each] for each in reversed(falling[1:])), [0.75 * falling[0]]]
        yield [[0.6 * falling[0]], falling[1:]]


def _rate_surplus(request: Request, layers: Sequence[int], layout: Layout) -> list[float]:
    """For each of `layers`, the log of (the rate that `layout` can carry / the requested rate)."""
    carried = dict.fromkeys(layers, 1e-12)
    period = min(request.latency, LONGEST_PERIOD)
    for stack in layout:
        for index, stream in enumerate(stack.streams):
            if stream.layer in carried:
                offered = information(stack, index, request.channels_to_serve(stream.layer))
                bits = stack.share * stream.bits
                carried[stream.layer] += bits * ldpc_rate(offered, _rounded_length(bits * period))
    return [math.log(max(carried[layer], 1e-12) / request.rates[layer]) for layer in layers]


def _rounded_length(length: float) -> int:
    return int(2 ** (round(4 * math.log2(max(length, 16))) / 4))


def _least_bits(rate: float) -> int:
    return 2 * math.ceil(rate / (2 * HIGHEST_RATE - 0.004))


def _cost_db(layout: Layout) -> float:
    extras = (
        len(layout) + sum(each.share * (each.bits + len(each.streams) / 2) for each in layout) / 2
    )
    return energy_db(layout) + _MIN_GAIN_DB * extras


def _superposed_on(
    request: Request, inner: GrayStack, layer: int, pattern: list[list[float]]
) -> GrayStack | None:
    """Superpose `layer` onto `inner` as the new outer layer, with the least energy for its rate.

    `pattern` holds its starting amplitudes. The result is None if it does not reach the rate.
    """
    surplus = partial(_rate_surplus, request, [layer])
    streams = [GrayStream(layer, tuple(amplitudes)) for amplitudes in pattern]
    disturbance = request.equivalent_noise[layer] + 0.5 * inner.energy
    wanted = (2 ** (request.rates[layer] / inner.share) - 1) * disturbance
    scale = math.sqrt(wanted / Stack(tuple(streams)).energy)
    for _ in range(16):
        stack = Stack(
            (*(each.scaled(repeat(scale)) for each in streams), *inner.streams), inner.share
        )
        if surplus((stack,))[0] >= 0:
            return least_energy((stack,), surplus, only_layer=layer)[0]
        scale *= 1.2
    return None


def _best_stack(request: Request, layers: Sequence[int], share: float) -> GrayStack | None:
    """The cheapest superposition of `layers`, or None if their rates do not fit.

    It is a beam search from the innermost layer outwards, which keeps the best stack for each
    number of label bits.
    """
    least = [_least_bits(request.rates[layer] / share) for layer in layers]
    beam: list[GrayStack] = [Stack((), share)]
    for depth in reversed(range(len(layers))):
        room = MAX_LABEL_BITS - sum(least[:depth])
        grown = [
            stack
            for inner in beam
            for bits in range(
                least[depth],
                min(least[depth] + (4 if len(request.rates) < 3 else 2), room - inner.bits) + 1,
                2,
            )
            if bits <= 4 * request.rates[layers[depth]] / share + 2
            for pattern in _partitionings(bits // 2)
            if (stack := _superposed_on(request, inner, layers[depth], pattern))
        ]
        beam = []
        for stack in sorted(grown, key=lambda each: _cost_db((each,))):
            # Drop a stack that costs more and uses no fewer label bits: it cannot help the outer
            # layers.
            if not beam or stack.bits < beam[-1].bits:
                beam.append(stack)
    return beam[0] if beam else None


def _modelled(request: Request, groups: Grouping) -> tuple[float, list[float]]:
    """A rough estimate by `energy_models` of the mean energy in dB, and the groups' best shares."""
    rates, noise = np.array(request.rates), np.array(request.equivalent_noise)
    members = [list(group) for group in groups]
    # The least share at which each group's rates fit the largest constellation. A layer's label
    # bits are rounded up to an even number, which wastes one on average.
    floors = np.array([rates[each].sum() / (0.9 * MAX_LABEL_BITS - len(each)) for each in members])

    def shares_at(logits: Floats) -> Floats:
        weights = np.exp(np.clip(np.append(logits, 0), -20, 20))
        return floors / max(floors.sum(), 1) + max(1 - floors.sum(), 0) * weights / weights.sum()

    def energy(logits: Floats) -> float:
        model = partial(superposition_energies, loss=_LOSS, interference=_INTERFERENCE)
        pairs = zip(members, shares_at(logits), strict=True)
        return 10 * math.log10(sum(t * model(rates[i] / t, noise[i]).sum() for i, t in pairs))

    logits = np.zeros(len(groups) - 1)
    if logits.size:
        logits = minimize(energy, logits, tol=1e-3).x
    return energy(logits), float_list(shares_at(logits))


def _best_layout(request: Request, groups: Grouping, shares: list[float]) -> Layout | None:
    stacks = []
    for layers, share in zip(groups, shares, strict=True):
        if not (stack := _best_stack(request, layers, share)):
            return None
        stacks.append(stack)
    surplus = partial(_rate_surplus, request, range(len(request.rates)))
    return least_energy(tuple(stacks), surplus, free_shares=True)


class LdpcFamily(Family):
    min_gain_db = 2 * _MIN_GAIN_DB
    supports_fading = True

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self._model = cache(partial(_modelled, request))
        self._layout = cache(lambda groups: _best_layout(request, groups, self._model(groups)[1]))

    def modelled_db(self, groups: Grouping) -> float:
        return self._model(groups)[0]

    def optimised_db(self, groups: Grouping) -> float:
        return _cost_db(layout) if (layout := self._layout(groups)) else math.inf

    def cutoff_db(self, groups: Grouping) -> float:
        width_db = _SHORTLIST_WIDTH_DB + 0.3 * len(self.request.rates)
        layout = self._layout(groups)
        return min(energy_db(layout), self.modelled_db(groups) + width_db) if layout else math.inf

    def _candidate(self, groups: Grouping) -> Candidate | None:
        return with_codes(self.request, layout) if (layout := self._layout(groups)) else None
