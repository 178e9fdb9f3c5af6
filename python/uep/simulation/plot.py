"""Plots of simulated error rates."""

from __future__ import annotations

import textwrap
from typing import Any

import numpy as np

from ..analysis.curve_plot import (
    AXIS_NAMES,
    RATE_NAMES,
    add_legend,
    draw_predictions,
    layer_style,
    new_axes,
)
from ..analysis.figure_file import literal
from ..schemes import Scheme
from .results import Simulation


def draw_simulation(axes: Any, simulation: Simulation, *, axis: str = "ebn0_db") -> None:
    """Bit error rates with their confidence intervals. Points without errors are left out."""
    if simulation.link:
        _draw_curves(axes, simulation, axis, "real receiver")
        hollow = {"linestyle": "--", "markerfacecolor": "white", "alpha": 0.7}
        _draw_curves(axes, simulation.perfect, axis, "perfect receiver", **hollow)
    else:
        _draw_curves(axes, simulation, axis, "simulated")


def _draw_curves(axes: Any, simulation: Simulation, axis: str, name: str, **style: Any) -> None:
    for layer in simulation.layers:
        curve = [(point, counts) for point, counts in simulation.curve(layer) if counts.bit_errors]
        if curve:
            rates = np.array([counts.ber for _, counts in curve])
            limits = np.array([counts.ber_interval for _, counts in curve]).T
            axes.errorbar(
                [getattr(point, axis) for point, _ in curve],
                rates,
                abs(limits - rates),
                markersize=4,
                linewidth=1.2,
                elinewidth=0.6,
                label=f"layer {layer}, {name}",
                **layer_style(layer),
                **style,
            )


def plot_simulation(simulation: Simulation, scheme: Scheme, *, axis: str = "ebn0_db") -> Any:
    """The simulated rates and, in Gaussian noise, the predictions for the same `scheme`."""
    figure, axes = new_axes(AXIS_NAMES[axis], RATE_NAMES["ber"], log=True)
    lines = textwrap.wrap(f"{simulation.scheme}, {simulation.channel}", 56)
    axes.set_title("\n".join(map(literal, lines)), fontsize="medium" if lines[1:] else "large")
    points = simulation.points + simulation.perfect_points
    rates = [c.ber for point in points for c in point.layers if c.bit_errors]
    axes.set_ylim(min([*rates, 1e-5]) / 10, 1)
    draw_simulation(axes, simulation, axis=axis)
    if simulation.fading is None and simulation.link is None:
        ratios = [getattr(point, axis) for point in simulation.points]
        span = (min(ratios) - 1, max(ratios) + 1)
        draw_predictions(axes, scheme, span, axis=axis, layers=simulation.layers)
    add_legend(axes)
    return figure
