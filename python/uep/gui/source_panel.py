"""The top of the window of `uep rx`: frequency, gain, level and the last minute's Es/N0."""

import math
from collections import deque
from collections.abc import Callable
from itertools import groupby
from typing import Any

import numpy as np
from PyQt5 import QtCore, QtGui, QtWidgets

from ..blocks.status import Status
from ..errors import InputError, RunError
from ..radio.remote_control import Reading, RemoteControl
from ..units import format_hertz, parse_hertz
from .axes import Axes
from .labels import elastic_label, plain_label
from .plots import DECISION_COLOURS

_HISTORY_SECONDS = 60


class HistoryPlot(Axes):
    """Es/N0 against the seconds of signal before now. The line has a gap where lock was lost."""

    def __init__(self) -> None:
        super().__init__("Es/N0 in the last minute (dB against s)", (-_HISTORY_SECONDS, 0), (0, 30))
        self.points: deque[tuple[float, float | None]] = deque()

    def add(self, seconds: float, esn0_db: float | None) -> None:
        points = self.points
        if points and seconds == points[-1][0]:
            return
        if points and seconds < points[-1][0]:  # the source was opened again
            points.clear()
        points.append((seconds, esn0_db))
        while points[0][0] < seconds - _HISTORY_SECONDS:
            points.popleft()
        if known := [value for _, value in points if value is not None]:
            self.y_range = (
                5 * math.floor(min(known) / 5 - 0.2),
                5 * math.ceil(max(known) / 5 + 0.2),
            )
        self.update()

    def _draw(self, painter: QtGui.QPainter) -> None:
        painter.setPen(QtGui.QPen(QtGui.QColor(DECISION_COLOURS[2]), 2))
        for locked, stretch in groupby(self.points, lambda point: point[1] is not None):
            if locked:
                seconds, esn0_db = np.array(list(stretch)).T
                line = self.pixels(seconds - self.points[-1][0], esn0_db)
                painter.drawPolyline(line)
                painter.drawPoints(line)  # a stretch may be a single point


class _Setting(QtWidgets.QLineEdit):
    """Shows a value as read back, except while the user types another. Escape gives that up."""

    def __init__(self, name: str, hint: str, apply: Callable[[str], None]) -> None:
        super().__init__()
        self.setObjectName(name)
        self.setToolTip(hint)
        self._apply = apply
        self.returnPressed.connect(self._finish)
        self.editingFinished.connect(self._finish)

    def display(self, text: str, changeable: bool) -> None:
        self.setEnabled(changeable)
        if not self.isModified() and text != self.text():
            self.setText(text)

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == QtCore.Qt.Key.Key_Escape:
            self.setModified(False)
        super().keyPressEvent(event)

    def _finish(self) -> None:
        if self.isModified():
            self.setModified(False)
            self._apply(self.text())


class SourcePanel(QtWidgets.QWidget):
    """Call `display` several times a second."""

    def __init__(self) -> None:
        super().__init__()
        self._control = RemoteControl()
        self._frequency = _Setting(
            "frequency",
            "Such as 915M or 433.92 MHz, then Enter",
            lambda text: self._try(lambda: self._control.set_frequency(parse_hertz(text))),
        )
        self._gain = _Setting(
            "gain",
            "auto, a total in dB, or stages such as LNA=16,VGA=20, then Enter",
            lambda text: self._try(lambda: self._control.set_gain(text)),
        )
        self._level, self._refusal = elastic_label(), elastic_label()
        self._refusal.setWordWrap(True)
        self._refusal.setAlignment(QtCore.Qt.AlignmentFlag.AlignTop)
        self._refusal.setStyleSheet("color: #c8453b")
        self._history = HistoryPlot()
        self._history.setFixedHeight(7 * self.fontMetrics().height())

        grid = QtWidgets.QGridLayout(self)
        grid.setContentsMargins(0, 6, 0, 0)
        row = (plain_label("Frequency"), self._frequency, plain_label("Gain (dB)"), self._gain)
        for column, widget in enumerate(row):
            grid.addWidget(widget, 0, column)
        grid.addWidget(self._level, 1, 0, 1, 4)
        grid.addWidget(self._refusal, 2, 0, 1, 4)
        grid.addWidget(self._history, 0, 4, 3, 1)
        for column, stretch in ((1, 2), (3, 3), (4, 8)):
            grid.setColumnStretch(column, stretch)
        grid.setRowStretch(2, 1)
        self.setSizePolicy(QtWidgets.QSizePolicy.Preferred, QtWidgets.QSizePolicy.Fixed)

    def display(self, control: RemoteControl, status: Status | None) -> None:
        """`status` is None while there is no receiver."""
        self._control, reading = control, control.reading()
        frequency = format_hertz(reading.frequency) if reading.frequency else ""
        self._frequency.display(frequency, reading.is_radio)
        self._gain.display("auto" if reading.automatic_gain else reading.gains, reading.is_radio)
        measured = status.sync if status and status.locked else {}
        self._level.setText(_describe_level(measured.get("level_db"), reading))
        if status:
            self._history.add(reading.seconds, measured.get("esn0_db"))

    def _try(self, change: Callable[[], None]) -> None:
        try:
            change()
            self._refusal.clear()
        except (InputError, RunError) as error:
            self._refusal.setText(f"Refused: {error}")


def _describe_level(level_db: float | None, reading: Reading) -> str:
    level = "Level: no signal" if level_db is None else f"Level {level_db:.1f} dBFS"
    return f"{level}, at a gain of {reading.gains}" if reading.automatic_gain else level
