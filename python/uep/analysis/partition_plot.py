"""A picture of how a scheme's levels split its constellation."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from ..schemes import Scheme, Slot
from ..schemes.constellation import Points
from ..schemes.geometry import neighbourhood, subsets
from .figure_file import literal

_COLUMNS = 4
_MAX_LABELLED_POINTS = 64


def _marker_area(points: Points) -> float:
    return float(np.clip(1200 / len(points), 2, 70))


def _draw_labels(axes: Any, slot: Slot, points: Points, title: str) -> None:
    axes.scatter(points.real, points.imag, s=_marker_area(points) / 2, color="black")
    if len(points) <= _MAX_LABELLED_POINTS:
        for label, point in enumerate(points):
            axes.annotate(
                f"{label:0{slot.constellation.bits}b}",
                (point.real, point.imag),
                xytext=(0, 4),
                textcoords="offset points",
                ha="center",
                fontsize=9 if len(points) <= 16 else 4.5,
            )
    axes.set_title("\n".join(map(literal, title.split("\n"))), fontsize=9, wrap=True)


def _draw_level(axes: Any, slot: Slot, points: Points, index: int) -> None:
    area = _marker_area(points)
    axes.scatter(points.real, points.imag, s=area / 2, color="0.85")
    classes = subsets(points, slot.widths, index)[0]
    for value, members in enumerate(classes):
        axes.scatter(
            members.real,
            members.imag,
            s=area,
            color=colormaps["tab10"](value % 10),
            marker="os^Dv"[value % 5],
            label=f"{value:0{slot.widths[index]}b}",
        )
    if len(classes) <= 4:
        axes.legend(ncol=4, fontsize=8, loc="lower center", markerscale=0.6, borderaxespad=0.2)
    near = neighbourhood(points, slot.widths, index)
    given = f", after {'0' * sum(slot.widths[:index])}" if index else ""
    axes.set_title(
        f"level {index + 1}{given}\n$d^2$ = {near.squared_distance:.3g}, "
        f"neighbours {near.neighbours:.3g}",
        fontsize=9,
    )


def plot_partitioning(scheme: Scheme) -> Figure:
    """Plot each slot's labelled points, and then the subsets that each level chooses between."""
    panels = [
        (s, index) for s, slot in enumerate(scheme.slots) for index in range(-1, len(slot.levels))
    ]
    columns = min(_COLUMNS, len(panels))
    rows = -(-len(panels) // columns)
    figure = Figure(figsize=(3.1 * columns, 3.4 * rows + 0.3), layout="constrained")
    figure.suptitle(literal(scheme.name))
    reach = 1.3 * max(max(abs(p.real).max(), abs(p.imag).max()) for p in scheme.slot_points)
    for place, (number, index) in enumerate(panels, 1):
        slot, points = scheme.slots[number], scheme.slot_points[number]
        axes = figure.add_subplot(rows, columns, place, aspect="equal")
        axes.set(xlim=(-reach, reach), ylim=(-reach, reach))
        axes.tick_params(labelsize=7)
        axes.axhline(0, color="0.9", linewidth=0.8, zorder=0)
        axes.axvline(0, color="0.9", linewidth=0.8, zorder=0)
        if index < 0:
            prefix = f"slot {number + 1}\n" if len(scheme.slots) > 1 else ""
            _draw_labels(axes, slot, points, f"{prefix}{slot.constellation!r}")
        else:
            _draw_level(axes, slot, points, index)
    return figure
