"""Compares a number from a paper with ours, allowing for the precision of both.

A claim's tolerance is the precision of the paper's number plus our 99% confidence interval. A
number that the paper gives in steps is precise to half a step, or to a whole step where the paper
truncates it. For a simulated threshold, our interval is that of the error rates on either side of
it, allowing for bursts of errors, divided by the curve's slope. For a superposition design it
follows from the number of bit errors simulated, taken to come in bursts of ten. A yes-or-no
statement that is checked by simulation must hold by more than the interval.

Where ours is known to differ, the claim has an expected range. That range never comes from the
simulation that it checks, and is widened by our interval.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from scipy.special import ndtri

from ..schemes import Scheme
from ..simulation import LayerCounts, intervals, simulate, threshold
from .model import Claim, Method, Settings

# A run checks dozens of simulated claims, so at 95% one of them would often fail by chance.
CONFIDENCE = 0.99
SIGMAS = float(ndtri((1 + CONFIDENCE) / 2))


@dataclass(frozen=True)
class Estimate:
    """A value, and how far the true one may lie to either side of it."""

    value: float
    margin: float = 0

    @classmethod
    def between(cls, one: float, other: float) -> Estimate:
        return cls((one + other) / 2, abs(one - other) / 2)

    def __sub__(self, other: Estimate | float) -> Estimate:
        """Subtract. The errors are taken as independent, so the margins add in quadrature."""
        other = other if isinstance(other, Estimate) else Estimate(other)
        return Estimate(self.value - other.value, math.hypot(self.margin, other.margin))

    def __rsub__(self, other: float) -> Estimate:
        return Estimate(other) - self


class Expected(NamedTuple):
    """The range in which our number should lie when it is known to differ, and the reason."""

    estimate: Estimate
    note: str
    cause_known: bool = True


def rounded(value: float, step: float) -> Estimate:
    """A number that a paper has rounded to a multiple of `step`."""
    return Estimate(value, step / 2)


def read_off(value_db: float) -> Estimate:
    """A simulated result that a paper quotes to 0.1 dB.

    The margin is 0.05 dB for the rounding, plus 0.05 dB for the authors' reading of their curve.
    """
    return Estimate(value_db, 0.1)


def tight() -> Estimate:
    """The gap in dB between curves that a paper says meet, or to a bound that it calls tight.

    Part II calls a gap of 0.5 dB "not very tight", so a tight one is taken to be below 0.25 dB.
    """
    return rounded(0, 0.5)


def by_union_bound(gain_db: float, note: str) -> Expected:
    """The range for a simulated coding gain: from the union bound's `gain_db` to slightly more."""
    return Expected(Estimate.between(gain_db, gain_db + tight().margin), note)


def compare(
    what: str,
    paper: Estimate | float,
    ours: Estimate | float,
    method: Method = "computed",
    *,
    unit: str = "dB",
    better: Literal["higher", "lower"] | None = None,
    expected: Expected | None = None,
) -> Claim:
    """Make a claim whose tolerance is the sum of both margins. A plain number has no margin."""
    paper, ours = (x if isinstance(x, Estimate) else Estimate(x) for x in (paper, ours))
    tolerance = paper.margin + ours.margin
    claim = Claim(
        what, paper.value, ours.value, method, unit, tolerance, better, interval=ours.margin
    )
    if expected is None:
        return claim
    return replace(
        claim,
        expected=expected.estimate.value,
        width=expected.estimate.margin + ours.margin,
        note=expected.note,
        cause_known=expected.cause_known,
    )


def statement(what: str, holds: object, method: Method = "computed") -> Claim:
    return Claim(what, True, bool(holds), method, unit="")


def log_margin(counts: LayerCounts) -> float:
    """Half the width of the confidence interval of ln(bit error rate). The rate must not be 0."""
    low, high = counts.ber_interval
    return math.log(high / low) / 2 * SIGMAS / float(ndtri((1 + intervals.CONFIDENCE) / 2))


def counts_at(
    scheme: Scheme,
    layer: int,
    ebn0_db: float,
    settings: Settings,
    *,
    errors: int,
    metric: str = "exact",
) -> LayerCounts:
    """Simulate one layer at one Eb/N0 until `errors` of its words are wrong. Return the counts."""
    (point,) = simulate(
        scheme,
        ebn0_db=ebn0_db,
        layers=[layer],
        errors=errors,
        max_symbols=1e9,
        metric=metric,
        seed=settings.seed,
        workers=settings.workers,
    ).points
    return point.layer(layer)


def threshold_ebn0(
    scheme: Scheme,
    layer: int,
    settings: Settings,
    *,
    ber: float,
    errors: int,
    start_db: float,
    metric: str = "exact",
) -> Estimate:
    """The Eb/N0 at which a simulated layer reaches `ber`, searching from the Es/N0 `start_db`.

    The margin is that of the error rates on either side of the crossing, divided by the curve's
    slope.
    """
    found = threshold(
        scheme,
        layer,
        ber=ber,
        errors=errors,
        start_db=start_db,
        metric=metric,
        seed=settings.seed,
        workers=settings.workers,
    )
    seen = {
        point.esn0_db - found.esn0_db: log_margin(point.layer(layer))
        for point in found.points
        if point.layer(layer).bit_errors
    }
    near = min(seen, key=abs)
    margin = seen[near]
    if beyond := [offset for offset in seen if offset * near < 0]:
        far = min(beyond, key=abs)
        margin = math.hypot(far * seen[near], near * seen[far]) / abs(far - near)
    # Those two points may be too close together to give a slope, so use the slope over the last dB.
    # The curve steepens as it falls, so that overestimates the margin.
    earlier = counts_at(scheme, layer, found.ebn0_db - 1, settings, errors=errors, metric=metric)
    return Estimate(found.ebn0_db, margin / math.log(earlier.ber / ber))
