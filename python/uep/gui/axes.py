"""The frame, grid and labels that the receiver's plots share."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PyQt5 import QtCore, QtGui, QtWidgets

Range = tuple[float, float]

BACKGROUND, TEXT, GRID = (QtGui.QColor(name) for name in ("#14181d", "#c5ccd6", "#2c333c"))
_ALIGN = QtCore.Qt.AlignmentFlag


class Axes(QtWidgets.QWidget):
    """A plot. A subclass sets the title and the ranges, and draws its data in `_draw`."""

    square = False

    def __init__(self, title: str, x_range: Range, y_range: Range) -> None:
        super().__init__()
        self.title, self.x_range, self.y_range = title, x_range, y_range
        self._area = QtCore.QRectF()
        font = self.font()
        font.setPointSizeF(0.9 * QtGui.QFontInfo(font).pointSizeF())
        self.setFont(font)
        self.setMinimumSize(150, 80)
        self.setAttribute(QtCore.Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def _draw(self, painter: QtGui.QPainter) -> None:
        raise NotImplementedError

    def _y_labels(self, most: float) -> dict[float, str]:
        """The values at which the grid has a row, and their labels. About `most` rows fit."""
        return {value: f"{value:g}" for value in _ticks(self.y_range, most)}

    def pixels(self, x: ArrayLike, y: ArrayLike) -> QtGui.QPolygonF:
        """The widget coordinates of these points. Those far outside the plot are clipped."""
        area = self._area
        places = np.column_stack(
            [
                area.left() + area.width() * _fraction(x, self.x_range),
                area.bottom() - area.height() * _fraction(y, self.y_range),
            ]
        )
        polygon = QtGui.QPolygonF(len(places))
        if len(places):
            memory: Any = polygon.data()
            memory.setsize(places.nbytes)
            np.frombuffer(memory, np.float64)[:] = places.ravel()
        return polygon

    def paintEvent(self, event: QtGui.QPaintEvent | None) -> None:
        line = self.fontMetrics().height()
        margins = (self.fontMetrics().horizontalAdvance("-100") + 8, line + 8, -12, -line - 5)
        area = QtCore.QRectF(self.rect()).adjusted(*margins)
        if self.square:
            centre, side = area.center(), min(area.width(), area.height())
            area.setSize(QtCore.QSizeF(side, side))
            area.moveCenter(centre)
        self._area = area
        with QtGui.QPainter(self) as painter:
            painter.fillRect(self.rect(), BACKGROUND)
            painter.setPen(TEXT)
            painter.drawText(8, line, self.title)
            self._draw_grid(painter, line)
            painter.setClipRect(area)
            self._draw(painter)

    def _draw_grid(self, painter: QtGui.QPainter, line: int) -> None:
        area = self._area
        xs = list(_ticks(self.x_range, area.width() / (4 * line)))
        ys = self._y_labels(area.height() / ((4 if self.square else 1.3) * line))
        columns = [point.x() for point in self.pixels(xs, np.zeros(len(xs)))]
        rows = [point.y() for point in self.pixels(np.zeros(len(ys)), list(ys))]
        for value, x in zip(xs, columns, strict=True):
            box = QtCore.QRectF(x - 50, area.bottom() + 2, 100, line)
            painter.drawText(box, _ALIGN.AlignCenter, f"{value:g}")
        for label, y in zip(ys.values(), rows, strict=True):
            box = QtCore.QRectF(0, y - line / 2, area.left() - 4, line)
            painter.drawText(box, _ALIGN.AlignRight, label)
        painter.setPen(GRID)
        painter.drawRect(area)
        for x in columns:
            painter.drawLine(QtCore.QLineF(x, area.top(), x, area.bottom()))
        for y in rows:
            painter.drawLine(QtCore.QLineF(area.left(), y, area.right(), y))


def _fraction(values: ArrayLike, limits: Range) -> NDArray[np.float64]:
    low, high = limits
    return np.nan_to_num((np.asarray(values, np.float64) - low) / (high - low), nan=-1).clip(-1, 2)


def _ticks(limits: Range, most: float) -> Iterator[float]:
    """Multiples of 1, 2 or 5 times a power of ten, with at most `most` steps between them."""
    low, high = limits
    least = (high - low) / max(most, 3)
    decade = 10.0 ** math.floor(math.log10(least))
    step = next(decade * factor for factor in (1, 2, 5, 10, 20) if decade * factor >= least)
    return (index * step for index in range(math.ceil(low / step), math.floor(high / step) + 1))
