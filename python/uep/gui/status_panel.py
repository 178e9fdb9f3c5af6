"""A Qt widget that shows how each layer of a receiver is doing."""

from collections.abc import Callable

from PyQt5 import QtCore, QtWidgets

from ..blocks.status import LayerStatus, Status

_REFRESH_MS = 250
_GOOD, _FADING, _LOST = "#2e9e5b", "#e0a020", "#c8453b"


def _label(text: str = "") -> QtWidgets.QLabel:
    """File names come over the air, so they are never rich text."""
    label = QtWidgets.QLabel(text)
    label.setTextFormat(QtCore.Qt.TextFormat.PlainText)
    return label


def _elastic_label() -> QtWidgets.QLabel:
    """One whose text cannot stretch the window."""
    label = _label()
    label.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Preferred)
    return label


class _Row:
    def __init__(self, number: int) -> None:
        self._bar = QtWidgets.QProgressBar()
        self._margin, self._counts, self._payload = _label(), _label(), _elastic_label()
        self._bar.setFixedWidth(100)
        self.widgets = [
            _label(f"Layer {number}"),
            self._bar,
            self._margin,
            self._counts,
            self._payload,
        ]

    def show(self, layer: LayerStatus, locked: bool) -> None:
        quality = layer.quality if locked else 0.0
        colour = _GOOD if quality > 0.99 else _FADING if quality > 0.01 else _LOST
        self._bar.setValue(round(100 * quality))
        self._bar.setStyleSheet(
            f"QProgressBar {{ border: 2px solid {colour}; text-align: center }}"
            f"QProgressBar::chunk {{ background: {colour} }}"
        )
        self._margin.setText(f"margin {layer.margin if locked else '-'}")
        self._counts.setText(f"{layer.packets_ok:,} good, {layer.packets_lost:,} lost")
        self._payload.setText(layer.summary)


class status_panel(QtWidgets.QGroupBox):
    """Lock, Es/N0, echoes, Doppler spread, and each layer's good packets, margin and payload.

    `status` is called four times a second; pass a receiver's `status` method.
    """

    def __init__(self, status: Callable[[], Status], *, title: str = "Receiver") -> None:
        super().__init__(title.replace("&", "&&"))
        self._status = status
        self._rows: list[_Row] = []
        self._signal, self._channel, self._notes = (_elastic_label() for _ in range(3))
        self._notes.setWordWrap(True)
        self._grid = QtWidgets.QGridLayout()
        self._grid.setColumnMinimumWidth(2, 110)
        self._grid.setColumnMinimumWidth(3, 140)
        self._grid.setColumnMinimumWidth(4, 200)
        self._grid.setColumnStretch(4, 1)
        column = QtWidgets.QVBoxLayout(self)
        column.addWidget(self._signal)
        column.addWidget(self._channel)
        column.addLayout(self._grid)
        column.addWidget(self._notes)
        self.setSizePolicy(QtWidgets.QSizePolicy.Preferred, QtWidgets.QSizePolicy.Fixed)
        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self._refresh)
        self._timer.start(_REFRESH_MS)

    def _refresh(self) -> None:
        status = self._status()
        self._signal.setText(_headline(status))
        self._channel.setText(status.channel if status.locked else "")
        for index in range(len(self._rows), len(status.layers)):
            self._rows.append(_Row(index + 1))
            for column, widget in enumerate(self._rows[index].widgets):
                self._grid.addWidget(widget, index, column)
        for number, row in enumerate(self._rows, 1):
            row.show(status.layer(number), status.locked)
        pictures = [picture.summary for picture in status.pictures[-1:]]
        self._notes.setText("\n".join(filter(None, [status.station, *pictures, *status.notes])))


def _headline(status: Status) -> str:
    if not status.locked:
        return "Searching for a signal"
    esn0_db, carrier = (status.sync.get(key) or 0 for key in ("esn0_db", "carrier_offset"))
    return (
        f"Locked on {status.scheme or 'an unknown scheme'}: Es/N0 {esn0_db:.1f} dB,"
        f" carrier {carrier:+.1%}, {status.frames:,} frames"
    )
