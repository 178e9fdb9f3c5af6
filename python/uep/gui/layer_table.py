"""A table with a row for each layer of a receiver."""

from collections.abc import Sequence

from PyQt5 import QtWidgets

from ..blocks.status import LayerStatus, Status, quality_colour
from .labels import elastic_label, plain_label

_PROGRESS = "#6fa8dc"
_LEAST_WIDTHS = {"margin": 118, "counts": 140, "payload": 120}


class _Bar(QtWidgets.QProgressBar):
    def __init__(self, name: str, words: str) -> None:
        super().__init__()
        self.setObjectName(name)
        self.setFormat(words)
        self.setFixedSize(self.fontMetrics().horizontalAdvance("100% received") + 16, 20)
        self._colour = ""

    def display(self, percent: int, colour: str) -> None:
        self.setValue(percent)
        if colour != self._colour:  # a style sheet is slow to apply
            self._colour = colour
            self.setStyleSheet(
                f"QProgressBar {{ border: 2px solid {colour}; text-align: center }}"
                f"QProgressBar::chunk {{ background: {colour} }}"
            )


class _Row:
    def __init__(self) -> None:
        self._quality = _Bar("quality", "%p% good")
        self._progress = _Bar("progress", "%p% received")
        self._margin, self._counts, self._payload = plain_label(), plain_label(), elastic_label()
        self.cells = {
            "quality": self._quality,
            "margin": self._margin,
            "counts": self._counts,
            "progress": self._progress,
            "payload": self._payload,
        }

    def display(self, layer: LayerStatus, locked: bool) -> None:
        quality = layer.quality if locked else 0.0
        self._quality.display(round(100 * quality), quality_colour(quality))
        self._margin.setText(f"margin {layer.margin if locked else '-'}")
        packets = f"{layer.packets_ok:,} good, {layer.packets_lost:,} lost"
        only_test = layer.bits and not (layer.packets_ok or layer.packets_lost)
        self._counts.setText(f"{layer.bit_errors:,} bits wrong" if only_test else packets)
        # The last file is an unfinished one, if any is. A stream has no size, and so no progress.
        self._progress.display(layer.files[-1].percent if layer.files else 0, _PROGRESS)
        self._progress.setTextVisible(bool(layer.files))
        self._payload.setText(layer.summary)


class LayerTable(QtWidgets.QGridLayout):
    """`columns` are among quality, margin, counts and progress. The payload follows them."""

    def __init__(self, columns: Sequence[str]) -> None:
        super().__init__()
        self._columns = [*columns, "payload"]
        self._rows: list[_Row] = []
        for column, name in enumerate(self._columns, 1):
            self.setColumnMinimumWidth(column, _LEAST_WIDTHS.get(name, 0))
        self.setColumnStretch(len(self._columns), 1)
        self.setVerticalSpacing(3)

    def display(self, status: Status) -> None:
        for index in range(len(self._rows), len(status.layers)):
            self._rows.append(row := _Row())
            self.addWidget(plain_label(f"Layer {index + 1}"), index, 0)
            for column, name in enumerate(self._columns, 1):
                self.addWidget(row.cells[name], index, column)
        for number, row in enumerate(self._rows, 1):
            row.display(status.layer(number), status.locked)
