"""Quickly simulates the Es/N0 at which a layer's word error rate falls to the designer's target."""

import math
from collections.abc import Sequence

from ..analysis.fading import GAUSSIAN, Fading
from ..schemes import Scheme
from ..simulation.experiment import Experiment
from ..simulation.measurement import StoppingRule, measure_layer
from ..simulation.waterfall import Trial, Waterfall, find_waterfall
from ..simulation.workers import open_workers

TARGET_WER = 1e-3

_ERRORS = 25
_WORDS_AT_TARGET = 8000


def measure_waterfall(
    scheme: Scheme,
    layer: int,
    guess: Waterfall,
    *,
    also: Sequence[int] = (),
    fading: Fading = GAUSSIAN,
    seed: int = 0,
    workers: int | None = None,
) -> Waterfall:
    """Simulate the waterfall of `layer`. Layers count from 1.

    With `also`, each point is the highest word error rate among `layer` and those layers.
    """
    name, k_factor = fading.options
    experiment = Experiment(scheme, fading=name, k_factor=k_factor, seed=seed)

    def trial(layer: int, esn0_db: float, aim: float) -> Trial:
        words = experiment.layer_words[layer - 1]
        # Short words are quick to simulate and their error curves are shallow, so run more of them.
        effort = min(8.0, max(1.0, 1000 * words / scheme.period))
        periods = math.ceil(effort * min(_ERRORS / aim, _WORDS_AT_TARGET) / words)
        rules = StoppingRule(round(effort * _ERRORS), periods)
        return Trial.of(esn0_db, measure_layer(experiment, esn0_db, layer, rules, pool), aim)

    def measure(esn0_db: float, aim: float) -> Trial:
        return max((trial(each, esn0_db, aim) for each in (layer, *also)), key=lambda t: t.rate)

    with open_workers(workers, None) as pool:
        return find_waterfall(measure, TARGET_WER, guess, tolerance_db=guess.spread_db / 8)
