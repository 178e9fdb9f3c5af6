"""The two kinds of figure in Parts I and II, and the numbers that are read off them."""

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
from ..simulation import Simulation, simulate, threshold
from ..simulation.plot import draw_simulation
from .model import Claim, Settings

BER = 1e-5
# The papers' decoders project onto an axis where one parts the subsets, and otherwise take the
# nearest points.
PAPERS_METRIC = "projection"


def needed(scheme: Scheme, **options: str) -> list[float]:
    """Each layer's Eb/N0 at the papers' error rate, by their own formulas unless told."""
    options = {"method": "neighbours"} | options
    return [
        math.inf if each.ebn0_db is None else each.ebn0_db
        for each in required_snr(scheme, ber=BER, wer=None, **options)
    ]


@cache
def simulated(name: str, layer: int, settings: Settings, metric: str = PAPERS_METRIC) -> float:
    """The Eb/N0 at which a preset's layer is measured to reach the papers' error rate."""
    scheme = load_scheme(name)
    return threshold(
        scheme,
        layer,
        ber=BER,
        errors=100 if settings.full else 36,
        start_db=needed(scheme, method="improved")[layer - 1] + rate_db(scheme) - 0.7,
        metric=metric,
        seed=settings.seed,
        workers=settings.workers,
    ).ebn0_db


def uncoded_db(reference: Uncoded) -> float:
    return reference.ebn0_db(BER) or math.nan


def gain_claim(
    name: str,
    layer: int,
    paper: float,
    settings: Settings,
    metric: str = PAPERS_METRIC,
    note: str = "",
) -> Claim:
    reference = reference_for(load_scheme(name).bits_per_symbol)
    gain = uncoded_db(reference) - simulated(name, layer, settings, metric)
    what = f"level {layer}: gain over {reference.name}"
    if metric != PAPERS_METRIC:
        what += f", {metric} metric"
    return Claim(what, paper, gain, "simulated", better="higher", note=note)


def rate_claim(scheme: Scheme | str, paper: float, tolerance: float = 0) -> Claim:
    bits = load_scheme(scheme).bits_per_symbol
    return Claim("bits per symbol", paper, bits, unit="", tolerance=tolerance)


def simulated_axes(
    name: str, settings: Settings, layers: Sequence[int] | None = None
) -> tuple[Any, Any, Floats]:
    """A figure of a preset's simulated layers and the uncoded reference; and its Eb/N0 values."""
    scheme = load_scheme(name)
    figure, axes = plot.new_axes("Eb/N0 (dB)", "bit error rate", log=True, title=name)
    predicted = needed(scheme, method="improved")
    shown = layers or range(1, scheme.layers + 1)
    for layer in shown:
        run = _curve(name, layer, round(predicted[layer - 1]), settings)
        draw_simulation(axes, run)
    reference = reference_for(scheme.bits_per_symbol)
    ends = [predicted[layer - 1] for layer in shown]
    if layers is None:
        ends.append(uncoded_db(reference))
    ratios = np.linspace(round(min(ends)) - 4.3, max(ends) + 2.5, 80)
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
    """Every layer simulated, beside the paper's formula for it."""
    figure, axes, ratios = simulated_axes(name, settings)
    draw_formulas(axes, error_bounds(name, ebn0_db=ratios, method=method))
    return figure


def draw_formulas(axes: Any, curves: Sequence[LayerBound]) -> None:
    for curve in curves:
        axes.plot(curve.ebn0_db, curve.ber, "--", color=plot.layer_style(curve.layer)["color"])
    axes.plot([], [], "--", color="black", label="the paper's formulas")
    plot.add_legend(axes)


def first_level_figure(name: str, settings: Settings, methods: dict[str, str]) -> Any:
    """Layer 1 simulated, beside the formula of each method; `methods` gives their labels."""
    figure, axes, ratios = simulated_axes(name, settings, [1])
    for index, (method, label) in enumerate(methods.items(), 1):
        curve = error_bounds(name, ebn0_db=ratios, method=method)[0]
        axes.plot(ratios, curve.ber, "--", color=f"C{index}", label=label)
    plot.add_legend(axes)
    return figure


class Sweep:
    """Each layer's Eb/N0 against alpha or delta1: `total` with error propagation, `alone` not."""

    def __init__(self, scheme: Scheme, parameter: str, method: str = "neighbours") -> None:
        self._scheme, self._parameter = scheme, parameter
        self._values = {
            "alpha": np.arange(5, 86, 2.5),
            "delta1": np.arange(0.05, 0.66, 0.025),
        }[parameter].tolist()
        schemes = variants(scheme, parameter, self._values)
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
        return float(np.interp(0, difference[around], self._values[around]))

    def figure(self, title: str, reference: Uncoded | None = None) -> Any:
        xlabel = "alpha (degrees)" if self._parameter == "alpha" else self._parameter
        figure, axes = plot.new_axes(xlabel, "Eb/N0 (dB) for a bit error rate of 1e-5", title=title)
        plot.draw_sweep(axes, self._values, self._total)
        plot.draw_sweep(axes, self._values, self._alone, faint=True)
        axes.plot([], [], ":", color="black", label="without propagation")
        plot.draw_uncoded_level(axes, reference or reference_for(self._scheme.bits_per_symbol), BER)
        plot.add_legend(axes)
        return figure
