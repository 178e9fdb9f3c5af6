"""Writes a log: each record at once, and after those that the file already holds."""

import json
import math
import os
import select
import sys
import threading
import time
import weakref
from pathlib import Path

from .._home import expand_home
from ..errors import InputError, RunError
from .records import VERSION, Record
from .table import COLUMNS, line_of, row_of

_SLOW_SECONDS = 2
_JSON_START = f'{{"version": {VERSION}, "record": '.encode()


class LogFile:
    """A log that is open for writing. It is CSV if its name ends in .csv, and else JSON lines.

    `-` is standard output. An existing log is continued, and any other file is refused.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.name = "standard output" if path == "-" else os.fspath(path)
        self._is_csv = self.name.lower().endswith(".csv")
        self._before_next = line_of(COLUMNS).encode() if self._is_csv else b""
        try:
            descriptor = os.dup(sys.stdout.fileno()) if path == "-" else self._open(path)
        except OSError as error:
            raise InputError(f"cannot write the log {self.name}: {error.strerror}") from None
        self._descriptor = descriptor
        self.close = weakref.finalize(self, os.close, descriptor)
        self.close.atexit = False  # a receiver may still be writing its last records

    def _open(self, given: str | os.PathLike[str]) -> int:
        path = Path(expand_home(given))
        if path.is_file() and path.stat().st_size:
            start = self._before_next or _JSON_START
            with path.open("rb") as old:
                if old.read(len(start)) != start:
                    raise InputError(
                        f"{self.name} exists, and is not a log that can be continued;"
                        " delete it, or give another name"
                    )
                old.seek(-1, os.SEEK_END)
                # A kill may have cut the last line.
                self._before_next = b"" if old.read() == b"\n" else b"\n"
        return os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o666)

    def write(self, record: Record) -> None:
        """Hand the record to the operating system, so that it outlasts a kill."""
        line = row_of(record) if self._is_csv else json.dumps(record.report()) + "\n"
        data, self._before_next = self._before_next + line.encode(), b""
        try:
            while data:
                self._wait_for_room()
                data = data[os.write(self._descriptor, data[: select.PIPE_BUF]) :]
        except OSError as error:
            raise RunError(f"cannot write the log {self.name}: {error.strerror}") from None

    def _wait_for_room(self) -> None:
        """A pipe whose reader has stalled must not keep the program from ending."""
        poller = select.poll()
        poller.register(self._descriptor, select.POLLOUT)
        while not poller.poll(200):
            if not threading.main_thread().is_alive():
                raise RunError(f"cannot write the log {self.name}: its reader has stalled")


class LogOutlet(LogFile):
    """For a thread that nobody waits for. Other threads learn how it fares from `notes`."""

    failure: str | None = None
    _writing_since = math.inf

    def write(self, record: Record) -> None:
        if self.failure:
            return
        self._writing_since = time.monotonic()
        try:
            super().write(record)
        except RunError as error:
            self.failure = str(error)
        self._writing_since = math.inf

    def notes(self) -> list[str]:
        is_slow = time.monotonic() - self._writing_since > _SLOW_SECONDS
        return [f"the log is held up, as {self.name} takes nothing; the signal goes on"] * is_slow

    def check(self) -> None:
        if self.failure:
            raise RunError(self.failure)
