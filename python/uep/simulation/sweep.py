"""Error rates over a list of signal-to-noise ratios."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from numpy.typing import ArrayLike

from .._checks import whole_number
from ..analysis.snr import esn0_values, target_rate
from ..schemes import SchemeLike, load_scheme
from .experiment import Experiment, snr_key
from .measurement import MOST_ERRORS, Measurement, StoppingRule
from .result_file import ResultFile
from .results import Point, Simulation
from .workers import open_workers


def simulate(
    scheme: SchemeLike,
    *,
    esn0_db: ArrayLike | None = None,
    ebn0_db: ArrayLike | None = None,
    errors: int = 100,
    max_symbols: float = 10**7,
    min_ber: float | None = None,
    layers: Iterable[int] | None = None,
    metric: str = "exact",
    fading: str | None = None,
    k_factor: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    result_file: str | os.PathLike[str] | None = None,
    progress: Callable[[Point, float], None] | None = None,
) -> Simulation:
    """Measure each layer's bit and word error rates, at one ratio in dB or a list of them.

    At each ratio a layer stops after `errors` word errors or `max_symbols` symbols. With `min_ber`
    it also stops once it is surely below that rate, and is left out of the higher ratios.
    `layers` picks layers by number; only the levels that they need are decoded.

    `fading` is "rayleigh", or "rician" with `k_factor`, the direct over the scattered power.

    The work runs in `workers` threads (default: one a core), or on the Dask cluster at
    `scheduler`. The counts depend on `seed` and never on who ran them. They are saved in
    `result_file` as they grow, and a run continues from what that file already holds.

    `progress` is called with the current point and the fraction of the run that is done.
    """
    experiment = Experiment(load_scheme(scheme), metric, fading, k_factor, seed)
    values = esn0_values(experiment.scheme, esn0_db, ebn0_db)
    ratios = sorted({snr_key(value): value for value in values}.values())
    wanted = experiment.checked_layers(layers)
    least = 0.0 if min_ber is None else target_rate(min_ber)
    errors = whole_number(errors, 1, MOST_ERRORS, "errors")
    rules = StoppingRule(errors, experiment.periods(max_symbols), least)
    store = ResultFile(result_file, experiment)
    points: list[Point] = []

    def report(esn0: float, measurement: Measurement) -> None:
        point = experiment.point(esn0, measurement.counts)
        store.update(point)
        if progress:
            progress(point, (len(points) + measurement.fraction_done()) / len(ratios))

    with open_workers(workers, scheduler) as pool, store:
        for esn0 in ratios:
            if not wanted:
                break
            start = [store.counts(esn0, layer) for layer in wanted]
            measurement = Measurement(experiment, esn0, start, rules, pool)
            measurement.run(partial(report, esn0, measurement))
            points.append(experiment.point(esn0, measurement.counts))
            wanted = [counts.layer for counts in measurement.counts if counts.ber >= rules.min_ber]
    return replace(experiment.heading(), points=tuple(points))
