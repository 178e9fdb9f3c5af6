"""Labels that show plain text only, since what comes over the air must not be read as HTML."""

from typing import Any

from PyQt5 import QtCore, QtGui, QtWidgets

from ..blocks.channel_report import describe_esn0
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
    count = status.frames_unknown
    if status.scheme:
        count = status.schemes[-1].frames if status.schemes else status.frames
    frames, carrier = "frame" if count == 1 else "frames", status.sync.get("carrier_offset") or 0
    return (
        f"Locked on {status.scheme or 'an unknown scheme'}: {describe_esn0(status.sync)},"
        f" carrier {round(carrier, 3) + 0:+.1%}, {count:,} {frames}"
    )
