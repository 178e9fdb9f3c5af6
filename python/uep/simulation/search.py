"""The signal-to-noise ratio at which a simulated layer reaches an error rate."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

from .._checks import whole_number
from ..analysis.information import information_limits
from ..analysis.snr import HIGHEST_DB, LOWEST_DB, esn0_values, rate_db, target_rate
from ..errors import InputError, RunError
from ..schemes import SchemeLike, load_scheme
from .experiment import Experiment
from .measurement import MOST_ERRORS, Measurement, Rules
from .results import LayerCounts, Point
from .workers import open_workers

FIRST_STEP_DB = 0.5
LONGEST_STEP_DB = 2.0
# Within this factor, the logarithm of an error rate is taken for a straight line.
STRAIGHT_FACTOR = 10


@dataclass(frozen=True, kw_only=True)
class Threshold:
    """Where the curve crosses the target, and the points that were simulated to find it."""

    esn0_db: float
    ebn0_db: float
    points: tuple[Point, ...]


class _Probe(NamedTuple):
    esn0_db: float
    rate: float
    counts: LayerCounts


def threshold(
    scheme: SchemeLike,
    layer: int,
    *,
    ber: float | None = None,
    wer: float | None = None,
    errors: int = 50,
    max_symbols: float = 10**9,
    start_db: float | None = None,
    tolerance_db: float = 0.05,
    metric: str = "exact",
    fading: str | None = None,
    k_factor: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Threshold:
    """Find where `layer` reaches the bit error rate `ber` or the word error rate `wer`.

    The search climbs from the Es/N0 `start_db` (default: the layer's information limit), since
    high error rates are cheap to measure. It then narrows in until it can interpolate, or to
    `tolerance_db`. Points near the target get about `errors` word errors, within `max_symbols`.
    The other options are those of `simulate`.
    """
    experiment = Experiment(load_scheme(scheme), metric, fading, k_factor, seed)
    experiment.checked_layers([layer])
    target = target_rate(ber, wer)
    if not tolerance_db >= 1e-3:
        raise InputError(f"the tolerance must be at least 0.001 dB, not {tolerance_db}")
    errors = whole_number(errors, 1, MOST_ERRORS, "errors")
    most_periods = experiment.periods(max_symbols)
    if start_db is None:
        start_db = min(information_limits(experiment.scheme)[layer - 1], HIGHEST_DB)
    words = experiment.layer_words[layer - 1]

    above: list[_Probe] = []
    below: list[_Probe] = []
    guess: float | None = esn0_values(experiment.scheme, start_db, None)[0]
    with open_workers(workers, scheduler) as pool:
        while guess is not None:
            if not LOWEST_DB <= guess <= HIGHEST_DB:
                raise RunError(f"layer {layer}'s error rate never crosses {target:g}")
            # The bursts seen so far tell which word error rate goes with the target.
            word_target = target * (above[-1].counts.wer / above[-1].rate if above else 1)
            if most_periods * words * word_target < 1 and above:
                raise InputError(f"{max_symbols:g} symbols are too few to see a rate of {target:g}")
            periods = min(most_periods, math.ceil(errors / word_target / words))
            rules = Rules(errors, periods, min_wer=word_target)
            measurement = Measurement(experiment, guess, [LayerCounts(layer=layer)], rules, pool)
            measurement.run()
            counts = measurement.counts[0]
            rate = counts.wer if ber is None else counts.ber
            (above if rate > target else below).append(_Probe(guess, rate, counts))
            guess = _next_guess(above, below, target, errors, tolerance_db)

    found = _interpolated(above[-1], below[-1], target)
    probes = sorted(above + below, key=lambda probe: probe.esn0_db)
    return Threshold(
        esn0_db=found,
        ebn0_db=found - rate_db(experiment.scheme),
        points=tuple(experiment.point(probe.esn0_db, [probe.counts]) for probe in probes),
    )


def _interpolated(left: _Probe, right: _Probe, target: float) -> float:
    share = math.log(left.rate / target) / math.log(left.rate / right.rate) if right.rate else 0.5
    return left.esn0_db + share * (right.esn0_db - left.esn0_db)


def _next_guess(
    above: list[_Probe], below: list[_Probe], target: float, errors: int, tolerance_db: float
) -> float | None:
    if not above:
        return below[-1].esn0_db - min(FIRST_STEP_DB * len(below), LONGEST_STEP_DB)
    left = above[-1]
    if not below:
        if len(above) == 1:
            return left.esn0_db + FIRST_STEP_DB
        step = min(2 * (left.esn0_db - above[-2].esn0_db), LONGEST_STEP_DB)
        if above[-2].rate > left.rate:
            # Aim a little low, so that the next point is likely to lie beyond the crossing.
            step = min(step, _interpolated(above[-2], left, target / 1.5) - left.esn0_db)
        return left.esn0_db + max(step, tolerance_db)

    right = below[-1]
    width = right.esn0_db - left.esn0_db
    straight = left.rate <= STRAIGHT_FACTOR * right.rate and right.counts.word_errors >= errors / 4
    if straight or width <= tolerance_db * 1.001:
        return None
    guess = _interpolated(left, right, target)
    return min(max(guess, left.esn0_db + width / 4), right.esn0_db - width / 4)
