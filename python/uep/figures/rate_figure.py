"""Draws measured error rates over their simulated curves and their bounds."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ..analysis.bounds import LayerBound, error_bounds
from ..analysis.curve_plot import BESIDE, RATE_NAMES, layer_style, new_axes
from ..analysis.figure_file import literal
from ..analysis.snr import HIGHEST_DB, LOWEST_DB, rate_db
from .curves import SHORT_SIMULATION, Curve, CurveSet, rate_and_limits

_AXIS_NAMES = {"ebn0_db": "$E_b/N_0$ (dB)", "esn0_db": "$E_s/N_0$ (dB)"}
_MARKERS = "osD^PX*hp<>"
_MARKER_SIZE = 4.5
_LINES = ("-", "-.", (0, (6, 1.5, 1, 1.5, 1, 1.5)), (0, (9, 2)))
# The axis goes on for this long after the last point with errors. A sweep can go on for far longer.
_ERROR_FREE_DB = 5
_LEGEND_LETTERS = 30


class RateFigure:
    """The `figure` of a `CurveSet`, and `notes` on what it leaves out.

    Each layer of each scheme has a colour, and each source a marker or a kind of line. If only one
    source is measured, the markers tell the layers apart instead, also in a print without colours.
    """

    def __init__(self, curves: CurveSet, axis: str, rate: str) -> None:
        self._axis, self._rate, self._curves = axis, rate, curves
        measured = [curve for curve in curves.curves if curve.kind == "measured"]
        simulated = [curve for curve in curves.curves if curve.kind != "measured"]
        self.figure, self._axes = new_axes(_AXIS_NAMES[axis], RATE_NAMES[rate], log=True)
        self._legend: dict[str, Line2D] = {}
        markers = dict(zip(dict.fromkeys(each.source for each in measured), cycle(_MARKERS)))
        self._markers_by_layer = len(markers) == 1
        self._colours = self._choose_colours()
        self.notes: list[str] = []

        self._span = self._choose_span(measured or simulated)
        lines = dict(zip(dict.fromkeys(each.source for each in simulated), cycle(_LINES)))
        for curve in measured:
            marker = markers[curve.source]
            self._draw_points(curve, self._marker_of(curve.layer) or marker)
            label = f"measured: {curve.source}"
            self._explain(label, marker=marker, markersize=_MARKER_SIZE, linestyle="none")
        for curve in simulated:
            self._draw_line(curve, lines[curve.source], with_points=not measured)
        for bound, colour in self._bounds():
            style = {"linestyle": ":" if bound.kind == "approximation" else "--", "linewidth": 0.9}
            rates = np.maximum(getattr(bound, rate), np.finfo(float).tiny)
            self._axes.plot(getattr(bound, axis), rates, color=colour, **style)
            self._explain("union bound" if bound.kind == "bound" else bound.kind, **style)
        self._finish()

    def _choose_colours(self) -> dict[tuple[int | None, int], str]:
        names = {(each.identity, each.layer): each.scheme for each in self._curves.curves}
        schemes = list(dict.fromkeys(identity for identity, _ in names))
        colours = {}
        for index, key in enumerate(sorted(names, key=lambda k: (schemes.index(k[0]), k[1]))):
            colours[key] = f"C{index % 10}" if schemes[1:] else layer_style(key[1])["color"]
            label = f"{names[key]}, layer {key[1]}" if schemes[1:] else f"layer {key[1]}"
            marker = self._marker_of(key[1])
            style = {"marker": marker, "markersize": _MARKER_SIZE} if marker else {"linewidth": 4}
            self._explain(label, color=colours[key], **style)
        return colours

    def _marker_of(self, layer: int) -> str | None:
        return layer_style(layer)["marker"] if self._markers_by_layer else None

    def _values(self, curve: Curve) -> Any:
        """Four rows: the signal-to-noise ratios, the rates, and their lower and upper limits."""
        rows = [(getattr(p, self._axis), *rate_and_limits(c, self._rate)) for p, c in curve.points]
        return np.array(rows).reshape(-1, 4).T

    def _choose_span(self, chief: Sequence[Curve]) -> tuple[float, float]:
        ratios, rates, _, _ = np.hstack([self._values(curve) for curve in chief])
        last = min(ratios.max(), ratios[rates > 0].max(initial=ratios.min()) + _ERROR_FREE_DB)
        # Every curve keeps its first point without errors, and a measured one its theory.
        starts = [ratios.min()]
        for curve in chief:
            own, own_rates, _, _ = self._values(curve)
            last = max([last, *own[own_rates == 0][:1]])
            if curve.reference and curve.reference.points:
                theory, theory_rates, _, _ = self._values(curve.reference)
                starts += [*theory[theory_rates >= max(own_rates.max(), 1e-2)][-1:]]
        if beyond := len(set(ratios[ratios > math.ceil(last + 0.5)])):
            self.notes.append(
                f"{beyond} more points, up to {ratios.max():.1f} dB, had no errors and lie beyond "
                "the figure's right edge"
            )
        return math.floor(min(starts) - 0.5), math.ceil(last + 0.5)

    def _draw_points(self, curve: Curve, marker: str, size: float = _MARKER_SIZE) -> None:
        ratios, rates, low, high = self._values(curve)
        seen, colour = rates > 0, self._colours[curve.identity, curve.layer]
        style = {"marker": marker, "markersize": size, "linestyle": "none", "color": colour}
        style |= {"elinewidth": 0.8, "capsize": 2}
        bars = abs(np.array([low, high]) - rates)[:, seen]
        if seen.any():
            self._axes.errorbar(ratios[seen], rates[seen], bars, zorder=3, **style)
        # The upper limits that follow a curve's first say little more, so they are faint.
        is_first = ~seen & np.append(True, seen[:-1])
        for chosen, alpha in (is_first, 1), (~seen & ~is_first, 0.3):
            if chosen.any():
                # Layers often share an upper limit, so each one's arrow has a length of its own.
                arrows = high[chosen] * (1 - 0.72**curve.layer)
                hollow = {"markerfacecolor": "none", "alpha": alpha, **style}
                self._axes.errorbar(ratios[chosen], high[chosen], arrows, uplims=True, **hollow)

    def _draw_line(self, curve: Curve, line: Any, *, with_points: bool) -> None:
        ratios, rates, _, _ = self._values(curve)
        style = {"linestyle": line, "linewidth": 1.2}
        colour = self._colours[curve.identity, curve.layer]
        self._axes.plot(ratios[rates > 0], rates[rates > 0], color=colour, **style)
        if with_points or np.count_nonzero(rates) < 2:
            self._draw_points(curve, "o", 2.5)
        is_saved = curve.source != SHORT_SIMULATION
        self._explain(f"simulated: {curve.source}" if is_saved else "simulated", **style)

    def _bounds(self) -> Iterator[tuple[LayerBound, str]]:
        """They hold in Gaussian noise, so they go with the theory's curves alone."""
        wanted = {(c.identity, c.layer) for c in self._curves.curves if c.kind == "theory"}
        for identity, scheme in self._curves.schemes.items():
            if not any(identity == each for each, _ in wanted):
                continue
            offset = rate_db(scheme) if self._axis == "ebn0_db" else 0
            ratios = np.clip(np.linspace(*self._span, 120) + offset, LOWEST_DB, HIGHEST_DB)
            for bound in error_bounds(scheme, esn0_db=ratios):
                if (identity, bound.layer) not in wanted:
                    continue
                if bound.kind == "none":
                    self.notes.append(
                        f"layer {bound.layer} of {scheme.name} has no bound: {bound.note}"
                    )
                else:
                    yield bound, self._colours[identity, bound.layer]

    def _explain(self, label: str, **style: Any) -> None:
        self._legend.setdefault(label, Line2D([], [], **{"color": "0.2", **style}))

    def _finish(self) -> None:
        ratios, rates, _, high = np.hstack([self._values(curve) for curve in self._curves.curves])
        shown = np.where(rates > 0, rates, high)[ratios <= self._span[1]]
        bottom = 10.0 ** math.floor(math.log10(shown.min(initial=1e-3) / 3))
        self._axes.set(xlim=self._span, ylim=(bottom, 1.3 if self._rate == "wer" else 1))
        self._axes.xaxis.set_major_locator(MaxNLocator(12, steps=[1, 2, 5, 10]))
        self._axes.grid(which="minor", axis="y", alpha=0.1)
        if any(each.has_yerr for each in self._axes.containers):
            self._explain("95% confidence limits", marker="|", markersize=10, linestyle="none")
        if not rates.all():
            arrow = {"marker": r"$\downarrow$", "markersize": 8, "markeredgewidth": 0.1}
            self._explain("no errors: upper limit", linestyle="none", **arrow)
        labels = [legend_text(label) for label in self._legend]
        self._axes.legend(self._legend.values(), labels, **BESIDE)


def legend_text(label: str) -> str:
    """`label` as plain text, in lines short enough to leave the axes their room."""
    lines = textwrap.wrap(label, _LEGEND_LETTERS, max_lines=4, placeholder="...")
    # Matplotlib leaves out a label that begins with an underscore.
    return " " * label.startswith("_") + "\n".join(map(literal, lines))
