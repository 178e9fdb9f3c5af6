"""Convolutional and trellis codes, by the procedures of Gadkari and Rose (1999), IV-D and VI-A."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from .._lists import float_list
from ..analysis.energy_models import required_energy
from ..errors import InputError
from ..schemes import Scheme
from ..simulation.waterfall import Waterfall
from .layout import Grouping
from .request import Request
from .search import Candidate, Family
from .stream_codes import StreamCode, stream_codes
from .stream_plans import Plan, plan_slots
from .stream_slots import (
    TYPICAL_LOSS,
    Target,
    energy_alone,
    interference_factor,
    raise_to_target,
    slot_of,
    stack_streams,
)

# This bit error rate is roughly the designer's target word error rate of 1e-3, given these codes'
# word length and their bursts of errors.
_BER, _ERRORS = 1e-5, 100
_SPREAD_DB = 0.5


@dataclass(frozen=True)
class StreamDesign:
    """A scheme from `design_partial_superposition`, and what its simulation found.

    Attributes:
        scheme: The scheme. Each stream is one of its layers.
        groups: The layers (counted from 1) that are superposed. Different groups take turns.
        energy: The mean energy per symbol, on the same scale as the noise variances.
        esn0_db: For each layer, `energy` over its noise variance, in dB.
        ber: For each layer, the simulated bit error rate at that Es/N0.
        interference: For each layer, the measured share of the inner streams' energy that acts as
            noise on it: the paper's factor f. None for a layer with no inner stream.
    """

    scheme: Scheme
    groups: tuple[tuple[int, ...], ...]
    energy: float
    esn0_db: tuple[float, ...]
    ber: tuple[float, ...]
    interference: tuple[float | None, ...]


class TrellisFamily(Family):
    shortlist = 1

    def __init__(self, request: Request, codes: str = "all", target: Target | None = None) -> None:
        super().__init__(request)
        self.codes = stream_codes(codes)
        self._target = target or Target(_BER, _ERRORS, "exact", request.seed, request.workers)
        self._rates = np.array(request.rates)
        # Noise variances are relative to the smallest, so that designs can share cached
        # simulations.
        self._noise = np.array(request.noise) / request.noise[-1]
        self._losses: dict[StreamCode, float] = {}
        self._plan = cache(self._measured_plan)

    def modelled_db(self, groups: Grouping) -> float:
        plan = self._modelled_plan(groups)
        return 10 * math.log10(plan.energy) if plan else math.inf

    def optimised_db(self, groups: Grouping) -> float:
        if not (plan := self._plan(groups)):
            return math.inf
        energies = (
            share * stack_streams(codes, self._noise_of(streams), self._target).energy
            for streams, codes, share in plan.slots
        )
        return 10 * math.log10(sum(energies))

    def _candidate(self, groups: Grouping) -> Candidate | None:
        if not self._plan(groups):
            return None
        found = self.design(groups)
        if found.scheme.period > self.request.latency:
            raise InputError(f"these trellis codes need a latency of {found.scheme.period} symbols")
        return Candidate(found.scheme, tuple(Waterfall(db, _SPREAD_DB) for db in found.esn0_db))

    def _measure_loss(self, code: StreamCode) -> None:
        """Simulate how many times more energy the code needs than an ideal one: equation (7)."""
        self._losses[code] = energy_alone(code, self._target) / required_energy(float(code.rate), 1)

    def _modelled_plan(self, groups: Grouping) -> Plan | None:
        """Plan with the loss factors measured so far, and use their mean for the other codes."""
        if not self._losses and self._target.ber != 1e-3:
            self._measure_loss(self.codes[0])
        usual = float(np.mean([*self._losses.values()] or [TYPICAL_LOSS]))
        return plan_slots(
            self._rates, self._noise, groups, self.codes, lambda code: self._losses.get(code, usual)
        )

    def _measured_plan(self, groups: Grouping) -> Plan | None:
        """Repeat the planning until every code in the plan has had its loss factor measured."""
        while plan := self._modelled_plan(groups):
            if not (new := {code for slot in plan.slots for code in slot.codes} - {*self._losses}):
                break
            for code in sorted(new):
                self._measure_loss(code)
        return plan

    def _noise_of(self, streams: Sequence[int]) -> tuple[float, ...]:
        return tuple(float_list(self._noise[list(streams)]))

    def design(self, groups: Grouping) -> StreamDesign:
        """Build and simulate the scheme for a grouping that `ranked` returned."""
        plan = self._plan(groups)
        assert plan
        slots, energy = [], 0.0
        bits, wrong, covered, factors = np.zeros((4, len(self._rates)))
        for streams, codes, share in plan.slots:
            noise = self._noise_of(streams)
            first = stack_streams(codes, noise, self._target)
            stack, error_rates = raise_to_target(first, noise, self._target)
            slots.append(slot_of(stack, [i + 1 for i in streams], share if share < 1 else None))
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
            energy=energy * self.request.noise[-1],
            esn0_db=esn0_db,
            ber=tuple(float_list(wrong / bits)),
            interference=tuple(
                float(total / time) if time else None
                for total, time in zip(factors, covered, strict=True)
            ),
        )
