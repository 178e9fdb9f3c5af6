"""A Qt widget that shows all that a receiver hears."""

from typing import Any

from PyQt5 import QtCore, QtWidgets

from ..blocks.receiver import receiver as Receiver
from ..blocks.status import Status
from .labels import elastic_label, headline
from .layer_table import LayerTable
from .picture_pane import PicturePane
from .plots import ConstellationPlot, EchoPlot, SpectrumPlot
from .polling import PollingView, ReceiverSource

_MOST_NOTES = 2
_WAVEFORMS = {"single": "single carrier"}
_WIDE = 1.7  # width over height, from which the constellation gets a column of its own


class receiver_view(PollingView):
    """A Qt widget with a receiver's picture, spectrum, constellation, echoes, layers and station.

    `receiver` is the block, or a function that returns it (or None while there is none yet). The
    view polls it, so it needs no connection in the flowgraph and never makes the receiver wait.
    Pictures are shown only if the receiver has an `out_dir`. If the receiver has a `symbol_rate`,
    the axes are in hertz and microseconds.

    The picture is made from all layers that have arrived. With `live_picture`, which a check box
    also sets, those that are not being decoded now are left out, as they would be from video.
    """

    def __init__(
        self,
        receiver: ReceiverSource,
        *,
        title: str = "",
        live_picture: bool = False,
    ) -> None:
        super().__init__(receiver, title)
        self._signal, self._channel, self._notes = (elastic_label() for _ in range(3))
        self._notes.setWordWrap(True)
        self._picture = PicturePane(live_picture)
        self._constellation = ConstellationPlot()
        self._spectrum, self._echoes = SpectrumPlot(), EchoPlot()
        self._layers = LayerTable(["quality", "margin", "progress"])

        self._panes = QtWidgets.QGridLayout()
        self._wide: bool | None = None
        self._arrange(wide=True)
        column = QtWidgets.QVBoxLayout(self)
        column.setSpacing(4)
        for label in (self._heading, self._signal, self._channel):
            column.addWidget(label)
        column.addLayout(self._panes, 1)
        column.addLayout(self._layers)
        column.addWidget(self._notes)
        self._display_words(Status())

    def sizeHint(self) -> QtCore.QSize:
        return QtCore.QSize(1100, 560)

    def resizeEvent(self, event: Any) -> None:
        self._arrange(wide=self.width() > _WIDE * self.height())
        super().resizeEvent(event)

    def _arrange(self, *, wide: bool) -> None:
        if wide == self._wide:
            return
        self._wide = wide
        # Each pane's row, column and number of rows; then the columns' and the rows' stretch.
        if wide:
            places = [(0, 0, 2), (0, 1, 2), (0, 2, 1), (1, 2, 1)]
            columns, rows = (10, 9, 9), (3, 2, 0)
        else:
            places = [(0, 0, 3), (0, 1, 1), (1, 1, 1), (2, 1, 1)]
            columns, rows = (4, 3, 0), (9, 4, 4)
        panes = (self._picture, self._constellation, self._spectrum, self._echoes)
        for pane, place in zip(panes, places, strict=True):
            self._panes.removeWidget(pane)
            self._panes.addWidget(pane, *place, 1)
        for index in range(3):
            self._panes.setColumnStretch(index, columns[index])
            self._panes.setRowStretch(index, rows[index])

    def _display(self, receiver: Receiver) -> None:
        if (self.window() or self).isMinimized():
            return
        status, monitor = receiver.status(), receiver._monitor
        self._display_words(status)
        self._layers.display(status)
        self._picture.display(monitor.picture(), status)
        self._spectrum.display(monitor.frequencies, monitor.spectrum(), status.symbol_rate)
        self._echoes.display(status.sync["echoes"] if status.locked else (), status.symbol_rate)
        if status.locked:
            self._constellation.display(*monitor.constellation())
        else:
            self._constellation.clear()

    def _display_words(self, status: Status) -> None:
        station = status.station_now or "no station name has been heard"
        self._heading.setText(station[0].upper() + station[1:])
        self._signal.setText(headline(status))
        waveform = status.sync.get("waveform")
        parts = [_WAVEFORMS.get(f"{waveform}", waveform), status.channel] if status.locked else []
        self._channel.setText("; ".join(filter(None, parts)))
        self._notes.setText("\n".join(status.notes[-_MOST_NOTES:]))
        self._notes.setVisible(bool(status.notes))
