"""A quick simulation of a perfect receiver, with which to compare measured error rates."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from ..analysis.information import information_limits
from ..analysis.snr import HIGHEST_DB, LOWEST_DB
from ..schemes import SchemeLike, load_scheme
from .experiment import Experiment
from .measurement import StoppingRule, measure_layer
from .results import LayerCounts, Simulation
from .workers import Workers, open_workers

_WORD_ERRORS = 300
_MOST_SYMBOLS = 5_000_000
# A curve ends before the first point with fewer word errors than this.
_FEWEST_ERRORS = 10
# It begins this far below the layer's information limit, and no later than a receiver locks.
_BELOW_LIMIT_DB = 6
_LATEST_START_DB = -8
# A step of 1 dB over which the rate falls by more than this factor is halved, up to 3 times.
_STEEPEST_FALL = 8
_HALVINGS = 3


def theory_curves(
    scheme: SchemeLike,
    *,
    layers: Iterable[int] | None = None,
    seed: int = 0,
    workers: int | None = None,
) -> Simulation:
    """Simulate each layer's whole curve in Gaussian noise, down to what 5 million symbols show.

    The points are closer where a curve is steep. Those with few errors are left out. It takes
    seconds, so a window should call it from another thread.
    """
    experiment = Experiment(load_scheme(scheme), seed=seed)
    points: dict[float, list[LayerCounts]] = {}
    with open_workers(workers, None) as pool:
        for layer in experiment.checked_layers(layers):
            for esn0_db, counts in _curve(experiment, layer, pool).items():
                if counts.word_errors >= _FEWEST_ERRORS:
                    points.setdefault(esn0_db, []).append(counts)
    ordered = tuple(experiment.point(esn0_db, points[esn0_db]) for esn0_db in sorted(points))
    return replace(experiment.heading(), points=ordered)


def _curve(experiment: Experiment, layer: int, pool: Workers) -> dict[float, LayerCounts]:
    rule = StoppingRule(_WORD_ERRORS, experiment.periods(_MOST_SYMBOLS))
    curve: dict[float, LayerCounts] = {}

    def measure(esn0_db: float) -> LayerCounts:
        curve[esn0_db] = measure_layer(experiment, esn0_db, layer, rule, pool)
        return curve[esn0_db]

    limit = information_limits(experiment.scheme)[layer - 1]
    esn0_db = float(math.floor(min(max(limit - _BELOW_LIMIT_DB, LOWEST_DB), _LATEST_START_DB)))
    while measure(esn0_db).word_errors >= _FEWEST_ERRORS and esn0_db < HIGHEST_DB:
        esn0_db += 1
    for _ in range(_HALVINGS):
        for left, right in pairwise(sorted(curve)):
            is_steep = curve[left].ber > _STEEPEST_FALL * curve[right].ber
            if is_steep and curve[left].word_errors >= 2 * _FEWEST_ERRORS:
                measure((left + right) / 2)
    return curve
