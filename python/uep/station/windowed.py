"""Runs a receiving command beside a window that shows its receiver."""

from collections.abc import Callable
from typing import Any

from .._stopping import ExpendableThread, StopRequest
from ..blocks.receiver import receiver
from ..errors import RunError
from ..radio.remote_control import RemoteControl

Show = Callable[[Any], None]
_PATIENCE_SECONDS = 1.5


def run_in_window(work: Callable[[Show, StopRequest], None], title: str) -> None:
    """Run `work` in a thread of its own, because Qt needs the main one.

    `work` gets a function that shows a remote control, a receiver, a band's spectrum or a message,
    and a request to stop, which Ctrl-C or closing the window sets. If `work` ends first and without
    error, the window stays.
    """
    try:
        from ..gui.window import ReceiverWindow
    except ImportError as error:
        raise RunError(
            f"a window needs PyQt5, which on Debian or Ubuntu is python3-pyqt5 ({error})"
        ) from None
    window = ReceiverWindow(title)
    failures: list[BaseException] = []
    signalled, stop = StopRequest(), StopRequest()

    def show(subject: Any) -> None:
        if isinstance(subject, receiver):
            window.receiver, window.message = subject, "Receiving. Close the window to stop."
        elif isinstance(subject, RemoteControl):
            window.control = subject
        elif isinstance(subject, str):
            window.message = subject
        else:
            window.band = subject

    def attempt() -> None:
        try:
            work(show, stop)
            window.message = "Reception has ended."
        except BaseException as failure:
            failures.append(failure)

    window.message = "Looking for the signal."
    worker = ExpendableThread(attempt)
    with signalled.heeded():
        worker.start()
        window.show_until(lambda: signalled() or bool(failures))
    stop.set()
    worker.join(_PATIENCE_SECONDS)
    # Work that heeds the request is saving what has arrived, which is worth any wait. Other work
    # is stuck, for instance in opening a FIFO that has no writer, and is left behind.
    if stop.is_heeded:
        worker.join()
    if failures:
        raise failures[0]
    if worker.is_alive():
        raise KeyboardInterrupt
