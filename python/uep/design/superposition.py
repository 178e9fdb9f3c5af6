"""Schemes of least energy by superposition, by time division, or by both.

These are the procedures of Gadkari and Rose, "Time-Division Versus Superposition Coded Modulation
Schemes for Unequal Error Protection", 1999, sections IV-D and VI-A.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import native_metric, whole_number
from ..analysis.energy_models import checked_streams
from ..analysis.pairwise import Floats
from ..arrays import checked_seed
from ..errors import InputError
from ..schemes import Scheme
from ..schemes.shapes.superposition import MAX_STREAMS
from .stream_codes import StreamCode, stream_codes
from .stream_plans import Grouping, Plan, groupings, plan_slots
from .stream_slots import (
    TYPICAL_LOSS,
    Target,
    checked,
    interference_factor,
    loss_factor,
    stack_streams,
)

__all__ = [
    "StreamDesign",
    "design_partial_superposition",
    "design_superposition",
    "design_time_division",
]

_WIDEST_NOISE_RATIO = 1e6


@dataclass(frozen=True)
class StreamDesign:
    """A scheme whose layers are the streams, and what simulation found."""

    scheme: Scheme
    groups: tuple[tuple[int, ...], ...]
    """The layers that are superposed. Different groups take turns."""
    energy: float
    """The mean energy per symbol, in the unit of the noise levels."""
    esn0_db: tuple[float, ...]
    """For each layer, the Es/N0 that its noise level stands for."""
    ber: tuple[float, ...]
    """For each layer, the bit error rate simulated there."""
    interference: tuple[float | None, ...]
    """For each layer, the measured factor f; None where no stream lies beneath it."""


def design_superposition(rates: ArrayLike, noise: ArrayLike, **options: Any) -> StreamDesign:
    """All streams on every symbol. The arguments are those of `design_partial_superposition`."""
    layers = list(range(1, np.size(rates) + 1))
    return design_partial_superposition(rates, noise, groupings=[[layers]], **options)


def design_time_division(rates: ArrayLike, noise: ArrayLike, **options: Any) -> StreamDesign:
    """Each stream on symbols of its own. The arguments are those of
    `design_partial_superposition`."""
    groups = [[layer] for layer in range(1, np.size(rates) + 1)]
    return design_partial_superposition(rates, noise, groupings=[groups], **options)


def design_partial_superposition(
    rates: ArrayLike,
    noise: ArrayLike,
    *,
    ber: float = 1e-3,
    groupings: Sequence[Sequence[Sequence[int]]] | None = None,
    shortlist: int = 3,
    codes: str = "all",
    metric: str = "exact",
    errors: int = 2000,
    seed: int = 0,
    workers: int | None = None,
) -> StreamDesign:
    """The scheme of least energy in which each stream reaches `ber` at its noise level.

    `rates` are bits per symbol, and `noise` holds complex noise variances, for up to four streams
    with the most protected first. A layer gets at least its rate.

    `groupings` are the ways to group the layers that may be used, such as [[[1, 3], [2]]]; by
    default all, pure superposition and time division included. A model ranks them, and the first
    `shortlist` are designed by simulation. `codes` is "convolutional", "trellis" or "all".

    Each simulation runs for as many bits as hold `errors` bit errors at the target. The default
    finds energies to about 0.05 dB.
    """
    rate, variance, _ = checked_streams(rates, noise)
    whole_number(len(rate), 1, MAX_STREAMS, "the number of streams")
    if variance[0] > _WIDEST_NOISE_RATIO * variance[-1]:
        raise InputError("the noise levels must lie within 60 dB of each other")
    if not 1e-9 <= ber <= 0.05:
        raise InputError(f"ber must be from 1e-9 to 0.05, not {ber}")
    native_metric(metric)
    whole_number(shortlist, 1, 100, "shortlist")
    whole_number(errors, 100, 10**6, "errors")
    if workers is not None:
        whole_number(workers, 1, 4096, "workers")
    target = Target(ber, errors, metric, checked_seed(seed), workers)
    search = _Search(rate, variance / variance[-1], stream_codes(codes), target)

    ranked = sorted(
        (plan.energy, groups)
        for groups in _read_groupings(groupings, len(rate))
        if (plan := search.plan(groups))
    )
    plans = [(groups, search.measured_plan(groups)) for _, groups in ranked[:shortlist]]
    if not (feasible := [(groups, plan) for groups, plan in plans if plan]):
        raise InputError(
            f"rates of {rate.tolist()} bits a symbol do not fit: the fastest code carries "
            f"{search.codes[-1].rate}, and a slot has at most 4096 points"
        )
    groups, plan = min(feasible, key=lambda each: search.simulated_energy(each[1]))
    return search.finish(groups, plan, float(variance[-1]))


def _read_groupings(given: Sequence[Sequence[Sequence[int]]] | None, streams: int) -> set[Grouping]:
    valid = set(groupings(streams))
    if given is None:
        return valid
    try:
        read = {tuple(sorted(tuple(sorted(n - 1 for n in g)) for g in each)) for each in given}
    except TypeError:
        read = set()
    if not read or not read <= valid:
        raise InputError(
            f"groupings must list ways to group layers 1 to {streams}, each layer once in each, "
            f"such as [[[1, 3], [2]]] for three; got {given!r:.60}"
        )
    return read


class _Search:
    """Noise levels here count from the least, so that designs share their simulations."""

    def __init__(
        self, rates: Floats, noise: Floats, codes: list[StreamCode], target: Target
    ) -> None:
        self.codes = codes
        self._rates = rates
        self._noise = noise
        self._target = target
        self._losses: dict[StreamCode, float] = {}

    def plan(self, groups: Grouping) -> Plan | None:
        """By the loss factors measured so far. Their mean stands in for the rest."""
        if not self._losses and self._target.ber != 1e-3:
            self._losses[self.codes[0]] = loss_factor(self.codes[0], self._target)
        usual = float(np.mean([*self._losses.values()] or [TYPICAL_LOSS]))
        return plan_slots(
            self._rates, self._noise, groups, self.codes, lambda code: self._losses.get(code, usual)
        )

    def measured_plan(self, groups: Grouping) -> Plan | None:
        """Plan again until the loss factors of all the codes used are measured."""
        while plan := self.plan(groups):
            if not (new := {code for slot in plan.slots for code in slot.codes} - {*self._losses}):
                break
            self._losses |= {code: loss_factor(code, self._target) for code in sorted(new)}
        return plan

    def _noise_of(self, streams: Sequence[int]) -> tuple[float, ...]:
        return tuple(self._noise[list(streams)].tolist())

    def simulated_energy(self, plan: Plan) -> float:
        return sum(
            share * stack_streams(codes, self._noise_of(streams), self._target).energy
            for streams, codes, share in plan.slots
        )

    def finish(self, groups: Grouping, plan: Plan, unit: float) -> StreamDesign:
        slots, energy = [], 0.0
        bits, wrong, covered, factors = np.zeros((4, len(self._rates)))
        for streams, codes, share in plan.slots:
            noise = self._noise_of(streams)
            first = stack_streams(codes, noise, self._target)
            stack, error_rates = checked(first, noise, self._target)
            slots.append(stack.slot([i + 1 for i in streams], share if share < 1 else None))
            energy += share * stack.energy
            for depth, (i, code) in enumerate(zip(streams, codes, strict=True)):
                bits[i] += float(share * code.rate)
                wrong[i] += float(share * code.rate) * error_rates[depth]
                if depth < len(streams) - 1:
                    rest = stack_streams(codes[depth:], noise[depth:], self._target)
                    covered[i] += float(share)
                    factors[i] += share * interference_factor(rest, noise[depth], self._target)

        esn0_db = tuple(10 * math.log10(energy / level) for level in self._noise)
        levels = ", ".join(f"{value:.1f}" for value in esn0_db)
        description = f"bit error rate {self._target.ber:g} at Es/N0 {levels} dB"
        return StreamDesign(
            scheme=Scheme(slots, description=description),
            groups=tuple(tuple(i + 1 for i in group) for group in groups),
            energy=energy * unit,
            esn0_db=esn0_db,
            ber=tuple((wrong / bits).tolist()),
            interference=tuple(
                float(total / time) if time else None
                for total, time in zip(factors, covered, strict=True)
            ),
        )
