"""A window for a receiver view, in a program that has no other."""

import os
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

from PyQt5 import QtCore, QtWidgets

from ..blocks.monitor import BINS
from ..blocks.receiver import receiver as Receiver
from .receiver_view import receiver_view

if TYPE_CHECKING:
    from ..search.spectrum import Spectrum

_LOOK_MS = 100  # Python's signal handlers run only while Python does


class ReceiverWindow:
    """For the main thread, though any may set `receiver`, `band` and `message`."""

    def __init__(self, title: str) -> None:
        self.receiver: Receiver | None = None
        self.band: Spectrum | None = None
        self.message = ""
        self._application = _application()
        self._window = QtWidgets.QMainWindow()
        self._window.setWindowTitle(title)
        self._view = receiver_view(lambda: self.receiver)
        self._window.setCentralWidget(self._view)
        self._window.setContentsMargins(6, 0, 6, 0)
        self._bar = QtWidgets.QStatusBar()
        self._window.setStatusBar(self._bar)
        if screen := self._application.primaryScreen():
            room = screen.availableSize()
            width, height = 9 * room.width() // 10, 9 * room.height() // 10
            self._window.resize(min(width, 1280), min(height, 720))

    def show_until(self, done: Callable[[], bool]) -> None:
        """Returns then, or when the user closes the window."""

        def look() -> None:
            self._bar.showMessage(self.message)
            if (band := self.band) and not self.receiver:
                rate = band.sample_rate
                powers = band.density(BINS) * rate / BINS
                self._view._spectrum.display(band.frequencies(BINS) / rate, powers, rate)
            if done():
                self._window.close()

        timer = QtCore.QTimer()
        timer.timeout.connect(look)
        timer.start(_LOOK_MS)
        self._window.show()
        self._application.exec()
        timer.stop()


def _application() -> QtWidgets.QApplication:
    """Qt aborts if it cannot open the screen, and no exception can prevent that."""
    said: list[str] = []

    def listen(kind: QtCore.QtMsgType, _: QtCore.QMessageLogContext, words: str | None) -> None:
        said.append(" ".join(f"{words}".split()))
        if kind == QtCore.QtMsgType.QtFatalMsg:
            screen = os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY")
            cause = said[0] if screen or os.getenv("QT_QPA_PLATFORM") else "DISPLAY is not set"
            print(f"uep: there is no screen for a window ({cause})", file=sys.stderr, flush=True)
            os._exit(1)

    previous = QtCore.qInstallMessageHandler(listen)
    application = QtWidgets.QApplication(["uep"])
    QtCore.qInstallMessageHandler(previous)
    return application
