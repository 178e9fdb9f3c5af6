"""Labels that show plain text only, since what comes over the air must not be read as HTML."""

from typing import Any

from PyQt5 import QtCore, QtGui, QtWidgets

from ..blocks.status import Status


class _Label(QtWidgets.QLabel):
    """Ends a line that does not fit with an ellipsis."""

    def paintEvent(self, event: Any) -> None:
        if self.wordWrap():
            return super().paintEvent(event)
        words = self.fontMetrics().elidedText(
            self.text(), QtCore.Qt.TextElideMode.ElideRight, self.width() + 1
        )
        with QtGui.QPainter(self) as painter:
            painter.drawText(self.rect(), int(self.alignment()), words)


def plain_label(text: str = "") -> QtWidgets.QLabel:
    label = _Label(text)
    label.setTextFormat(QtCore.Qt.TextFormat.PlainText)
    return label


def elastic_label() -> QtWidgets.QLabel:
    """A plain label whose text cannot widen the window."""
    label = plain_label()
    label.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Preferred)
    return label


def headline(status: Status) -> str:
    if not status.locked:
        return "Searching for a signal"
    esn0_db, carrier = (status.sync.get(key) or 0 for key in ("esn0_db", "carrier_offset"))
    frames = "frame" if status.frames == 1 else "frames"
    return (
        f"Locked on {status.scheme or 'an unknown scheme'}: Es/N0 {esn0_db:.1f} dB,"
        f" carrier {round(carrier, 3) + 0:+.1%}, {status.frames:,} {frames}"
    )
