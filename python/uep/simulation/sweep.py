"""Error rates over a list of signal-to-noise ratios."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from numpy.typing import ArrayLike

from .._checks import whole_number
from .._interleaving import Interleave
from ..analysis.snr import esn0_values, target_rate
from ..impairments import Impairments
from ..schemes import SchemeLike, load_scheme
from .experiment import Experiment, snr_key
from .link import link_settings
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
    waveform: str | None = None,
    interleave: Interleave = None,
    impairments: Impairments | None = None,
    samples_per_symbol: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    result_file: str | os.PathLike[str] | None = None,
    progress: Callable[[Point, float], None] | None = None,
) -> Simulation:
    """Measure each layer's bit and word error rates, at one Es/N0 or Eb/N0 in dB, or at a list.

    At each point a layer stops after `errors` word errors or `max_symbols` symbols. With `min_ber`
    it also stops once its upper confidence limit is below that rate, and skips the later points.
    `layers` picks layers by number; only the levels that they need are decoded.

    `fading` is "rayleigh", or "rician" with `k_factor`, the direct over the scattered power.

    Any of `waveform`, `interleave`, `impairments` and `samples_per_symbol` sends the symbols
    through the real waveform, channel and receiver. Missed frames count as errors. The result's
    `perfect` then holds the curves of a receiver that knows the same paths and fades.

    The work runs in `workers` threads (default: one a core), or on the Dask cluster at
    `scheduler`. The counts depend on `seed` and not on the workers. They are saved in
    `result_file` as they grow, and a run continues from what that file already holds.

    `progress` is called with the current point and the fraction of the run that is done.

    A word is one code word that carries bits of the layer. Layers stop at the end of a batch of
    about 16,384 symbols, and `max_symbols` is rounded down to whole periods. Without a waveform,
    fading is flat, of mean power 1, independent from symbol to symbol, and known to the decoder.

    A result file of another scheme, metric, channel, waveform, interleaver or seed is refused and
    left as it is. A later release may have a better real receiver, so start its curve in a new
    file.

    On a cluster the scheme is sent with the tasks. The run fails, keeping its file, if the
    scheduler goes or no worker is left for two minutes.
    """
    scheme = load_scheme(scheme)
    link = link_settings(
        scheme, fading, k_factor, waveform, interleave, impairments, samples_per_symbol
    )
    experiment = Experiment(scheme, metric, fading, k_factor, seed, link=link)
    values = esn0_values(experiment.scheme, esn0_db, ebn0_db)
    ratios = sorted({snr_key(value): value for value in values}.values())
    wanted = experiment.checked_layers(layers)
    least = 0.0 if min_ber is None else target_rate(min_ber)
    errors = whole_number(errors, 1, MOST_ERRORS, "errors")
    failures = min(errors, experiment.least_failures)
    rules = StoppingRule(errors, experiment.periods(max_symbols), least, failures=failures)
    store = ResultFile(result_file, experiment)
    receivers = [experiment, experiment.with_perfect_receiver()] if link else [experiment]
    curves: tuple[list[Point], list[Point]] = ([], [])

    def report(receiver: Experiment, esn0: float, measurement: Measurement) -> None:
        point = receiver.point(esn0, measurement.counts)
        store.update(point, receiver.perfect_receiver)
        if progress:
            done = receivers.index(receiver) * len(ratios) + ratios.index(esn0)
            progress(point, (done + measurement.fraction_done()) / len(ratios) / len(receivers))

    with open_workers(workers, scheduler) as pool, store:
        for receiver, points in zip(receivers, curves, strict=False):
            running = wanted
            for esn0 in ratios:
                if not running:
                    break
                start = [store.counts(esn0, layer, receiver.perfect_receiver) for layer in running]
                measurement = Measurement(receiver, esn0, start, rules, pool)
                measurement.run(partial(report, receiver, esn0, measurement))
                points.append(receiver.point(esn0, measurement.counts))
                running = [c.layer for c in measurement.counts if c.ber >= rules.min_ber]
    return replace(experiment.heading(), points=tuple(curves[0]), perfect_points=tuple(curves[1]))
