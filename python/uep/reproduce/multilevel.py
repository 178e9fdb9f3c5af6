"""What `papers.part1` and `papers.part2` share: curves, sweeps and required Eb/N0 values."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from ..analysis import curve_plot as plot
from ..analysis.bounds import LayerBound, error_bounds, required_snr, variants
from ..analysis.pairwise import Floats
from ..analysis.snr import rate_db
from ..analysis.uncoded import Uncoded, reference_for
from ..schemes import Scheme, load_scheme
from ..simulation import Simulation, simulate
from ..simulation.plot import draw_simulation
from .comparison import Estimate, compare, threshold_ebn0
from .model import Claim, Settings

BER = 1e-5
# The papers' decoders project each symbol onto an axis that separates the two subsets. Where there
# is no such axis, they use the nearest point of each subset.
PAPERS_METRIC = "projection"


def predicted_ebn0(scheme: Scheme, **options: str) -> list[float]:
    """Each layer's predicted Eb/N0 at the papers' bit error rate.

    It uses the papers' own formulas, unless `options` for `required_snr` say otherwise.
    """
    options = {"method": "neighbours"} | options
    return [
        math.inf if each.ebn0_db is None else each.ebn0_db
        for each in required_snr(scheme, ber=BER, wer=None, **options)
    ]


def simulated_ebn0(
    name: str,
    layer: int,
    settings: Settings,
    metric: str = PAPERS_METRIC,
    delta1: float | None = None,
) -> Estimate:
    """The simulated Eb/N0 at which a preset's layer reaches the papers' bit error rate."""
    # Pass every argument by position, because `cache` would treat a default, a keyword and a
    # positional argument as different calls.
    return _simulated_ebn0(name, layer, settings, metric, delta1)


@cache
def _simulated_ebn0(
    name: str, layer: int, settings: Settings, metric: str, delta1: float | None
) -> Estimate:
    scheme = variant(name, delta1)
    return threshold_ebn0(
        scheme,
        layer,
        settings,
        ber=BER,
        errors=100 if settings.full else 36,
        start_db=predicted_ebn0(scheme, method="improved")[layer - 1] + rate_db(scheme) - 0.7,
        metric=metric,
    )


def variant(name: str, delta1: float | None) -> Scheme:
    """Load a preset. If `delta1` is given, set its 16-QAM's inner coordinate to that."""
    scheme = load_scheme(name)
    return scheme if delta1 is None else variants(scheme, "delta1", [delta1])[0]


def uncoded_db(reference: Uncoded) -> float:
    return reference.ebn0_db(BER) or math.nan


def rate_claim(scheme: Scheme | str, paper: Estimate | float) -> Claim:
    return compare("bits per symbol", paper, load_scheme(scheme).bits_per_symbol, unit="")


def simulated_axes(
    name: str, settings: Settings, layers: Sequence[int] | None = None
) -> tuple[Any, Any, Floats]:
    """Plot the simulated curves of a preset's `layers`, or of all layers and uncoded modulation.

    Returns the figure, its axes, and Eb/N0 values across the plot at which to draw formulas.
    """
    scheme = load_scheme(name)
    figure, axes = plot.new_axes("Eb/N0 (dB)", "bit error rate", log=True, title=name)
    predicted = predicted_ebn0(scheme, method="improved")
    shown = layers or range(1, scheme.layers + 1)
    for layer in shown:
        run = _curve(name, layer, round(predicted[layer - 1]), settings)
        draw_simulation(axes, run)
    reference = reference_for(scheme.bits_per_symbol)
    ends = [predicted[layer - 1] for layer in shown]
    if layers is None:
        ends.append(uncoded_db(reference))
    ratios = np.linspace(round(min(ends)) - 4.3, max(ends) + 2.5, 80, dtype=np.float64)
    if layers is None:
        plot.draw_uncoded(axes, reference, ratios)
    axes.set(xlim=(ratios[0], ratios[-1]), ylim=(1e-7, 0.5))
    return figure, axes, ratios


@cache
def _curve(name: str, layer: int, middle_db: int, settings: Settings) -> Simulation:
    return simulate(
        name,
        ebn0_db=middle_db + np.arange(-4, 2, 0.5),
        layers=[layer],
        errors=50 if settings.full else 25,
        max_symbols=2e8 if settings.full else 4e6,
        min_ber=BER if settings.full else 1e-4,
        metric=PAPERS_METRIC,
        seed=settings.seed,
        workers=settings.workers,
    )


def error_rate_figure(name: str, settings: Settings, method: str = "neighbours") -> Any:
    """Plot each layer's simulated bit error rate and the paper's formula for it."""
    figure, axes, ratios = simulated_axes(name, settings)
    draw_formulas(axes, error_bounds(name, ebn0_db=ratios, method=method))
    return figure


def draw_formulas(axes: Any, curves: Sequence[LayerBound]) -> None:
    for curve in curves:
        axes.plot(curve.ebn0_db, curve.ber, "--", color=plot.layer_style(curve.layer)["color"])
    axes.plot([], [], "--", color="black", label="the paper's formulas")
    plot.add_legend(axes)


def first_level_figure(name: str, settings: Settings, methods: dict[str, str]) -> Any:
    """Plot layer 1's simulated bit error rate, and each formula in `methods` with its label."""
    figure, axes, ratios = simulated_axes(name, settings, [1])
    for index, (method, label) in enumerate(methods.items(), 1):
        curve = error_bounds(name, ebn0_db=ratios, method=method)[0]
        axes.plot(ratios, curve.ber, "--", color=f"C{index}", label=label)
    plot.add_legend(axes)
    return figure


class Sweep:
    """Each layer's required Eb/N0 against the constellation parameter alpha or delta1.

    `total` includes error propagation and `alone` does not. Both are indexed [layer, value].
    """

    def __init__(self, scheme: Scheme, parameter: str, method: str = "neighbours") -> None:
        self._scheme, self._parameter = scheme, parameter
        values = {
            "alpha": np.arange(5, 86, 2.5),
            "delta1": np.arange(0.05, 0.66, 0.025),
        }[parameter]
        self.values = [float(value) for value in values]
        schemes = variants(scheme, parameter, self.values)
        self._total, self._alone = (
            [required_snr(each, ber=BER, method=method, propagation=mode) for each in schemes]
            for mode in ("half", "none")
        )
        self.total, self.alone = (
            np.array([[layer.ebn0_db for layer in row] for row in table], dtype=float).T
            for table in (self._total, self._alone)
        )

    def rises_through_zero(self, difference: Floats) -> float:
        """The last value of the parameter at which `difference` turns positive."""
        (turns,) = np.nonzero((difference[:-1] <= 0) & (difference[1:] > 0))
        if not turns.size:
            return math.nan
        around = slice(turns[-1], turns[-1] + 2)
        return float(np.interp(0, difference[around], self.values[around]))

    def figure(self, title: str, reference: Uncoded | None = None) -> Any:
        xlabel = "alpha (degrees)" if self._parameter == "alpha" else self._parameter
        figure, axes = plot.new_axes(xlabel, "Eb/N0 (dB) for a bit error rate of 1e-5", title=title)
        plot.draw_sweep(axes, self.values, self._total)
        plot.draw_sweep(axes, self.values, self._alone, faint=True)
        axes.plot([], [], ":", color="black", label="without propagation")
        plot.draw_uncoded_level(axes, reference or reference_for(self._scheme.bits_per_symbol), BER)
        plot.add_legend(axes)
        return figure
