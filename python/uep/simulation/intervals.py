"""Confidence intervals for errors that come in bursts."""

from __future__ import annotations

from scipy.special import betaincinv, ndtri, stdtrit

CONFIDENCE = 0.95


def burst_interval(errors: int, squares: int, trials: int, periods: int) -> tuple[float, float]:
    """Limits on errors / trials, where only whole periods are independent of each other.

    `squares` sums the square of each period's error count. These are Clopper-Pearson limits for
    the number of independent trials that would scatter as much (Korn and Graubard's method).
    """
    if not periods:
        return 0.0, 1.0
    tail = (1 - CONFIDENCE) / 2
    rate = errors / trials
    scatter = periods * squares - errors**2
    # Without scatter to go by, assume the worst: that a period fails as a whole.
    independent = float(periods)
    if scatter > 0:
        variance = scatter / (periods - 1) / trials**2
        few_periods = (ndtri(tail) / stdtrit(periods - 1, tail)) ** 2
        independent = min(max(rate * (1 - rate) / variance * few_periods, periods), trials)
    wrong, right = rate * independent, (1 - rate) * independent
    low = betaincinv(wrong, right + 1, tail) if errors else 0.0
    high = betaincinv(wrong + 1, right, 1 - tail) if errors < trials else 1.0
    return float(low), float(high)
