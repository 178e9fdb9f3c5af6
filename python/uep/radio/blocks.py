"""A radio as one block."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

from gnuradio import gr

from .._native import native
from .._option import completed, takes
from .._radio_options import Gain, Radio, RadioSink
from ..blocks.bands import samples_per_symbol
from ..blocks.lifetime import add_message_input
from ..errors import InputError, RunError
from .commands import obey
from .control import Control, ReceiveControl, TransmitControl
from .gains import plan_gains
from .queues import flush_samples
from .supervision import Supervisor, say

if TYPE_CHECKING:
    from typing_extensions import Unpack


class _radio(gr.hier_block2):
    def __init__(
        self, control: Control, block: Any, asked_rate: float, symbol_rate: float, resample: bool
    ) -> None:
        inputs, outputs = int(control.transmit), int(not control.transmit)
        super().__init__(
            type(self).__name__,
            gr.io_signature(inputs, inputs, gr.sizeof_gr_complex),
            gr.io_signature(outputs, outputs, gr.sizeof_gr_complex),
        )
        self._control = control
        self._supervisor: Supervisor | None = None
        self.sample_rate = asked_rate if resample else control.rate
        self.samples_per_symbol = self.sample_rate / symbol_rate
        if control.transmit:
            self.connect(self, *_resampler(control.rate / self.sample_rate), block)
        else:
            self.connect(block, *_resampler(self.sample_rate / control.rate), self)
        for port in ("command", "cmd"):
            add_message_input(self, port, block)

    @contextmanager
    def _changing(self) -> Iterator[None]:
        try:
            yield
        except (InputError, RunError) as error:
            # An exception in a slider's callback would abort a Qt program.
            if self._supervisor is None:
                raise
            say(error)

    def set_frequency(self, frequency: float) -> None:
        """Move the signal's centre, also while running. A frequency refused changes nothing."""
        with self._changing():
            self._control.set_frequency(frequency)

    def set_gain(self, gain: Gain) -> None:
        """Take a gain as the constructor does, also while running."""
        with self._changing():
            self._control.set_gain(gain)

    def check(self) -> None:
        """Raise RunError if the radio has gone, which also ends the block."""
        self._control.check()

    def supervise(self) -> None:
        """For programs that never call `check`, such as Companion's.

        Settings, notes and refused changes are printed, and a lost radio ends the program with a
        message and exit status 1.
        """

        def not_yet_logged() -> list[str]:
            return [note for note in self.notes() if note not in self._control.warnings]

        say(self.describe())
        self._supervisor = self._supervisor or Supervisor(self.check, not_yet_logged)

    def notes(self) -> list[str]:
        """What the user should know, so far."""
        return self._control.notes()

    def describe(self) -> str:
        """The settings as read back, in one line."""
        return self._control.describe()

    def report(self) -> dict[str, Any]:
        """The settings as read back, and the counts, for JSON.

        Both blocks count `samples`, and `lost_packets` between the computer and the radio. A sink
        also gives `underflows`, and its `queue` in seconds. A source gives `overflows`,
        `clipped_samples` and `gain_changes`. A figure is None where the driver would not report
        it, as a PlutoSDR's underflows are.
        """
        return self._control.report()


def _resampler(ratio: float) -> list[Any]:
    """The blocks, none or one, that give `ratio` samples for each."""
    if ratio == 1:
        return []
    from gnuradio.filter import pfb

    return [pfb.arb_resampler_ccf(ratio)]


@takes(RadioSink)
class radio_sink(_radio):
    """Transmits a stream that is centred on 0 Hz, at `frequency` in hertz.

    `device` is SoapySDR's arguments, such as "driver=uhd,clock_source=external". The radio may
    grant another `sample_rate`: either give this block's `samples_per_symbol` to the transmitter,
    or let it `resample`. When the stream ends, the block runs on until all of it has been radiated.

    The message input `command`, which is also called `cmd`, takes gr-uhd's and gr-soapy's `freq`,
    `lo_offset`, `tune`, `gain`, `gain_mode` and `antenna`. Burst and time tags are not honoured.
    Whatever the block ignores, it says once in a logged warning and in `notes()`.
    """

    def __init__(
        self,
        device: str,
        *,
        frequency: float,
        sample_rate: float,
        symbol_rate: float,
        **options: "Unpack[RadioSink]",
    ) -> None:
        samples_per_symbol(sample_rate, symbol_rate)
        options = completed(RadioSink, options)
        control = TransmitControl(
            device, frequency, sample_rate, symbol_rate, options, options["queue"]
        )
        block = native.radio_sink(control.stream, partial(obey, control), control.note_ignored_tag)
        super().__init__(control, block, sample_rate, symbol_rate, options["resample"])

    def _check_gain(self, gain: Gain) -> None:
        plan_gains(self._control.radio, gain)

    def _longest_delay(self) -> float:
        """The most seconds from taking a sample to radiating it, if the signal is not live."""
        control = self._control
        return flush_samples(control.radio, control.rate, control._queue) / control.rate


@takes(Radio)
class radio_source(_radio):
    """Receives at `frequency` in hertz, and gives a stream that is centred on 0 Hz.

    The arguments and the commands are those of `radio_sink`. Automatic gain takes the highest gain
    at which the signal does not clip. It leaves a HackRF's amplifier off, lets rare impulses clip,
    and grows slower to raise the gain when the signal fades.

    The first sample has the tags `rx_rate` and `rx_freq`, and `rx_time` if the radio has a clock.
    So has the first after a gap, a retune or the command `tag`.
    """

    def __init__(
        self,
        device: str,
        *,
        frequency: float,
        sample_rate: float,
        symbol_rate: float,
        **options: "Unpack[Radio]",
    ) -> None:
        samples_per_symbol(sample_rate, symbol_rate)
        options = completed(Radio, options)
        control = ReceiveControl(device, frequency, sample_rate, symbol_rate, options)
        block = native.radio_source(
            control.stream, control.buffer_samples(), partial(obey, control)
        )
        super().__init__(control, block, sample_rate, symbol_rate, options["resample"])

    def seconds(self) -> float:
        """The length of what has been received."""
        return self._control.stream.samples() / self._control.rate
