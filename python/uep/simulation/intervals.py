"""Confidence intervals for errors that come in bursts.

One wrong word costs several bits and can make later levels fail too, so only whole periods count as
independent trials. With no errors, the upper limit assumes that a period would fail as a whole.

The limits are Clopper and Pearson's. Through the real receiver a trial is a whole transmission, as
`link` describes. On flat Rayleigh fading at 0.3 to 40 Hz, the limits then held the true bit error
rate in 92% to 99.8% of runs of at most 10, 38 or 400 transmissions (1000 runs each, drawn from
pools of 500 to 1500).
"""

from __future__ import annotations

from scipy.special import betaincinv, ndtri, stdtrit

CONFIDENCE = 0.95
_TAIL = (1 - CONFIDENCE) / 2


def effective_trials(errors: int, squares: int, trials: int, periods: int) -> float:
    """The number of independent trials with the same variance (Korn and Graubard's method).

    Only whole periods are independent, and `squares` sums the square of each one's error count.
    """
    scatter = periods * squares - errors**2
    if scatter <= 0:
        return periods  # with no variance to go by, assume that a period fails as a whole
    rate, variance = errors / trials, scatter / (periods - 1) / trials**2
    few_periods = (ndtri(_TAIL) / stdtrit(periods - 1, _TAIL)) ** 2
    return float(min(max(rate * (1 - rate) / variance * few_periods, periods), trials))


def clopper_pearson_interval(
    errors: int, squares: int, trials: int, periods: int
) -> tuple[float, float]:
    """Clopper-Pearson limits on errors / trials, for the effective number of trials."""
    if not periods:
        return 0.0, 1.0
    rate, independent = errors / trials, effective_trials(errors, squares, trials, periods)
    wrong, right = rate * independent, (1 - rate) * independent
    low = betaincinv(wrong, right + 1, _TAIL) if errors else 0.0
    high = betaincinv(wrong + 1, right, 1 - _TAIL) if errors < trials else 1.0
    return float(low), float(high)
