"""A radio as one block."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from gnuradio import gr

from .._native import native
from .._pulse import ROLLOFF
from ..blocks.bands import samples_per_symbol
from ..errors import InputError, RunError
from ..units import format_hertz
from .drivers import open_radio
from .gains import Gain, is_automatic, plan_gains, set_gains
from .supervision import Supervisor, say
from .tuning import Tuner, set_rate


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
        rolloff: float = ROLLOFF,
        resample: bool = False,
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
        self._supervisor: Supervisor | None = None
        self._radio = radio = open_radio(device, transmit=self._transmit)
        with self._setting():
            if radio.device.has_gain_mode():
                radio.device.set_gain_mode(False)
            # A transmitter is turned down before it is tuned, whatever its last user left.
            set_gains(radio, plan_gains(radio, None))
            self._antenna = self._set_antenna(antenna)
            self._rate = set_rate(radio, sample_rate, symbol_rate)
        stream = native.radio_writer if self._transmit else native.radio_reader
        self._stream = stream(radio.device, self._rate)
        self._tuner = Tuner(
            radio=radio,
            sample_rate=self._rate,
            symbol_rate=symbol_rate,
            rolloff=rolloff,
            offset=offset,
            ppm=ppm,
        )
        self.set_frequency(frequency)
        self.set_gain(gain)
        try:
            radio.device.try_stream()
        except (ValueError, RuntimeError) as error:
            raise RunError(f"the radio {radio.name} will not stream: {error}") from None

        self.sample_rate = sample_rate if resample else self._rate
        self.samples_per_symbol = self.sample_rate / symbol_rate
        if self._transmit:
            resampler = _resampler(self._rate / self.sample_rate)
            self.connect(self, *resampler, native.radio_sink(self._stream))
        else:
            resampler = _resampler(self.sample_rate / self._rate)
            self.connect(native.radio_source(self._stream), *resampler, self)

    @contextmanager
    def _setting(self) -> Iterator[None]:
        """Words a driver's objections. Under supervision they are printed, not raised."""
        try:
            try:
                yield
            except (InputError, RunError):
                raise
            except (ValueError, RuntimeError) as error:
                if self._radio.answers():
                    raise RunError(f"cannot set up the radio {self._radio.name}: {error}") from None
            if not self._radio.answers():
                raise RunError(f"the radio {self._radio.name} does not answer; is it unplugged?")
        except (InputError, RunError) as error:
            # An exception in a slider's callback would abort a Qt program.
            if self._supervisor is None:
                raise
            say(error)

    def _set_antenna(self, antenna: str | None) -> str:
        device = self._radio.device
        if antenna:
            matches = [port for port in device.antennas() if port.lower() == antenna.lower()]
            if not matches:
                raise InputError(
                    f"this radio has no antenna {antenna!r}; it has {', '.join(device.antennas())}"
                )
            device.set_antenna(matches[0])
        return device.antenna()

    def set_frequency(self, frequency: float) -> None:
        """Move the signal's centre, also while running. A frequency refused changes nothing."""
        with self._setting():
            self._tuning = self._tuner.tune(frequency)
            self._stream.set_tuning(frequency, self._tuning.shift)

    def set_gain(self, gain: Gain) -> None:
        """Take a gain as the constructor does, also while running."""
        with self._setting():
            self._set_gain(gain)

    def _set_gain(self, gain: Gain) -> None:
        set_gains(self._radio, plan_gains(self._radio, gain))
        self._gains = self._radio.gains()

    def check(self) -> None:
        """Raise RunError if the radio has gone, which also ends the block."""
        if failure := self._stream.failure():
            raise RunError(f"the radio {self._radio.name} {failure}")

    def supervise(self) -> None:
        """For programs that never call `check`, such as Companion's.

        Settings, notes and refused changes are printed, and a lost radio ends the program with a
        message and exit status 1.
        """
        say(self.describe())
        self._supervisor = self._supervisor or Supervisor(self.check, self.notes)

    def notes(self) -> list[str]:
        """What the user should know, so far."""
        return [*self._radio.notes, *self._tuning.notes]

    def _gaps(self) -> int | None:
        """None where the driver would not tell of them."""
        count = self._stream.gaps()
        return count if count or self._radio.reports_gaps else None

    def _describe_gain(self) -> str:
        return " ".join(f"{name}={value:g}" for name, value in self._gains.items()) or "fixed"

    def describe(self) -> str:
        """The settings as read back, in one line."""
        serial = self._radio.serial
        parts = [
            f"serial {serial.lstrip('0')}" if serial and serial not in self._radio.name else "",
            format_hertz(self._tuning.frequency),
            format_hertz(self._rate, "S/s"),
            f"offset {format_hertz(self._tuning.offset)}",
            f"gain {self._describe_gain()}",
            f"antenna {self._antenna}" if self._antenna else "",
        ]
        return f"{self._radio.name}: {', '.join(filter(None, parts))}"

    def report(self) -> dict[str, Any]:
        """The settings as read back, and the counts, for JSON.

        A sink counts `samples` and `underflows`. A source counts `samples`, `overflows`,
        `clipped_samples` and `gain_changes`. A count is None where the driver would not report it,
        as on a PlutoSDR or a LimeSDR.
        """
        return {
            "device": self._radio.name,
            "serial": self._radio.serial,
            "frequency": self._tuning.frequency,
            "sample_rate": self._rate,
            "offset": self._tuning.offset,
            "bandwidth": self._tuning.bandwidth,
            "gains": self._gains,
            "antenna": self._antenna,
            "samples": self._stream.samples(),
        }


