"""A Qt widget that shows how each layer of a receiver is doing."""

from collections.abc import Callable

from PyQt5 import QtCore, QtWidgets

from ..blocks.status import Status
from .labels import elastic_label, headline
from .layer_table import LayerTable

_REFRESH_MS = 250


class status_panel(QtWidgets.QGroupBox):
    """A Qt widget with a receiver's status, as text and bars.

    It shows lock, Es/N0, echoes and Doppler spread, and each layer's packets, margin and payload.
    `status` is called four times a second; pass a receiver's `status` method.
    """

    def __init__(self, status: Callable[[], Status], *, title: str = "Receiver") -> None:
        super().__init__(title.replace("&", "&&"))
        self._status = status
        self._signal, self._channel, self._notes = (elastic_label() for _ in range(3))
        self._notes.setWordWrap(True)
        self._layers = LayerTable(["quality", "margin", "counts"])
        column = QtWidgets.QVBoxLayout(self)
        column.addWidget(self._signal)
        column.addWidget(self._channel)
        column.addLayout(self._layers)
        column.addWidget(self._notes)
        self.setSizePolicy(QtWidgets.QSizePolicy.Preferred, QtWidgets.QSizePolicy.Fixed)
        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self._refresh)
        self._timer.start(_REFRESH_MS)

    def _refresh(self) -> None:
        status = self._status()
        self._signal.setText(headline(status))
        self._channel.setText(status.channel if status.locked else "")
        self._layers.display(status)
        pictures = [picture.summary for picture in status.pictures[-1:]]
        lines = [status.station_now, *pictures, *status.notes]
        self._notes.setText("\n".join(filter(None, lines)))
