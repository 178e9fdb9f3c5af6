"""Implementation loss: how much more Es/N0 a real receiver needs than a perfect one.

Curves are interpolated with the inverse Q function of the rate against the signal's amplitude, on
which an uncoded curve is a straight line. They are never extrapolated.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, takewhile
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from .curves import Curve, rate_and_limits

_FEWEST_WORD_ERRORS = 10
# Above these rates a curve is too flat for a distance in decibels to mean much.
_HIGHEST_RATE = {"ber": 0.1, "wer": 0.9}


@dataclass(frozen=True, kw_only=True)
class ImplementationLoss:
    """How far one layer's measured curve lies to the right of a perfect receiver's.

    Attributes:
        source: The log or the result that was measured.
        scheme: The scheme's name.
        layer: The layer's number, counted from 1.
        loss_db: The loss, or None if it cannot be given.
        uncertainty_db: What the 95% confidence limits of both curves amount to, either way.
        error_rate: The error rate at which the loss was read.
        esn0_db: The Es/N0 at which the measured curve has that rate.
        reason: Why there is no loss, or None.
    """

    source: str
    scheme: str
    layer: int
    loss_db: float | None = None
    uncertainty_db: float | None = None
    error_rate: float | None = None
    esn0_db: float | None = None
    reason: str | None = None


class _Reading(NamedTuple):
    esn0_db: float
    rate: float
    spread: float
    """Half the distance between the confidence limits, on the scale of the inverse Q function."""


def implementation_loss(curve: Curve, rate: str, target: float | None) -> ImplementationLoss:
    """The loss at the rate `target`, or else at the lowest measured point with enough errors."""

    def result(**values: float | str) -> ImplementationLoss:
        heading = {"source": curve.source, "scheme": curve.scheme, "layer": curve.layer}
        return ImplementationLoss(**heading, **values)  # type: ignore[arg-type]

    if curve.reference is None:
        return result(reason="the scheme is not known, so there is no curve to compare with")
    measured, perfect = _waterfall(curve, rate), _waterfall(curve.reference, rate)
    if target is None:
        usable = [each for each in measured if each.rate <= _HIGHEST_RATE[rate]]
        if not usable:
            return result(reason=_why_no_waterfall(curve, rate))
    elif crossing := _crossing(measured, target):
        usable = [crossing[0]]
    else:
        return result(reason=f"no two points with enough errors lie either side of {target:g}")
    for real in sorted(usable, key=lambda each: each.rate):
        if crossing := _crossing(perfect, real.rate):
            ideal, db_per_unit = crossing
            return result(
                loss_db=real.esn0_db - ideal.esn0_db,
                uncertainty_db=db_per_unit * math.hypot(real.spread, ideal.spread),
                error_rate=real.rate,
                esn0_db=real.esn0_db,
            )
    return result(
        reason=f"the simulated curve ({curve.reference.source}) does not cross {real.rate:.1e}; "
        "add a saved simulation that does"
    )


def _waterfall(curve: Curve, rate: str) -> list[_Reading]:
    """The points with enough errors, before the first with none. Later errors are accidents."""
    readings = []
    for point, counts in takewhile(lambda each: each[1].wer > 0, curve.points):
        value, low, high = rate_and_limits(counts, rate)
        if counts.word_errors >= _FEWEST_WORD_ERRORS and low > 0 and high < 1:
            readings.append(_Reading(point.esn0_db, value, float(ndtri(high) - ndtri(low)) / 2))
    return readings


def _crossing(readings: Sequence[_Reading], rate: float) -> tuple[_Reading, float] | None:
    """Where the curve last falls through `rate`, and its slope there in dB for a unit of spread."""
    for left, right in reversed(list(pairwise(readings))):
        if left.rate >= rate >= right.rate != left.rate:
            first, wanted, last = ndtri([left.rate, rate, right.rate])
            share = (first - wanted) / (first - last)
            amplitudes = [10 ** (each.esn0_db / 20) for each in (left, right)]
            esn0_db = 20 * math.log10(np.interp(share, [0, 1], amplitudes))
            spread = float(np.interp(share, [0, 1], [left.spread, right.spread]))
            slope = float((right.esn0_db - left.esn0_db) / (first - last))
            return _Reading(esn0_db, rate, spread), slope
    return None


def _why_no_waterfall(curve: Curve, rate: str) -> str:
    ratios = [point.esn0_db for point, _ in curve.points]
    lost = [p.esn0_db for p, counts in curve.points if getattr(counts, rate) > _HIGHEST_RATE[rate]]
    if not lost:
        return (
            f"too few words were wrong, even at Es/N0 {ratios[0]:.1f} dB; weaken the signal, or "
            "measure for longer"
        )
    if lost[-1] == ratios[-1]:
        return (
            f"the rate is above {_HIGHEST_RATE[rate]:g} even at Es/N0 {ratios[-1]:.1f} dB; "
            "strengthen the signal"
        )
    return (
        f"the curve falls between Es/N0 {lost[-1]:.1f} and "
        f"{ratios[ratios.index(lost[-1]) + 1]:.1f} dB; measure there in smaller steps"
    )
