"""The spectrum, the constellation and the echo profile."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PyQt5 import QtGui

from .axes import TEXT, Axes

# Okabe and Ito's palette, whose colours people with a colour deficiency can tell apart.
DECISION_COLOURS = ("#56b4e9", "#e69f00", "#009e73", "#cc79a7", "#f0e442", "#d55e00", "#0072b2")
UNDECIDED_COLOUR = "#8a929c"
_TRACE = QtGui.QColor(DECISION_COLOURS[0])
_SMOOTHING = 0.4
_FLOOR = 1e-16


class SpectrumPlot(Axes):
    """The receiver's input, with the width of the signal shaded."""

    def __init__(self) -> None:
        super().__init__("Spectrum", (-1, 1), (-80, -20))
        self._frequencies: NDArray[np.floating[Any]] = np.zeros(0)
        self._levels_db: NDArray[np.floating[Any]] = np.zeros(0)
        self._symbol_rate = 0.0  # in the unit of the axis

    def display(
        self,
        frequencies: NDArray[np.floating[Any]],
        powers: NDArray[np.floating[Any]] | None,
        symbol_rate: float | None,
        *,
        smoothed: bool = True,
    ) -> None:
        """`frequencies` are in symbol rates. If `smoothed`, it is averaged with those before."""
        if powers is None:
            return
        levels_db = 10 * np.log10(np.maximum(powers, _FLOOR))
        if smoothed and self._levels_db.size:
            levels_db = self._levels_db + _SMOOTHING * (levels_db - self._levels_db)
        self._symbol_rate, unit = 1, "symbol rates"
        if symbol_rate:
            wide = -frequencies[0] * symbol_rate >= 1e6
            self._symbol_rate, unit = symbol_rate / (1e6 if wide else 1e3), "MHz" if wide else "kHz"
        self._frequencies, self._levels_db = frequencies * self._symbol_rate, levels_db
        self.title = f"Spectrum (dBFS against {unit})"
        self.x_range = (self._frequencies[0], -self._frequencies[0])
        self._fit(float(np.percentile(levels_db, 5)), float(levels_db.max()))
        self.update()

    def _fit(self, floor_db: float, peak_db: float) -> None:
        """The scale moves only when it must, so that a change of level can be seen."""
        bottom, top = self.y_range
        if not top - 25 <= peak_db <= top:
            top = 10 * math.ceil((peak_db + 3) / 10)
        floor_db = min(max(floor_db, top - 90), top - 30)
        if not bottom <= floor_db <= bottom + 20:
            bottom = 10 * math.floor((floor_db - 3) / 10)
        self.y_range = (bottom, top)

    def _draw(self, painter: QtGui.QPainter) -> None:
        corners = self.pixels([-self._symbol_rate / 2, self._symbol_rate / 2], self.y_range)
        painter.fillRect(corners.boundingRect(), QtGui.QColor(255, 255, 255, 16))
        painter.setPen(_TRACE)
        painter.drawPolyline(self.pixels(self._frequencies, self._levels_db))


class ConstellationPlot(Axes):
    """Equalised symbols. Those of one colour have the same layer 1 bits, as decoded."""

    square = True

    def __init__(self) -> None:
        super().__init__("Symbols, coloured by layer 1's decision", (-2, 2), (-2, 2))
        self.clear()

    def clear(self) -> None:
        self.display(np.zeros(0, np.complex64), np.zeros(0, np.intc))

    def display(self, symbols: NDArray[np.complex64], decisions: NDArray[np.intc]) -> None:
        self._symbols = symbols
        self._colours = np.where(decisions < 0, -1, decisions % len(DECISION_COLOURS))
        self.update()

    def _draw(self, painter: QtGui.QPainter) -> None:
        size = 2 if min(self.width(), self.height()) < 340 else 3
        for index, colour in enumerate((UNDECIDED_COLOUR, *DECISION_COLOURS), -1):
            chosen = self._symbols[self._colours == index]
            painter.setPen(QtGui.QPen(QtGui.QColor(colour), size))
            painter.drawPoints(self.pixels(chosen.real, chosen.imag))


class EchoPlot(Axes):
    """The power delay profile. Powers and delays are relative to the strongest path."""

    _LEAST_SYMBOLS = 8

    def __init__(self) -> None:
        super().__init__("Echoes", (-self._LEAST_SYMBOLS, self._LEAST_SYMBOLS), (-30, 3))
        self.paths: list[tuple[float, float]] = []
        self._reach = float(self._LEAST_SYMBOLS)

    def display(self, paths: Sequence[Mapping[str, float]], symbol_rate: float | None) -> None:
        """`paths` is the `echoes` of a synchroniser's status."""
        scale, unit = (1e6 / symbol_rate, "\N{MICRO SIGN}s") if symbol_rate else (1, "symbols")
        self.paths = [(path["delay"] * scale, path["power_db"]) for path in paths]
        needed = max([self._LEAST_SYMBOLS, *(1.2 * abs(path["delay"]) for path in paths)])
        # The axis narrows slowly, since weak paths come and go.
        self._reach = max(needed, 0.99 * self._reach)
        reach = scale * 2 ** math.ceil(math.log2(self._reach))
        self.title, self.x_range = f"Echoes (dB against {unit})", (-reach, reach)
        self.update()

    def _draw(self, painter: QtGui.QPainter) -> None:
        painter.setRenderHint(QtGui.QPainter.RenderHint.Antialiasing)
        for delay, power_db in self.paths:
            colour = TEXT if delay == 0 else QtGui.QColor(DECISION_COLOURS[1])
            # A polygon's points are valid only while it lives.
            stem = self.pixels([delay, delay], [self.y_range[0], power_db])
            painter.setPen(QtGui.QPen(colour, 2))
            painter.setBrush(colour)
            painter.drawPolyline(stem)
            painter.drawEllipse(stem[1], 2.5, 2.5)
