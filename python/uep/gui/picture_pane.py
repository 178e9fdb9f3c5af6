"""The picture that a receiver has heard, from as many layers as it has."""

from concurrent.futures import Future, ThreadPoolExecutor
from itertools import takewhile

from PyQt5 import QtCore, QtGui, QtWidgets

from ..blocks.status import Status
from ..pictures.keeper import ReceivedPicture
from .axes import BACKGROUND, TEXT
from .labels import elastic_label

_LONGEST_SIDE = 1600  # bounds the memory that a picture's versions take
_LEAST_QUALITY = 0.5  # where a layer's margin is 0 dB
_CENTRED = QtCore.Qt.AlignmentFlag.AlignCenter


class _Canvas(QtWidgets.QWidget):
    """Shows an image, scaled to fit, or a line of text in its place."""

    def __init__(self) -> None:
        super().__init__()
        self.content: QtGui.QImage | str = ""
        self._scaled: QtGui.QPixmap | None = None
        self.setMinimumSize(150, 120)
        self.setSizePolicy(QtWidgets.QSizePolicy.Expanding, QtWidgets.QSizePolicy.Expanding)

    def display(self, content: QtGui.QImage | str) -> None:
        if content is not self.content:
            self.content, self._scaled = content, None
            self.update()

    def resizeEvent(self, event: QtGui.QResizeEvent | None) -> None:
        self._scaled = None

    def paintEvent(self, event: QtGui.QPaintEvent | None) -> None:
        with QtGui.QPainter(self) as painter:
            painter.fillRect(self.rect(), BACKGROUND)
            if isinstance(self.content, str):
                painter.setPen(TEXT)
                painter.drawText(self.rect(), _CENTRED, self.content)
                return
            ratio = self.devicePixelRatioF()
            if self._scaled is None:
                self._scaled = QtGui.QPixmap.fromImage(
                    self.content.scaled(
                        round(ratio * self.width()),
                        round(ratio * self.height()),
                        QtCore.Qt.AspectRatioMode.KeepAspectRatio,
                        QtCore.Qt.TransformationMode.SmoothTransformation,
                    )
                )
                self._scaled.setDevicePixelRatio(ratio)
            left = (self.width() - self._scaled.width() / ratio) / 2
            top = (self.height() - self._scaled.height() / ratio) / 2
            painter.drawPixmap(QtCore.QPointF(left, top), self._scaled)


class PicturePane(QtWidgets.QWidget):
    """Shows the picture. If `live`, it leaves out the layers that are not being decoded now."""

    def __init__(self, live: bool) -> None:
        super().__init__()
        self.canvas, self._caption = _Canvas(), elastic_label()
        self.live = QtWidgets.QCheckBox("Live")
        self.live.setChecked(live)
        self.live.setToolTip("Use only the layers that are being decoded now, as video would")
        grid = QtWidgets.QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self.canvas, 0, 0, 1, 2)
        grid.addWidget(self._caption, 1, 0)
        grid.addWidget(self.live, 1, 1)
        grid.setColumnStretch(0, 1)
        # Decoding a large picture takes long enough to freeze the window, so a thread does it.
        self._decoder = ThreadPoolExecutor(1, "uep picture")
        self._identifier = b""
        self._versions: dict[int, Future[QtGui.QImage | str]] = {}

    def display(self, picture: ReceivedPicture | None, status: Status) -> None:
        if picture is None:
            self._display("No picture has arrived", "")
            return
        layers = len(picture.parts)
        if self.live.isChecked():
            layers = min(layers, _layers_decoded(status))
        caption = f"{layers} of {picture.of_layers} layers of {picture.name}"
        if not layers:
            self._display("No layer is being decoded", caption)
        elif (version := self._version(picture, layers)).done():
            self._display(version.result(), caption)

    def _display(self, content: QtGui.QImage | str, caption: str) -> None:
        self.canvas.display(content)
        self._caption.setText(caption)

    def _version(self, picture: ReceivedPicture, layers: int) -> "Future[QtGui.QImage | str]":
        if picture.identifier != self._identifier:
            for stale in self._versions.values():
                stale.cancel()
            self._identifier, self._versions = picture.identifier, {}
        if layers not in self._versions:
            self._versions[layers] = self._decoder.submit(_decode, picture, layers)
        return self._versions[layers]


def _layers_decoded(status: Status) -> int:
    """How many layers decode, up to the first that does not. Those after it are of no use."""
    good = takewhile(lambda layer: layer.quality >= _LEAST_QUALITY, status.layers)
    return len(list(good)) if status.locked else 0


def _decode(picture: ReceivedPicture, layers: int) -> QtGui.QImage | str:
    """The picture or an error's text. Qt gets only pixels, never untrusted image files."""
    try:
        image = picture.decode(layers)
    except (ValueError, OSError, EOFError):
        return "The picture's files can no longer be read"
    image.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
    pixels, layout = image.tobytes(), QtGui.QImage.Format.Format_RGB888
    return QtGui.QImage(pixels, image.width, image.height, 3 * image.width, layout).copy()
