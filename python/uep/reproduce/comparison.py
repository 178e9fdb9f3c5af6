"""How closely a paper's number and ours can be compared, and the claims that follow from that.

A claim's tolerance is how well the paper's number can be read, plus our 99% confidence interval. A
number that is given in steps is read to half a step, or to a whole one where the paper cuts digits
off. Our interval is that of the error rates next to the crossing, allowing for bursts, divided by
the curve's slope. For a superposition design it follows from the number of bit errors simulated,
taken as bursts of ten. A simulated "yes" must hold by more than the interval.

An expected range never comes from the simulation that it checks, and is widened by our interval.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from scipy.special import ndtri

from ..schemes import Scheme
from ..simulation import LayerCounts, intervals, simulate, threshold
from .model import Claim, Method, Settings

# A run holds dozens of simulated claims, so at 95% chance alone would often fail one.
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
        """The errors of two estimates are taken to be independent."""
        other = other if isinstance(other, Estimate) else Estimate(other)
        return Estimate(self.value - other.value, math.hypot(self.margin, other.margin))

    def __rsub__(self, other: float) -> Estimate:
        return Estimate(other) - self


class Expected(NamedTuple):
    """Where ours should lie instead of at the paper's number, and what that rests on."""

    estimate: Estimate
    note: str
    cause_known: bool = True


def rounded(value: float, step: float) -> Estimate:
    """A number that a paper gives in steps of `step`."""
    return Estimate(value, step / 2)


def read_off(value_db: float) -> Estimate:
    """A simulated result in tenths of a dB: half a tenth for rounding, and half for reading it."""
    return Estimate(value_db, 0.1)


def tight() -> Estimate:
    """Curves that are said to meet, or a bound that is called tight.

    Part II calls a bound 0.5 dB away "not very tight", so a tight one is nearer to 0 than to that.
    """
    return rounded(0, 0.5)


def by_union_bound(gain_db: float, note: str) -> Expected:
    """A simulated gain is no less than its union bound's, and little more if that is tight."""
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
    """The claim whose tolerance is the sum of the two margins. A plain number is exact."""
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
    """The margin of the natural logarithm of a bit error rate that is not zero."""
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
    """One layer's counts at one Eb/N0, once `errors` of its words have been wrong."""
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

    The margin is that of the error rates next to the crossing, over the curve's slope.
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
    # Those points may be too close to give a slope. The curve steepens, so its slope over the last
    # dB errs towards a wide margin.
    earlier = counts_at(scheme, layer, found.ebn0_db - 1, settings, errors=errors, metric=metric)
    return Estimate(found.ebn0_db, margin / math.log(earlier.ber / ber))
