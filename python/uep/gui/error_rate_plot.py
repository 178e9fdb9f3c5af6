"""Each layer's bit error rate against Es/N0: measured points over the theory's curves."""

import math
from collections.abc import Sequence

import numpy as np
from PyQt5 import QtCore, QtGui

from ..simulation import LayerCounts, Point, Simulation
from .axes import BACKGROUND, TEXT, Axes
from .plots import DECISION_COLOURS

_MARK = 3.5  # half a marker's width, in pixels


class ErrorRatePlot(Axes):
    """The vertical axis is the rate's logarithm.

    A point has a bar for its 95% confidence limits. One without errors is a triangle at its upper
    limit.
    """

    def __init__(self) -> None:
        super().__init__("Bit error rate against Es/N0 (dB)", (0, 20), (-6, 0))
        self.points: Sequence[Point] = ()
        self.theory: Simulation | None = None
        self._marks: list[tuple[int, float, float | None, float, float]] = []
        self._now_db: float | None = None
        self.setMinimumSize(300, 200)

    def display(self, points: Sequence[Point], theory: Simulation | None) -> None:
        self.points, self.theory = points, theory
        self._marks = [
            (counts.layer, point.esn0_db, *_logarithms(counts))
            for point in points
            for counts in point.layers
        ]
        ratios = [point.esn0_db for point in (*points, *(theory.points if theory else ()))]
        if ratios:
            self.x_range = (
                2 * math.floor(min(ratios) / 2 - 0.5),
                2 * math.ceil(max(ratios) / 2 + 0.5),
            )
        lowest = [high if rate is None else rate for _, _, rate, _, high in self._marks]
        self.y_range = (math.floor(min([-5.5, *lowest]) - 0.2), 0)
        self.update()

    def mark(self, esn0_db: float | None) -> None:
        """Draw an upright line at the present Es/N0, if there is one."""
        if esn0_db != self._now_db:
            self._now_db = esn0_db
            self.update()

    def _y_labels(self, most: float) -> dict[float, str]:
        return {power: f"1e{power}" if power else "1" for power in range(int(self.y_range[0]), 1)}

    def _draw(self, painter: QtGui.QPainter) -> None:
        painter.setRenderHint(QtGui.QPainter.RenderHint.Antialiasing)
        if self._now_db is not None:
            painter.setPen(QtGui.QPen(TEXT, 1, QtCore.Qt.PenStyle.DotLine))
            painter.drawPolyline(self.pixels([self._now_db] * 2, self.y_range))
        curves = (
            {layer: self.theory.curve(layer) for layer in self.theory.layers} if self.theory else {}
        )
        for layer, curve in curves.items():
            ratios, rates = [point.esn0_db for point, _ in curve], [each.ber for _, each in curve]
            painter.setPen(QtGui.QPen(layer_colour(layer), 1))
            painter.drawPolyline(self.pixels(ratios, np.log10(rates)))
        for layer, esn0_db, rate, low, high in self._marks:
            # A polygon's points are valid only while it lives.
            places = self.pixels([esn0_db] * 3, [low, high, rate or 0])
            painter.setPen(QtGui.QPen(layer_colour(layer), 1.5))
            painter.setBrush(BACKGROUND if rate is None else layer_colour(layer))
            if rate is None:
                corners = ((-_MARK, -_MARK), (_MARK, -_MARK), (0, _MARK))
                painter.drawPolygon(
                    QtGui.QPolygonF([places[1] + QtCore.QPointF(*x) for x in corners])
                )
            else:
                painter.drawLine(places[0], places[1])
                painter.drawEllipse(places[2], _MARK, _MARK)
        self._draw_legend(painter, sorted({*curves, *(mark[0] for mark in self._marks)}))

    def _draw_legend(self, painter: QtGui.QPainter, layers: Sequence[int]) -> None:
        """It stands in the lower left corner, which falling curves leave free."""
        line = self.fontMetrics().height()
        for row, layer in enumerate(reversed(layers)):
            painter.setPen(layer_colour(layer))
            painter.drawText(
                self._area.bottomLeft() + QtCore.QPointF(8, -8 - row * line), f"Layer {layer}"
            )


def layer_colour(layer: int) -> QtGui.QColor:
    return QtGui.QColor(DECISION_COLOURS[(layer - 1) % len(DECISION_COLOURS)])


def _logarithms(counts: LayerCounts) -> tuple[float | None, float, float]:
    """Of the rate, or None if there were no errors, and of its two limits."""
    low, high = (math.log10(max(limit, 1e-30)) for limit in counts.ber_interval)
    return math.log10(counts.ber) if counts.ber else None, low, high
