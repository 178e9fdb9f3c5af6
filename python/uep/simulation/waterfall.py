"""The search for the SNR at which a measured error rate falls to a target.

Low rates take long to measure, so the search goes down the curve about a decade at a time, guided
by a probit fit to the trials so far. Where the fit contradicts the trials, it bisects instead.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ..analysis.snr import HIGHEST_DB, LOWEST_DB
from ..errors import RunError
from .intervals import effective_trials
from .results import LayerCounts

_MOST_TRIALS = 60
_LONGEST_STRIDE_DB = 6
# A rate differs significantly from another at this many standard deviations.
_SIGNIFICANT = 2.5
# The first error rate to aim at, where the curve begins to fall steeply.
_FIRST_AIM = 0.15
# Real curves depart from the model by about this times the square of the distance from the rate
# aimed at, both on the probit scale.
_MODEL_ERROR = 0.1
# The spreads that a fit may take, as the logarithm of a factor on the guess.
_LOG_SPREAD_FACTORS = np.linspace(-4, 4, 401)


class Waterfall(NamedTuple):
    """The probit model of an error rate: the SNR that a word needs is normally distributed."""

    threshold_db: float
    """Where the rate equals the target."""
    spread_db: float
    """The standard deviation."""

    def rise_db(self, rate: float, target: float) -> float:
        """How much more SNR turns `rate` into `target`."""
        return self.spread_db * float(ndtri(rate) - ndtri(target))


class Trial(NamedTuple):
    db: float
    rate: float
    samples: float
    """The number of independent bits or words that the measurement is worth."""
    sized_for: float
    """The least rate that it ran long enough to see."""

    @classmethod
    def of(cls, db: float, c: LayerCounts, sized_for: float, *, bits: bool = False) -> Trial:
        """From a layer's word errors, or its bit errors."""
        errors, squares, sent = (
            (c.bit_errors, c.bit_error_squares, c.bits)
            if bits
            else (c.word_errors, c.word_error_squares, c.words)
        )
        return cls(db, errors / sent, effective_trials(errors, squares, sent, c.periods), sized_for)

    def deviations(self, aim: float) -> float:
        """How many standard deviations its rate lies above `aim`, by the arcsine transformation."""
        if not self.rate:
            return -math.inf if self.sized_for <= aim else 0
        angle, aimed = (math.asin(math.sqrt(each)) for each in (self.rate, aim))
        return 2 * math.sqrt(self.samples) * (angle - aimed)


def _fitted(trials: Sequence[Trial], aim: float, target: float, guess: Waterfall) -> Waterfall:
    """A weighted least-squares fit on the probit scale, near the rate `aim`.

    The spread of `guess` is the prior, which decides as long as the trials show no slope.
    """
    if not (usable := [each for each in trials if 0 < each.rate < 1]):
        return guess
    db, rate, samples, _ = np.array(usable).T
    z = ndtri(rate)
    scatter = rate * (1 - rate) / samples * 2 * math.pi * np.exp(z**2)
    weights = 1 / (scatter + (_MODEL_ERROR * (z - ndtri(aim)) ** 2) ** 2)
    # Around the trial that says most about `aim`, take just enough others to show the slope.
    anchor = np.argmin((z - ndtri(aim)) ** 2 + 9 * scatter)
    differs = (z - z[anchor]) ** 2 > np.maximum(0.1, 9 * (scatter + scatter[anchor]))
    distances = abs(db - db[anchor])
    weights[distances > distances[differs].min(initial=math.inf)] = 0

    spreads = guess.spread_db * np.exp(_LOG_SPREAD_FACTORS)
    intercepts = z - ndtri(target) + db / spreads[:, None]
    means = intercepts @ weights / weights.sum()
    # The prior is Student's t with three degrees of freedom, so that a far wrong guess gives way.
    prior = 4 * np.log1p((_LOG_SPREAD_FACTORS / 0.5) ** 2 / 3)
    best = np.argmin((intercepts - means[:, None]) ** 2 @ weights + prior)
    return Waterfall(float(means[best] * spreads[best]), float(spreads[best]))


def _next_aim(trials: Sequence[Trial], target: float) -> float:
    """The error rate that the next trial aims at: the target, once a trial has come close above."""
    if 10 * target > _FIRST_AIM:
        return target
    above = [
        t.rate for t in trials if t.rate > 2.5 * target and t.deviations(target) > _SIGNIFICANT
    ]
    if not above:
        return 10 * target if any(each.rate for each in trials) else _FIRST_AIM
    return target if min(above) <= 25 * target else max(min(above) / 15, 10 * target)


def _bracket(trials: Sequence[Trial], aim: float) -> tuple[float, float]:
    return (
        max((each.db for each in trials if each.deviations(aim) > _SIGNIFICANT), default=-math.inf),
        min((each.db for each in trials if each.deviations(aim) < -_SIGNIFICANT), default=math.inf),
    )


def find_waterfall(
    measure: Callable[[float, float], Trial],
    target: float,
    guess: Waterfall,
    *,
    tolerance_db: float,
    start_db: float | None = None,
    descend: bool = True,
) -> Waterfall:
    """Call `measure(db, lowest_rate)` until a trial meets `target`, or two trials enclose it.

    Those two must be within `tolerance_db`. Without `descend`, the spread of `guess` is trusted,
    and every trial aims at the target.
    """

    def has_slope(trial: Trial) -> bool:
        doubled = min(2 * max(trial.rate, target), 1)
        return not descend or any(
            t.rate < 0.6 and t.deviations(doubled) > _SIGNIFICANT for t in trials
        )

    def is_near_target() -> bool:
        sized = [each for each in trials if each.sized_for <= target]
        hits = [each for each in sized if abs(each.deviations(target)) <= 2]
        close = [each for each in sized if 1 / 4 <= each.rate / target <= 2.5 and has_slope(each)]
        # The fitted slope may be 25% off, so it is extrapolated over at most 4 tolerances.
        distances = (abs(each.db - fit.threshold_db) for each in hits + close)
        return len(hits) > 1 or min(distances, default=math.inf) <= 4 * tolerance_db

    trials: list[Trial] = []
    aim = _next_aim(trials, target) if descend else target
    place = guess.threshold_db - guess.rise_db(aim, target) if start_db is None else start_db
    stride = min(2 * guess.spread_db, _LONGEST_STRIDE_DB)
    while len(trials) < _MOST_TRIALS and LOWEST_DB <= place <= HIGHEST_DB:
        trials.append(measure(place, aim))
        aim = _next_aim(trials, target) if descend else target
        low, high = _bracket(trials, aim)
        if high - low <= tolerance_db:
            aim, (low, high) = target, _bracket(trials, target)
        fit = _fitted(trials, aim, target, guess)
        if aim == target and (high - low <= tolerance_db or is_near_target()):
            return Waterfall(sorted([low, fit.threshold_db, high])[1], fit.spread_db)

        wanted, width = fit.threshold_db - fit.rise_db(aim, target), high - low
        trusted = low < wanted < high and 0 < trials[-1].rate < 1
        if width < math.inf:
            inside = min(max(wanted, low + width / 8), high - width / 8)
            place = inside if trusted else (low + high) / 2
        elif trusted and abs(wanted - place) <= stride:
            place = wanted
        else:
            upwards = wanted > place if trusted else low > -math.inf
            place = min(max(place, low), high) + (stride if upwards else -stride)
            stride = min(2 * stride, _LONGEST_STRIDE_DB)
    raise RunError(f"the error rate never crosses {target:g}")
