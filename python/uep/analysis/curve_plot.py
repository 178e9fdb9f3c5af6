"""Plots of predicted error rates and required SNRs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..schemes import Scheme
from .bounds import LayerBound, Requirement, error_bounds
from .figure_file import literal
from .pairwise import Floats
from .snr import HIGHEST_DB, LOWEST_DB, rate_db
from .uncoded import Uncoded, reference_for

AXIS_NAMES = {"ebn0_db": "Eb/N0 (dB)", "esn0_db": "Es/N0 (dB)"}
RATE_NAMES = {"ber": "bit error rate", "wer": "word error rate"}
BESIDE = {"loc": "upper left", "bbox_to_anchor": (1, 1), "fontsize": "small", "frameon": False}
_MARKERS = "osD^v<>pPXh*"


def new_axes(xlabel: str, ylabel: str, *, log: bool = False, title: str = "") -> tuple[Any, Any]:
    """Return (figure, axes) of a new Matplotlib figure that needs no display."""
    figure = Figure(figsize=(7.2, 4.4), layout="constrained")
    axes = figure.subplots()
    axes.set(xlabel=xlabel, ylabel=ylabel, yscale="log" if log else "linear")
    axes.set_title(literal(title))
    axes.grid(alpha=0.3)
    return figure, axes


def add_legend(axes: Any) -> None:
    """Put the legend beside the axes, where it hides no curve."""
    if axes.get_legend_handles_labels()[0]:
        axes.legend(**BESIDE)


def layer_style(layer: int) -> dict[str, Any]:
    return {"color": f"C{(layer - 1) % 10}", "marker": _MARKERS[layer - 1]}


def draw_bounds(
    axes: Any, curves: Iterable[LayerBound], *, axis: str = "ebn0_db", rate: str = "ber"
) -> None:
    """Draw each layer's curve: dashed if it is a bound, and dotted if it is an approximation."""
    for curve in curves:
        if curve.kind != "none":
            axes.plot(
                getattr(curve, axis),
                np.maximum(getattr(curve, rate), np.finfo(float).tiny),
                ":" if curve.kind == "approximation" else "--",
                color=layer_style(curve.layer)["color"],
                label=f"layer {curve.layer}, {curve.kind}",
            )


def draw_uncoded(axes: Any, reference: Uncoded, ratios: Floats, axis: str = "ebn0_db") -> None:
    ebn0_db = ratios - (10 * np.log10(reference.bits) if axis == "esn0_db" else 0)
    label = f"uncoded {reference.name}"
    axes.plot(ratios, reference.ber(ebn0_db), color="0.5", linewidth=1, label=label)


def draw_predictions(
    axes: Any,
    scheme: Scheme,
    span: tuple[float, float],
    *,
    axis: str = "ebn0_db",
    rate: str = "ber",
    layers: Iterable[int] | None = None,
    **options: str,
) -> None:
    """Draw the layers' `error_bounds` over `span`, in dB, and for a BER the uncoded curve."""
    margin = abs(rate_db(scheme))
    first, last = np.clip(span, LOWEST_DB + margin, HIGHEST_DB - margin)
    ratios = np.linspace(first, last, 70)
    curves = error_bounds(scheme, **{axis: ratios}, **options)  # type: ignore[arg-type]
    shown = curves if layers is None else [curves[layer - 1] for layer in layers]
    draw_bounds(axes, shown, axis=axis, rate=rate)
    if rate == "ber":
        draw_uncoded(axes, reference_for(scheme.bits_per_symbol), ratios, axis)


def draw_sweep(
    axes: Any,
    values: Sequence[float],
    requirements: Sequence[Sequence[Requirement]],
    *,
    faint: bool = False,
) -> None:
    """Draw each layer's required Eb/N0 against the `values` of a constellation's parameter."""
    for row in zip(*requirements, strict=True):
        needed = np.array([each.ebn0_db for each in row], dtype=float)
        style = layer_style(row[0].layer)
        if faint:
            axes.plot(values, needed, ":", color=style["color"])
        else:
            axes.plot(values, needed, markersize=3, label=f"layer {row[0].layer}", **style)


def draw_uncoded_level(axes: Any, reference: Uncoded, ber: float) -> None:
    if (needed := reference.ebn0_db(ber)) is not None:
        axes.axhline(needed, color="0.5", linewidth=1, label=f"uncoded {reference.name}")
