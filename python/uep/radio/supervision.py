"""Looks after a radio in a program that does not, such as one that Companion wrote."""

import atexit
import os
import signal
import sys
import threading
from collections.abc import Callable

from ..errors import RunError

_LOOK_SECONDS = 0.2
_GRACE_SECONDS = 3  # for the flowgraph to finish with what it has


def say(text: object) -> None:
    print(f"uep: {text}", file=sys.stderr, flush=True)


class Supervisor:
    """Prints each new note. If `check` fails, it says why and ends the program with status 1."""

    def __init__(self, check: Callable[[], None], notes: Callable[[], list[str]]) -> None:
        self._check, self._notes = check, notes
        self._said: set[str] = set()
        self._ending = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._thread.start()
        atexit.register(self._at_exit)

    def _has_failed(self) -> bool:
        news, failed = [f"note: {note}" for note in self._notes()], False
        try:
            self._check()
        except RunError as error:
            news, failed = [*news, str(error)], True
        for line in news:
            if line not in self._said:
                self._said.add(line)
                say(line)
        return failed

    def _watch(self) -> None:
        while not self._ending.wait(_LOOK_SECONDS):
            if self._has_failed():
                # Companion's programs stop their flowgraph on this, and close their window.
                if callable(signal.getsignal(signal.SIGTERM)):
                    os.kill(os.getpid(), signal.SIGTERM)
                if not self._ending.wait(_GRACE_SECONDS):
                    os._exit(1)
                return

    def _at_exit(self) -> None:
        self._ending.set()
        self._thread.join()
        if self._has_failed():
            sys.stdout.flush()
            # The exit status can be changed in no other way by now.
            os._exit(1)
