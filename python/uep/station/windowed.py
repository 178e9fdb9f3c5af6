"""Runs a receiving command beside a window that shows its receiver."""

import threading
from collections.abc import Callable
from typing import Any

from ..blocks.receiver import receiver
from ..errors import RunError
from .running import caught_signals, interrupt

Show = Callable[[Any], None]
_PATIENCE_SECONDS = 5


def run_in_window(work: Callable[[Show], None], title: str) -> None:
    """`work` gets a thread of its own, and a function that shows a receiver or a band's spectrum.

    Closing the window is as Ctrl-C. If `work` ends first and well, the window stays to be seen.
    """
    try:
        from ..gui.window import ReceiverWindow
    except ImportError as error:
        raise RunError(
            f"a window needs PyQt5, which on Debian or Ubuntu is python3-pyqt5 ({error})"
        ) from None
    window = ReceiverWindow(title)
    failures: list[BaseException] = []

    def show(subject: Any) -> None:
        if isinstance(subject, receiver):
            window.receiver, window.message = subject, "Receiving. Close the window to stop."
        else:
            window.band = subject

    def attempt() -> None:
        try:
            work(show)
            window.message = "Reception has ended."
        except BaseException as failure:
            failures.append(failure)

    window.message = "Looking for the signal."
    worker = threading.Thread(target=attempt, name="uep rx", daemon=True)
    with caught_signals() as caught:
        worker.start()
        window.show_until(lambda: bool(caught or failures))
    if worker.is_alive() and not failures:
        # What has arrived is worth any wait. A FIFO that has no writer is not.
        worker.join(None if interrupt(worker) else _PATIENCE_SECONDS)
        if worker.is_alive():
            raise KeyboardInterrupt
    if failures:
        raise failures[0]
