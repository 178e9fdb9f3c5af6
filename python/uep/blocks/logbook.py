"""Passes a receiver's records to its log file, and to whoever else listens."""

import logging
import threading
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from .._native import native
from .._wording import setting
from ..errors import InputError, RunError
from ..logs.records import Record
from ..logs.writing import LogOutlet
from ..schemes import Scheme
from .announced_schemes import AnnouncedSchemes
from .intervals import Entry, Intervals
from .transmit_options import PathName

_STEP_SECONDS = 0.01  # events are dated to this
_ASSUMED_SYMBOL_RATE = 1e6  # it only sets how often a display gets a record


def open_log(path: PathName | None, pipes: Mapping[int, PathName] | None) -> LogOutlet | None:
    """Call it before the pipes are opened, so that a log which is refused leaves them alone."""
    if path == "-" and path in (pipes or {}).values():
        raise InputError(f"{setting('log')} and {setting('pipes')} both need standard output")
    return LogOutlet(path) if path else None


def _find_scheme(
    given: Mapping[int, Scheme], announced: AnnouncedSchemes | None, identity: int
) -> Scheme | None:
    found = given.get(identity) or (announced and announced.outcome(identity))
    return found if isinstance(found, Scheme) else None


class _Outlets:
    """The part of a logbook that C++ keeps alive, and so must hold no block."""

    def __init__(self) -> None:
        self.file: LogOutlet | None = None
        self.listeners: tuple[Callable[[Record], None], ...] = ()
        self.failure: str | None = None
        self.has_dropped = False

    def emit(self, record: Record) -> None:
        self.has_dropped |= record.record == "dropped"
        if self.file:
            self.file.write(record)
            self.fail(self.file.failure)
        for listener in self.listeners:
            listener(record)

    def fail(self, cause: str | None) -> None:
        if cause and not self.failure:
            self.failure = cause
            # A program that Companion wrote never calls `check`.
            logging.getLogger(__name__).error("the log ends here: %s", cause)


class Logbook:
    """A receiver's records. It costs nothing until it has a file or a listener.

    Records are made and written on a thread of their own, so a slow disk never holds up the radio.
    `settings` are those of `Intervals`.
    """

    def __init__(self, sync: Any, decoder: Any, samples_per_symbol: float, **settings: Any) -> None:
        native.share_journal(sync, decoder)
        sample_rate = samples_per_symbol * (settings["symbol_rate"] or _ASSUMED_SYMBOL_RATE)
        self._decoder, self._settings = decoder, {"sample_rate": sample_rate, **settings}
        self._find_scheme = partial(_find_scheme, decoder._schemes, decoder._announced)
        self._outlets = _Outlets()
        self._opening = threading.Lock()

    def write_to(self, log: LogOutlet, **settings: Any) -> None:
        """`settings` are for what a station knows better than its receiver does."""
        self._settings |= settings
        self._outlets.file = log
        self._open()

    def listen(self, listener: Callable[[Record], None]) -> None:
        """Call `listener` with each record from now on, on another thread."""
        self._outlets.listeners += (listener,)
        self._open()

    def scheme(self, identity: str | None) -> Scheme | None:
        """The scheme that a record names."""
        return self._find_scheme(int(identity, 16)) if identity else None

    def _open(self) -> None:
        if not self._opening.acquire(blocking=False):  # it is never released, so this runs once
            return
        outlets = self._outlets
        intervals = Intervals(outlets.emit, self._find_scheme, **self._settings)

        def read(entry: Entry) -> None:
            try:
                intervals.read(entry)
            except Exception as error:  # nobody waits for this thread, so `check` must tell
                outlets.fail(f"cannot keep the log: {error!r}")

        samples = self._settings["interval"] * self._settings["sample_rate"]
        steps = max(1, min(round(self._settings["interval"] / _STEP_SECONDS), int(samples)))
        native.open_journal(self._decoder, max(1, samples / steps), steps, read)

    def notes(self) -> list[str]:
        outlets = self._outlets
        missing = ["a part of the log is missing, as it was held up for too long"]
        return [*(outlets.file.notes() if outlets.file else ()), *missing * outlets.has_dropped]

    def check(self) -> None:
        if self._outlets.failure:
            raise RunError(self._outlets.failure)
