"""Gadkari and Rose (1999): the ranges expected for our designs where they differ from the paper.

These ranges come from the paper's models and from capacities, so they do not depend on our
decoders.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np
from scipy.optimize import brentq

from ..analysis.energy_models import (
    crossover_db,
    required_energy,
    superposition_energies,
    superposition_gain_db,
    time_division_energies,
)
from ..analysis.superposition import best_rotation, outer_capacity
from ..design.layout import Grouping
from ..design.stream_codes import StreamCode, stream_codes
from ..design.stream_plans import plan_slots
from .comparison import Estimate, Expected

# A code's loss factor is how many times more energy it needs than an ideal code. At BER 1e-3 the
# paper's tables imply 2.1, and its text gives "about 2".
_LOSS = Estimate(2.1, 0.1)
# The paper's interference factor f near the crossovers.
_INTERFERENCE = 0.8


def _over_losses(energy: Callable[[float], float], loss: Estimate = _LOSS) -> Estimate:
    ends = (energy(loss.value + sign * loss.margin) for sign in (-1, 1))
    return Estimate.between(*(10 * math.log10(end) for end in ends))


def time_division(rates: Sequence[float], noise: Sequence[float]) -> Expected:
    return Expected(
        _over_losses(lambda loss: time_division_energies(rates, noise, loss=loss).energy),
        "The paper's time division fits equal shares, in all but its last case. Ours chooses them, "
        "and the range is by (8) with the best shares and loss factors from 2 to 2.2.",
    )


def partial_superposition(
    rates: Sequence[float], noise: Sequence[float], groupings: Sequence[Grouping], codes: str
) -> Expected:
    def energy(loss: float) -> float:
        plans = (
            plan_slots(np.array(rates), np.array(noise), each, stream_codes(codes), lambda _: loss)
            for each in groupings
        )
        return min(plan.energy for plan in plans if plan)

    return Expected(
        _over_losses(energy),
        "The paper does not give its groups and shares, and tried only a few. The range is by (8) "
        "and (11) for the best of all, with f = 0.8 and loss factors from 2 to 2.2.",
    )


def low_rate_superposition(rates: Sequence[float], noise: Sequence[float]) -> Expected:
    return Expected(
        _over_losses(
            lambda loss: float(superposition_energies(rates, noise, loss=loss).sum()),
            Estimate(2.25, 0.05),
        ),
        "Each stream takes a code of rate 1/6, whose loss factor we have measured as 2.24; the "
        "paper's figures fit 2.1. The range is by (11) with f = 1 and loss factors of 2.2 to 2.3.",
    )


def wide_superposition(rates: Sequence[float], noise: Sequence[float]) -> Expected:
    ends = (
        superposition_energies(rates, noise, loss=_LOSS.value, interference=f) for f in (0.85, 0.95)
    )
    return Expected(
        Estimate.between(*(10 * math.log10(end.sum()) for end in ends)),
        "No cause is known, but at high UEP ratios our f exceeds the paper's in Fig. 6 too. The "
        "range is by (11), from the paper's greatest f, 0.85, to the 0.95 that capacity gives.",
        cause_known=False,
    )


def crossover_shift(rates: Sequence[float]) -> float:
    """How many dB the model's crossover moves for each dB of energy that time division saves."""
    step = 0.1
    options = {"loss": _LOSS.value, "interference": _INTERFERENCE}
    at = crossover_db(rates, **options)
    return step / superposition_gain_db(rates, at + step, **options)


def crossover(rates: Sequence[float], paper: Estimate) -> Expected:
    shift = crossover_shift(rates)
    saved_db = 10 * math.log10(2.1 / 2)
    return Expected(
        Estimate(paper.value + shift * saved_db, paper.margin),
        "On 32 points we have measured a loss factor of 2.0, and the paper's tables imply 2.1. "
        "That saves time division 0.2 dB, and the curves meet at a shallow angle: by the model "
        f"each dB moves the crossover by {shift:.1f} dB. The range is the paper's, moved so.",
    )


def interference(
    rates: Sequence[float], ratio_db: float, note: str, *, cause_known: bool
) -> Expected:
    """The expected interference factor f, from capacities.

    It is the f at which the outer stream has the same capacity in the superposition as it has alone
    at its threshold.
    """
    outer, inner = (StreamCode(Fraction(rate)).constellation.points for rate in rates)
    alone, inner_energy = (required_energy(rate, 1, loss=_LOSS.value) for rate in rates)
    noise = 10 ** (ratio_db / 10)
    needed = outer_capacity(outer * math.sqrt(alone), [0], 1)

    def spare(f: float) -> float:
        energy = alone * (noise + f * inner_energy)
        rotated = best_rotation(outer * math.sqrt(energy), inner * math.sqrt(inner_energy), noise)
        return rotated.capacity - needed

    most = brentq(spare, 0, 2, xtol=1e-3)
    basis = (
        " The range ends at the f that keeps the outer capacity (20) as it is alone. A short code "
        "fails on the tail of the noise, which the inner points lack, so 0.1 less is allowed."
    )
    return Expected(Estimate.between(most - 0.1, most), note + basis, cause_known)
