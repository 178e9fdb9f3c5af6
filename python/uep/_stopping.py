"""Cooperative stopping: long work asks now and then whether it should stop."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

ShouldStop = Callable[[], bool]


class Stopped(Exception):
    """Unwinds work that was asked to stop."""


class StopRequest:
    """A flag that any thread, or a signal, may set. Calling it tells whether it is set.

    It is no threading.Event, because setting that takes a lock, which a signal handler must not.
    """

    def __init__(self) -> None:
        self._requested = False
        self.is_heeded = False
        """Whether the work is inside `heeded`, or has been since the flag was set."""

    def __call__(self) -> bool:
        return self._requested

    def set(self) -> None:
        self._requested = True

    @contextmanager
    def heeded(self) -> Iterator[None]:
        """Marks work that polls the flag, and ends cleanly once it is set.

        Meanwhile SIGINT and SIGTERM set the flag instead of ending the program, if this is the main
        thread. Python gives no signals to others.
        """
        was_heeded, self.is_heeded = self.is_heeded, True
        is_main = threading.current_thread() is threading.main_thread()
        numbers = (signal.SIGINT, signal.SIGTERM) if is_main else ()
        previous = {number: signal.signal(number, lambda *_: self.set()) for number in numbers}
        try:
            yield
        finally:
            self.is_heeded = was_heeded or self._requested
            for number, handler in previous.items():
                signal.signal(number, handler)


class ExpendableThread(threading.Thread):
    """A thread that the `uep` command does not wait for when it exits."""

    def __init__(self, target: Callable[[], None]) -> None:
        super().__init__(target=target, daemon=True)

    @classmethod
    def any_alive(cls) -> bool:
        return any(isinstance(thread, cls) for thread in threading.enumerate())
