"""Labels for words that come over the air, and so are never rich text."""

from PyQt5 import QtCore, QtWidgets

from ..blocks.status import Status


def plain_label(text: str = "") -> QtWidgets.QLabel:
    label = QtWidgets.QLabel(text)
    label.setTextFormat(QtCore.Qt.TextFormat.PlainText)
    return label


def elastic_label() -> QtWidgets.QLabel:
    """One whose text cannot stretch the window."""
    label = plain_label()
    label.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Preferred)
    return label


def headline(status: Status) -> str:
    if not status.locked:
        return "Searching for a signal"
    esn0_db, carrier = (status.sync.get(key) or 0 for key in ("esn0_db", "carrier_offset"))
    return (
        f"Locked on {status.scheme or 'an unknown scheme'}: Es/N0 {esn0_db:.1f} dB,"
        f" carrier {round(carrier, 3) + 0:+.1%}, {status.frames:,} frames"
    )
