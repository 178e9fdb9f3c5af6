"""An open radio's settings, counts and notes, apart from the block that streams its samples.

The C++ block holds one of these, to obey commands even when Python has dropped the block.
"""

import logging
import threading
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, ClassVar

from .._native import native
from .._radio_options import DEEP_QUEUE_SECONDS, LIVE_QUEUE_SECONDS, Gain, Radio
from .._wording import setting
from ..errors import InputError, RunError
from ..units import format_hertz
from .device_arguments import apply_arguments
from .drivers import open_radio
from .drivers.generic import Queue
from .gains import is_automatic, plan_gains, set_gains
from .quantisation import needs_more_gain
from .queues import native_queue, plan_queue, receive_buffer
from .tuning import Tuner, set_rate

_MOST_WARNINGS = 50  # a stream of wrong commands must not fill the memory or the console


class Control(ABC):
    """One direction of a radio. Any thread may change its settings."""

    transmit: ClassVar[bool]
    stream: Any

    def __init__(
        self,
        device: str,
        frequency: float,
        sample_rate: float,
        symbol_rate: float,
        options: Radio,
        queue: float | None = None,
    ) -> None:
        self._lock = threading.RLock()
        self._queue_asked = queue
        self.warnings: list[str] = []
        """The notes that were logged as they arose, since they say that something is ignored."""
        self.radio = radio = open_radio(
            device,
            transmit=self.transmit,
            sample_rate=sample_rate,
            queue=self._queue_asked or DEEP_QUEUE_SECONDS,
        )
        with self._setting():
            self._arguments = apply_arguments(radio)
            if radio.device.has_gain_mode():
                radio.device.set_gain_mode(False)
            # A transmitter is turned down before it is tuned, whatever its last user left.
            set_gains(radio, plan_gains(radio, None))
            self.rate = set_rate(radio, sample_rate, symbol_rate)
        self.set_antenna(options["antenna"])
        self._queue = self._plan_queue(DEEP_QUEUE_SECONDS)
        self._make_stream()
        self._tuner = Tuner(
            radio=radio,
            sample_rate=self.rate,
            symbol_rate=symbol_rate,
            rolloff=options["rolloff"],
            offset=options["offset"],
            ppm=options["ppm"],
        )
        self.set_frequency(frequency)
        self.set_gain(options["gain"])
        try:
            radio.device.try_stream(self._queue.stream_arguments)
        except (ValueError, RuntimeError) as error:
            raise RunError(f"the radio {radio.name} will not stream: {error}") from None
        for sentence in self._arguments.ignored:
            self.warn(sentence)

    def _plan_queue(self, usual_seconds: float) -> Queue:
        seconds = self._queue_asked or usual_seconds
        return plan_queue(self.radio, self.rate, seconds, self._arguments.for_stream)

    @abstractmethod
    def _make_stream(self) -> None: ...

    @contextmanager
    def _setting(self) -> Iterator[None]:
        """Lets one thread at a time change the radio, and words the driver's objections."""
        with self._lock:
            try:
                yield
            except (InputError, RunError):
                raise
            except (ValueError, RuntimeError) as error:
                if self.radio.answers():
                    raise RunError(f"cannot set up the radio {self.radio.name}: {error}") from None
            if not self.radio.answers():
                raise RunError(f"the radio {self.radio.name} does not answer; is it unplugged?")

    def warn(self, sentence: str) -> None:
        """Log it once, and keep it among the notes."""
        if sentence not in self.warnings and len(self.warnings) < _MOST_WARNINGS:
            self.warnings.append(sentence)
            logging.getLogger(__name__).warning(sentence)

    def set_antenna(self, antenna: str | None) -> None:
        with self._setting():
            ports = self.radio.device.antennas()
            if antenna:
                matches = [port for port in ports if port.lower() == antenna.lower()]
                if not matches:
                    raise InputError(
                        f"this radio has no antenna {antenna!r}; it has {', '.join(ports)}"
                    )
                self.radio.device.set_antenna(matches[0])
            self._antenna = self.radio.device.antenna()

    def set_frequency(self, frequency: float, offset: float | None = None) -> None:
        """An `offset` replaces the one that was given at the start, from now on."""
        with self._setting():
            tuner = self._tuner if offset is None else replace(self._tuner, offset=offset)
            self.tuning, self._tuner = tuner.tune(frequency), tuner
            self.stream.set_tuning(frequency, self.tuning.shift)

    def set_gain(self, gain: Gain) -> None:
        with self._setting():
            self._set_gain(gain)
            self._gains = self.radio.gains()

    def _set_gain(self, gain: Gain) -> None:
        set_gains(self.radio, plan_gains(self.radio, gain))

    def gains(self) -> dict[str, float]:
        """By stage, as they are on the board."""
        return self._gains

    def gain_db(self) -> float:
        """The total of all stages."""
        return self.radio.decibels(self.gains())

    def check(self) -> None:
        if failure := self.stream.failure():
            raise RunError(f"the radio {self.radio.name} {failure}")

    def notes(self) -> list[str]:
        notes = [*self.radio.notes, *self.tuning.notes, *self.warnings]
        if self.stream.lost_packets():
            notes.append(
                "packets were lost between the computer and the radio; check the cable, and"
                f" {self.radio.link_advice()}"
            )
        return notes

    def _gaps(self, are_reported: bool) -> int | None:
        """None where the driver would not tell of them."""
        count = self.stream.gaps()
        return count if count or are_reported else None

    def _describe_gain(self) -> str:
        return " ".join(f"{name}={value:g}" for name, value in self._gains.items()) or "fixed"

    def describe(self) -> str:
        serial = self.radio.serial
        parts = [
            f"serial {serial.lstrip('0')}" if serial and serial not in self.radio.name else "",
            format_hertz(self.tuning.frequency),
            format_hertz(self.rate, "S/s"),
            f"offset {format_hertz(self.tuning.offset)}",
            f"gain {self._describe_gain()}",
            f"antenna {self._antenna}" if self._antenna else "",
        ]
        return f"{self.radio.name}: {', '.join(filter(None, parts))}"

    def report(self) -> dict[str, Any]:
        return {
            "device": self.radio.name,
            "serial": self.radio.serial,
            "arguments": self._arguments.read_back,
            "frequency": self.tuning.frequency,
            "sample_rate": self.rate,
            "offset": self.tuning.offset,
            "bandwidth": self.tuning.bandwidth,
            "gains": self.gains(),
            "antenna": self._antenna,
            "samples": self.stream.samples(),
            "lost_packets": self.stream.lost_packets(),
        }


