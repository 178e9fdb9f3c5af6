"""The base of the widgets that look at a receiver several times a second."""

from collections.abc import Callable

from PyQt5 import QtCore, QtWidgets

from ..blocks.receiver import receiver as Receiver
from ..errors import InputError, RunError
from .labels import elastic_label

ReceiverSource = Receiver | Callable[[], Receiver | None]

_REFRESH_MS = 200


class PollingView(QtWidgets.QGroupBox):
    """A subclass places `_heading` in its layout, and shows the receiver in `_display`."""

    def __init__(self, receiver: ReceiverSource, title: str) -> None:
        if not (isinstance(receiver, Receiver) or callable(receiver)):
            raise InputError(f"a receiver view needs a uep.receiver, not {receiver!r:.60}")
        if not isinstance(QtWidgets.QApplication.instance(), QtWidgets.QApplication):
            raise RunError("make a QApplication before a receiver view")  # or Qt would abort
        super().__init__(title.replace("&", "&&"))
        self._source = receiver
        self._heading = elastic_label()
        self._heading.setStyleSheet("font-weight: bold")
        self.setSizePolicy(QtWidgets.QSizePolicy.Expanding, QtWidgets.QSizePolicy.Expanding)
        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self._refresh)
        self._timer.start(_REFRESH_MS)

    def _display(self, receiver: Receiver) -> None:
        raise NotImplementedError

    def _refresh(self) -> None:
        receiver: object = self._source if isinstance(self._source, Receiver) else self._source()
        if isinstance(receiver, Receiver):
            self._display(receiver)
        elif receiver is not None:  # GRC cannot tell what an ID stands for
            self._heading.setText(f"the view needs a UEP Receiver, not a {type(receiver).__name__}")