def _resampler(ratio: float) -> list[Any]:
    """The blocks, none or one, that give `ratio` samples for each."""
    if ratio == 1:
        return []
    from gnuradio.filter import pfb

    return [pfb.arb_resampler_ccf(ratio)]


class radio_sink(_radio):
    """Transmits a stream that is centred on 0 Hz, at `frequency`.

    `device` is SoapySDR's arguments. `gain` is a total in dB or a value for each stage, and is the
    lowest unless given. `offset` is how far the signal lies above the radio's oscillator, chosen
    to clear the DC spike unless given. `ppm` is how fast the radio's crystal runs. The radio may
    change the rate: either give this block's `samples_per_symbol` to the transmitter, or let it
    `resample`. When the stream ends, the block runs on until all of it has been radiated.
    """

    _transmit = True

    def notes(self) -> list[str]:
        notes = super().notes()
        if self._gaps():
            notes.append("the radio ran out of samples, which cuts frames; lower the rates")
        return notes

    def report(self) -> dict[str, Any]:
        return super().report() | {"underflows": self._gaps()}


class radio_source(_radio):
    """Receives at `frequency`, and gives a stream that is centred on 0 Hz.

    The arguments are those of `radio_sink`, except that the gain is moderate unless given, and
    may be "auto".

    Automatic gain takes the highest gain at which the signal does not clip. It leaves a HackRF's
    amplifier off, lets rare impulses clip, and grows slower to raise the gain when the signal
    fades.

    The first sample has the tags `rx_rate` and `rx_freq`. So has the first after an overflow or a
    change of frequency.
    """

    _transmit = False
    _automatic = False

    def _set_gain(self, gain: Gain) -> None:
        if not is_automatic(gain):
            plan = plan_gains(self._radio, gain)
            self._stream.control_gain([], 0)
            set_gains(self._radio, plan)
        elif not self._automatic:
            ladder, moderate = self._radio.ladder(), plan_gains(self._radio, None)
            alike = (rung for rung, (_, stages) in enumerate(ladder) if stages == moderate)
            self._stream.control_gain(ladder, next(alike, len(ladder) // 2))
        self._automatic = is_automatic(gain)
        self._counts_at_change = self._stream.clipped(), self._stream.samples()
        self._gains = self._radio.gains()

    def _describe_gain(self) -> str:
        return "auto" if self._automatic else super()._describe_gain()

    def _clips(self) -> bool:
        clipped, samples = self._counts_at_change
        return self._stream.clipped() - clipped > 0.01 * (self._stream.samples() - samples)

    def seconds(self) -> float:
        """The length of what has been received."""
        return self._stream.samples() / self._rate

    def notes(self) -> list[str]:
        notes = super().notes()
        if self._gaps():
            notes.append("the radio overflowed and lost samples; if it keeps on, lower the rates")
        if self._stream.is_overloaded():
            notes.append("the radio is overloaded even at its lowest gain: add attenuation")
        elif not self._automatic and self._clips():
            notes.append("the radio is overloaded: lower the gain, or add attenuation")
        return notes

    def report(self) -> dict[str, Any]:
        # A lost radio may not even say what its gain was.
        if self._automatic and not self._stream.failure():
            self._gains = self._radio.gains()
        return super().report() | {
            "overflows": self._gaps(),
            "clipped_samples": self._stream.clipped(),
            "automatic_gain": self._automatic,
            "gain_changes": self._stream.gain_changes(),
        }