class TransmitControl(Control):
    transmit = True

    def _make_stream(self) -> None:
        self._live_queue = self._plan_queue(LIVE_QUEUE_SECONDS)
        queues = (native_queue(self.radio, self.rate, x) for x in (self._queue, self._live_queue))
        self.stream = native.radio_writer(self.radio.device, self.rate, *queues)
        asked, granted = self._queue_asked, self._queue_seconds()
        if asked and granted is None:
            self.warn(f"{setting('queue')} has no effect: this radio's queue is not ours to set")
        elif asked and granted is not None and not 0.7 * asked < granted < 1.3 * asked:
            self.warn(
                f"{setting('queue')} asks for {1e3 * asked:g} ms, and at this sample rate the"
                f" radio's nearest is {1e3 * granted:.0f} ms"
            )

    def _queue_seconds(self) -> float | None:
        samples = (self._live_queue if self.stream.is_live() else self._queue).samples
        return None if samples is None else samples / self.rate

    def note_ignored_tag(self, key: str) -> None:
        instead = "send a message to `command`" if key in ("tx_freq", "tx_command") else ""
        self.warn(
            f"{key} tags are ignored: "
            + (instead or "this block sends one unbroken stream, as soon as it can")
        )

    def notes(self) -> list[str]:
        notes = super().notes()
        if self.stream.gaps():
            longer = f", or raise {setting('queue')}" * bool(
                self.stream.is_live() or self._queue_asked
            )
            notes.append(
                f"the radio ran out of samples, which cuts frames; lower the rates{longer}"
            )
        return notes

    def report(self) -> dict[str, Any]:
        underflows = self._gaps(self.radio.reports_underflows)
        return super().report() | {"underflows": underflows, "queue": self._queue_seconds()}


class ReceiveControl(Control):
    transmit = False
    _automatic = False

    def _make_stream(self) -> None:
        queue = native_queue(self.radio, self.rate, self._queue)
        self.stream = native.radio_reader(self.radio.device, self.rate, queue)

    def buffer_samples(self) -> int:
        return receive_buffer(self.rate, self._queue)

    def _set_gain(self, gain: Gain) -> None:
        if not is_automatic(gain):
            plan = plan_gains(self.radio, gain)
            self.stream.control_gain([], 0)
            set_gains(self.radio, plan)
            self.stream.note_gain(self.radio.decibels(self.radio.gains()))
        elif not self._automatic:
            ladder, moderate = self.radio.ladder(), plan_gains(self.radio, None)
            alike = (rung for rung, (_, stages) in enumerate(ladder) if stages == moderate)
            self.stream.control_gain(ladder, next(alike, len(ladder) // 2))
        self._automatic = is_automatic(gain)
        self._counts_at_change = self.stream.clipped(), self.stream.samples()
        self._highest_gain = self.radio.decibels(self.radio.share(self.radio.total_gain().high))
        self._flat_share = self.radio.flat_band(self.rate) / self.rate

    def gains(self) -> dict[str, float]:
        # A lost radio may not even say what its gain was.
        if self._automatic and not self.stream.failure():
            self._gains = self.radio.gains()
        return self._gains

    def _describe_gain(self) -> str:
        return "auto" if self._automatic else super()._describe_gain()

    def _clips(self) -> bool:
        clipped, samples = self._counts_at_change
        return self.stream.clipped() - clipped > 0.01 * (self.stream.samples() - samples)

    def gain_is_too_low(self) -> bool:
        can_rise = self.gain_db() < self._highest_gain - 1
        return can_rise and needs_more_gain(self.stream.raw_samples(), self._flat_share)

    def notes(self) -> list[str]:
        notes = super().notes()
        if self.stream.gaps():
            notes.append("the radio overflowed and lost samples; if it keeps on, lower the rates")
        if self.stream.is_overloaded():
            notes.append("the radio is overloaded even at its lowest gain: add attenuation")
        elif not self._automatic and self._clips():
            notes.append("the radio is overloaded: lower the gain, or add attenuation")
        elif not self._automatic and self.gain_is_too_low():
            notes.append(
                "the noise is close to the step of the radio's converter, which lowers Es/N0:"
                f" raise the gain by 6 dB or more, or give {setting('gain', 'auto')}"
            )
        return notes

    def report(self) -> dict[str, Any]:
        return super().report() | {
            "overflows": self._gaps(self.radio.reports_overflows),
            "clipped_samples": self.stream.clipped(),
            "automatic_gain": self._automatic,
            "gain_changes": self.stream.gain_changes(),
        }
