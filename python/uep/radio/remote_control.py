"""Lets a window read and change the source of a reception that runs in another thread."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

from ..errors import InputError, RunError
from .blocks import radio_source


@dataclass(frozen=True, kw_only=True)
class Reading:
    """A source's settings as read back. A recording has no gains, and may have no frequency."""

    frequency: float | None = None
    gains: str = ""
    """By stage, as `set_gain` takes them."""
    automatic_gain: bool = False
    seconds: float = 0.0
    """How much signal the source has given."""
    is_radio: bool = False
    """Whether a radio is open, so that there is something to change."""


class RemoteControl:
    """Any thread may use it. A reception may open its radio many times, since a search does too.

    `changes` has the frequency and the gain that the user has set, if any, for the next opening.
    Once `fixed_because` is set, the frequency cannot change, and that is the reason given.
    """

    def __init__(self) -> None:
        self.changes: dict[str, Any] = {}
        self.fixed_because = ""
        self._lock = threading.RLock()
        self._source: Any = None
        self._reading = Reading()

    @contextmanager
    def attached(self, source: Any) -> Iterator[None]:
        """Control this radio or recording. It is let go at the end, so that a radio can close."""
        self._source = source
        try:
            yield
        finally:
            with self._lock:
                self._reading = replace(self.reading(), is_radio=False)
                self._source = None

    def reading(self) -> Reading:
        """Between sources, and from a radio that has been lost, it is the last one."""
        with self._lock, suppress(RuntimeError):
            if self._source is not None:
                self._reading = _read(self._source)
        return self._reading

    def set_frequency(self, frequency: float) -> None:
        """Raises InputError or RunError if it is refused, as `set_gain` does."""
        if self.fixed_because:
            raise InputError(f"the frequency cannot change, as {self.fixed_because}")
        with self._lock:
            self._radio().set_frequency(frequency)
            self.changes = self.changes | {"frequency": frequency}

    def set_gain(self, gain: str) -> None:
        with self._lock:
            self._radio().set_gain(gain)
            self.changes = self.changes | {"gain": gain}

    def _radio(self) -> radio_source:
        if not isinstance(self._source, radio_source):
            raise RunError("no radio is open")
        return self._source


def _read(source: Any) -> Reading:
    if not isinstance(source, radio_source):
        return Reading(frequency=source.frequency, seconds=source.samples() / source.sample_rate)
    report = source.report()
    return Reading(
        frequency=report["frequency"],
        gains=",".join(f"{name}={value:g}" for name, value in report["gains"].items()),
        automatic_gain=report["automatic_gain"],
        seconds=source.seconds(),
        is_radio=True,
    )
