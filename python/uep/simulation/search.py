"""The signal-to-noise ratio at which a simulated layer reaches an error rate."""

from __future__ import annotations

import math
from dataclasses import dataclass

from .._checks import whole_number
from .._interleaving import Interleave
from ..analysis.information import information_limits
from ..analysis.snr import HIGHEST_DB, esn0_values, rate_db, target_rate
from ..errors import InputError
from ..impairments import Impairments
from ..schemes import SchemeLike, load_scheme
from .experiment import Experiment
from .link import link_settings
from .measurement import MOST_ERRORS, StoppingRule, measure_layer
from .results import Point
from .waterfall import Trial, Waterfall, find_waterfall
from .workers import open_workers

# The first guess at the waterfall's width, between that of long codes and that of short ones.
_USUAL_SPREAD_DB = 0.5
# Below this word error rate, words that fail together share a cause, such as a fade.
_RARE = 0.1


@dataclass(frozen=True, kw_only=True)
class Threshold:
    """Where the curve crosses the target, and the points that were simulated to find it."""

    esn0_db: float
    ebn0_db: float
    points: tuple[Point, ...]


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
    waveform: str | None = None,
    interleave: Interleave = None,
    impairments: Impairments | None = None,
    samples_per_symbol: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Threshold:
    """Find where `layer` reaches the bit error rate `ber` or the word error rate `wer`.

    The search goes up from the Es/N0 `start_db` (default: the layer's information limit), since
    high error rates are cheap to measure. It ends with a point on the target, or two that enclose
    it within `tolerance_db`, and gives the crossing of a curve fitted to the nearest points. Those
    get about `errors` word errors, within `max_symbols`.
    The other options are those of `simulate`. Through a link, it is the real receiver's threshold.
    """
    scheme = load_scheme(scheme)
    link = link_settings(
        scheme, fading, k_factor, waveform, interleave, impairments, samples_per_symbol
    )
    experiment = Experiment(scheme, metric, fading, k_factor, seed, link=link)
    experiment.checked_layers([layer])
    target = target_rate(ber, wer)
    if not tolerance_db >= 1e-3:
        raise InputError(f"the tolerance must be at least 0.001 dB, not {tolerance_db}")
    errors = whole_number(errors, 1, MOST_ERRORS, "errors")
    most_periods = experiment.periods(max_symbols)
    if start_db is None:
        start_db = min(information_limits(experiment.scheme)[layer - 1], HIGHEST_DB)
    words = experiment.layer_words[layer - 1]

    points: list[Point] = []
    word_target = target
    failures = experiment.least_failures
    burst = 1.0  # the mean number of words that fail together

    def measure(esn0_db: float, _aim: float) -> Trial:
        nonlocal word_target, burst
        needed = math.ceil(max(errors, failures * burst) / word_target / words)
        periods = min(most_periods, max(needed, failures))
        rules = StoppingRule(errors, periods, min_wer=word_target, failures=failures)
        counts = measure_layer(experiment, esn0_db, layer, rules, pool)
        points.append(experiment.point(esn0_db, [counts]))
        trial = Trial.of(esn0_db, counts, target, bits=ber is not None)
        if 0 < counts.wer < _RARE:
            burst = counts.word_error_squares / counts.word_errors
        if trial.rate > target:
            # The ratio of word to bit errors so far gives the word error rate at the target.
            word_target = target * counts.wer / trial.rate
            if most_periods * words * word_target < 1:
                raise InputError(f"{max_symbols:g} symbols are too few to see a rate of {target:g}")
        return trial

    (start_db,) = esn0_values(experiment.scheme, start_db, None)
    guess = Waterfall(start_db, _USUAL_SPREAD_DB)
    with open_workers(workers, scheduler) as pool:
        found = find_waterfall(measure, target, guess, tolerance_db=tolerance_db, start_db=start_db)
    return Threshold(
        esn0_db=found.threshold_db,
        ebn0_db=found.threshold_db - rate_db(experiment.scheme),
        points=tuple(sorted(points, key=lambda point: point.esn0_db)),
    )
