"""A window for a receiver view, in a program that has no other."""

import os
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

from PyQt5 import QtCore, QtWidgets

from ..blocks.monitor import BINS
from ..blocks.receiver import receiver as Receiver
from ..radio.remote_control import RemoteControl
from .receiver_view import receiver_view
from .source_panel import SourcePanel

if TYPE_CHECKING:
    from ..search.spectrum import Spectrum

_POLL_MS = 100  # Qt's event loop must call into Python for its signal handlers to run


class _SearchingView(receiver_view):
    """A receiver view that can also show the band which is searched before there is a receiver."""

    _band: "Spectrum | None" = None

    def display_band(self, band: "Spectrum") -> None:
        if band is not self._band:
            self._band, rate = band, band.sample_rate
            powers = band.density(BINS) * rate / BINS
            self._spectrum.display(band.frequencies(BINS) / rate, powers, rate, smoothed=False)


class ReceiverWindow:
    """Shows `receiver`, or until there is one, the spectrum `band` that a search has measured.

    The user changes the radio through `control`. The window must be made and shown in the main
    thread. Any thread may set those three and `message`.
    """

    def __init__(self, title: str) -> None:
        self.receiver: Receiver | None = None
        self.band: Spectrum | None = None
        self.control = RemoteControl()
        self.message = ""
        self._application = _application()
        self._window = QtWidgets.QMainWindow()
        self._window.setWindowTitle(title)
        self._view = _SearchingView(lambda: self.receiver)
        self._source = SourcePanel()
        content = QtWidgets.QWidget()
        column = QtWidgets.QVBoxLayout(content)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self._source)
        column.addWidget(self._view)
        self._window.setCentralWidget(content)
        self._window.setContentsMargins(6, 0, 6, 0)
        self._bar = QtWidgets.QStatusBar()
        self._window.setStatusBar(self._bar)
        if screen := self._application.primaryScreen():
            room = screen.availableSize()
            width, height = 9 * room.width() // 10, 9 * room.height() // 10
            self._window.resize(min(width, 1280), min(height, 720))

    def show_until(self, done: Callable[[], bool]) -> None:
        """Show the window until `done` returns true or the user closes it."""

        def poll() -> None:
            self._bar.showMessage(self.message)
            self._source.display(self.control, self.receiver and self.receiver.status())
            if self.band and not self.receiver:
                self._view.display_band(self.band)
            if done():
                self._window.close()

        timer = QtCore.QTimer()
        timer.timeout.connect(poll)
        timer.start(_POLL_MS)
        self._window.show()
        self._application.exec()
        timer.stop()


def _application() -> QtWidgets.QApplication:
    """Qt aborts if it cannot open the screen, so this exits first, with a message that says why."""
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
