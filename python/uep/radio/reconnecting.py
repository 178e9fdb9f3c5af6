"""A radio source that outlives its radio, so that the blocks after it never see an end."""

import gc
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from .._native import native
from .._option import completed
from .._radio_options import Gain, Radio
from .._stopping import ExpendableThread
from ..blocks.bands import samples_per_symbol
from ..errors import InputError, RunError
from .blocks import _radio, radio_source
from .control import ReceiveControl

_SECONDS_BETWEEN_TRIES = 1
_COUNTS = ("samples", "lost_packets", "overflows", "clipped_samples", "gain_changes")


class reconnecting_source(radio_source):
    """Call `check` now and then. It raises nothing, but opens a lost radio again when it is back.

    `say` is told of each loss and each return, from within `check`. It takes no commands.
    """

    def __init__(
        self,
        device: str,
        *,
        say: Callable[[str], object],
        frequency: float,
        sample_rate: float,
        symbol_rate: float,
        **given: Any,
    ) -> None:
        samples_per_symbol(sample_rate, symbol_rate)
        self._say, self._frequency = say, frequency
        self._options: Any = completed(Radio, given)
        self._open = partial(
            ReceiveControl, device, sample_rate=sample_rate, symbol_rate=symbol_rate
        )
        control = self._open(frequency, options=self._options)
        self._block = native.radio_source(control.stream, control.buffer_samples(), lambda _: None)
        self._block.outlive_radio()
        _radio.__init__(self, control, self._block, sample_rate, symbol_rate, resample=False)
        self._earlier: Counter[str] = Counter()
        self._reconnections = 0
        self._lock = threading.RLock()  # a window's thread must not see the radio half gone
        self._last_report: dict[str, Any] | None = None  # while the radio is away
        self._attempt: ExpendableThread | None = None
        self._opened: list[ReceiveControl] = []

    def check(self) -> None:
        if self._last_report is None:
            self._notice_loss()
        elif self._opened:
            self._resume(self._opened.pop())
        elif not (self._attempt and self._attempt.is_alive()):
            # A driver may take many seconds to open a radio, and Ctrl-C must not wait for that.
            self._attempt = ExpendableThread(self._try_to_open)
            self._attempt.start()

    def _notice_loss(self) -> None:
        try:
            return self._control.check()
        except RunError as error:
            self._say(f"waiting to reconnect, as {error}")
        self._last_report = report = self.report()
        self._earlier = Counter({name: report[name] or 0 for name in _COUNTS})
        # SoapySDR gives out the old, dead device again for as long as anything holds it.
        with self._lock:
            del self._control
        gc.collect()

    def _try_to_open(self) -> None:
        time.sleep(_SECONDS_BETWEEN_TRIES)
        with suppress(InputError, RunError):
            control = self._open(self._frequency, options=self._options)
            if control.rate == self.sample_rate:
                self._opened.append(control)

    def _resume(self, control: ReceiveControl) -> None:
        self._control, self._last_report = control, None
        self._reconnections += 1
        self._block.replace_radio(control.stream)
        self._say(f"the radio is back: {self.describe()}")

    @contextmanager
    def _present(self) -> Iterator[None]:
        with self._lock:
            if self._last_report:
                raise RunError("the radio is away")
            yield

    def set_frequency(self, frequency: float) -> None:
        with self._present():
            super().set_frequency(frequency)
            self._frequency = frequency

    def set_gain(self, gain: Gain) -> None:
        with self._present():
            super().set_gain(gain)
            self._options = self._options | {"gain": gain}

    def notes(self) -> list[str]:
        return [] if self._last_report else super().notes()

    def describe(self) -> str:
        return self._last_report["device"] if self._last_report else super().describe()

    def report(self) -> dict[str, Any]:
        """The counts are of all its radios, and `reconnections` is added."""
        with self._lock:
            if self._last_report:
                return self._last_report
            report = super().report()
        for name, count in (+self._earlier).items():
            report[name] = (report[name] or 0) + count
        return report | {"reconnections": self._reconnections}

    def seconds(self) -> float:
        return float(self.report()["samples"] / self.sample_rate)
