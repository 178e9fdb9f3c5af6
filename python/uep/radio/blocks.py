"""A radio as one block."""

import time
from abc import abstractmethod
from typing import Any

from gnuradio import blocks, gr

from .._native import native
from ..blocks.bands import samples_per_symbol, shifted
from ..errors import InputError, RunError
from ..units import format_hertz
from .drivers import complete_arguments, open_radio
from .gains import Gain, set_gains
from .tuning import tune

# A HackRF's buffer, the largest of any radio's. It may lose its first four, it holds fifteen
# that a stop throws away, and it never sends one that is part full.
_BUFFER = 131072
_LEAD_IN, _FLUSH = 5 * _BUFFER, 17 * _BUFFER
_SETTLING_SECONDS = 0.1
_PATIENCE_SECONDS = 3.0


class _Watchdog:
    """Notices a radio that has stopped moving samples, of which gr-soapy only warns."""

    def __init__(self) -> None:
        self._moved = -1
        self._last_look = time.monotonic()
        self._stuck_for = 0.0

    def has_expired(self, moved: int, *, radio_is_due: bool) -> bool:
        now = time.monotonic()
        # A long gap between looks may mean that this process was suspended.
        elapsed, self._last_look = min(now - self._last_look, 1.0), now
        self._stuck_for = self._stuck_for + elapsed if radio_is_due and moved == self._moved else 0
        self._moved = moved
        return self._stuck_for > _PATIENCE_SECONDS


class _radio(gr.hier_block2):
    _transmit: bool

    def __init__(
        self,
        device: str,
        *,
        frequency: float,
        sample_rate: float,
        symbol_rate: float,
        gain: Gain = None,
        antenna: str | None = None,
        offset: float | None = None,
        ppm: float = 0.0,
        rolloff: float = 0.2,
    ) -> None:
        inputs, outputs = int(self._transmit), int(not self._transmit)
        super().__init__(
            type(self).__name__,
            gr.io_signature(inputs, inputs, gr.sizeof_gr_complex),
            gr.io_signature(outputs, outputs, gr.sizeof_gr_complex),
        )
        samples_per_symbol(sample_rate, symbol_rate)
        if not abs(ppm) <= 1000:
            raise InputError(f"a crystal's error is within 1000 ppm, not {ppm:g}")
        self._device = complete_arguments(device)
        self._soapy = open_radio(self._device, transmit=self._transmit)
        try:
            # A transmitter is turned down before it is tuned, whatever its last user left.
            if self._transmit:
                set_gains(self._soapy, None, transmit=True)
            self._antenna = self._set_antenna(antenna)
            self._tuning = tune(
                self._soapy,
                frequency=frequency,
                sample_rate=sample_rate,
                symbol_rate=symbol_rate,
                rolloff=rolloff,
                offset=offset,
                ppm=ppm,
            )
            self._gains = set_gains(self._soapy, gain, transmit=self._transmit)
        except (InputError, RunError):
            raise
        except (ValueError, RuntimeError) as error:
            raise RunError(f"cannot set up the radio {self._device}: {error}") from None
        if objection := native.stream_objection(self._device, self._transmit):
            raise RunError(f"the radio {self._device} will not stream: {objection}")
        self.sample_rate = self._tuning.sample_rate
        self.samples_per_symbol = self.sample_rate / symbol_rate
        self._watchdog = _Watchdog()
        self._wire()

    @abstractmethod
    def _wire(self) -> None:
        """Connect the radio to this block's port."""

    def _set_antenna(self, antenna: str | None) -> str:
        ports = self._soapy.list_antennas(0)
        if antenna is not None:
            matches = [port for port in ports if port.lower() == antenna.lower()]
            if not matches:
                raise InputError(
                    f"this radio has no antenna {antenna!r}; it has {', '.join(ports)}"
                )
            self._soapy.set_antenna(0, matches[0])
        return self._soapy.get_antenna(0)

    def notes(self) -> list[str]:
        """What the user should know, so far."""
        return list(self._tuning.notes)

    def describe(self) -> str:
        """The settings as read back, in one line."""
        gains = " ".join(f"{name}={value:g}" for name, value in self._gains.items())
        parts = [
            format_hertz(self._tuning.frequency),
            format_hertz(self.sample_rate, "S/s"),
            f"offset {format_hertz(self._tuning.offset)}",
            f"gain {gains or 'fixed'}",
            f"antenna {self._antenna}" if self._antenna else "",
        ]
        return f"{self._device}: {', '.join(filter(None, parts))}"

    def report(self) -> dict[str, Any]:
        """The settings as read back, for JSON."""
        return {
            "device": self._device,
            "frequency": self._tuning.frequency,
            "sample_rate": self.sample_rate,
            "offset": self._tuning.offset,
            "gains": self._gains,
            "antenna": self._antenna,
        }


class radio_sink(_radio):
    """Transmits a stream that is centred on 0 Hz, at `frequency`.

    `device` is SoapySDR's arguments. `gain` is a total in dB or a value for each stage, and is the
    lowest unless given. `offset` is how far the signal lies above the radio's oscillator, chosen
    to clear the DC spike unless given. `ppm` is how fast the radio's crystal runs. The radio may
    change the rate, so give this block's `samples_per_symbol` to the transmitter.
    """

    _transmit = True

    def _wire(self) -> None:
        settling = int(_SETTLING_SECONDS * self.sample_rate)
        self._feed = native.radio_feed(max(_LEAD_IN, settling), max(_FLUSH, 2 * settling))
        self.connect(self, *shifted(self._tuning.shift, self.sample_rate), self._feed, self._soapy)

    def check(self) -> None:
        """Call this now and then while running: it raises RunError if the radio has gone."""
        taken = self._soapy.nitems_read(0)
        if self._watchdog.has_expired(taken, radio_is_due=self._feed.nitems_written(0) > taken):
            raise RunError(f"the radio {self._device} has stopped taking samples; is it unplugged?")


class radio_source(_radio):
    """Receives at `frequency`, and gives a stream that is centred on 0 Hz.

    The arguments are those of `radio_sink`, except that the gain is moderate unless given.
    """

    _transmit = False

    def _wire(self) -> None:
        self._meter = native.radio_meter()
        # The stream's first reader tells a silent radio from a flowgraph that takes no samples.
        mixer = shifted(-self._tuning.shift, self.sample_rate)
        self._reader = mixer[0] if mixer else blocks.copy(gr.sizeof_gr_complex)
        self._soapy.set_min_output_buffer(0, _BUFFER)
        self.connect(self._soapy, self._reader, self)
        self.connect(self._soapy, self._meter)

    def check(self) -> None:
        """Call this now and then while running: it raises RunError if the radio has gone."""
        given = self._soapy.nitems_written(0)
        waiting = given - self._reader.nitems_read(0)
        if self._watchdog.has_expired(given, radio_is_due=waiting < _BUFFER // 2):
            raise RunError(f"the radio {self._device} has stopped giving samples; is it unplugged?")

    def seconds(self) -> float:
        """The length of what has been received."""
        return self._meter.samples() / self.sample_rate

    def notes(self) -> list[str]:
        notes = super().notes()
        if self._meter.overflows():
            notes.append("the radio overflowed and lost samples; if it keeps on, lower the rates")
        if self._meter.clipped() > 0.01 * self._meter.samples():
            notes.append("the radio is overloaded: lower the gain, or add attenuation")
        return notes

    def report(self) -> dict[str, Any]:
        meter = self._meter
        counts = {"overflows": meter.overflows(), "clipped_samples": meter.clipped()}
        return super().report() | {"samples": meter.samples()} | counts
