"""The whole transmitter, as one block."""

import logging
import math
from typing import TYPE_CHECKING, Any

from gnuradio import gr

from .._option import completed, part, takes
from .._signal_options import Modulation
from .._wording import setting
from ..errors import InputError
from ..schemes import SchemeLike, load_scheme
from .coding import multilevel_encoder
from .lifetime import add_message_input
from .packets import packet_encoder
from .status import TransmitStatus
from .streaming import Streaming
from .test_signal import TestSignal, refuse_stray_sweep
from .transmit_options import Identification, Payloads, Transmission
from .waveform import modulator, schedule

if TYPE_CHECKING:
    from typing_extensions import Unpack

# A live transmitter fills every buffer with idle frames, and new data has to wait behind them. So
# its buffers are kept much smaller than a frame, but long enough for a thread to wake up in time.
_LIVE_BUFFER_SYMBOLS = 4096
_LIVE_BUFFER_SECONDS = 0.005


def usable_bit_rates(
    scheme: SchemeLike,
    symbol_rate: float,
    *,
    waveform: str = "single",
    repair_delay: float | None = None,
) -> list[int]:
    """The bit/s that a live source may give each layer, with its container: ffmpeg's `-muxrate`.

    It is what remains after the overhead of frames, packets, announcements, the boundaries of
    datagrams, and any repair packets.
    """
    spacing = schedule(scheme, waveform, symbol_rate).frame_spacing
    return Streaming(repair_delay=repair_delay).bit_rates(load_scheme(scheme), symbol_rate, spacing)


@takes(Transmission)
class transmitter(gr.hier_block2):
    """The whole transmitter: files, byte streams and PDUs in; complex baseband samples out.

    The block ends when all its payloads have. Without a `symbol_rate`, it assumes 500 ksymbol/s
    to space the announcements and to apply the times in `streaming`. If the scheme cannot be
    announced, the attribute `notes` says why.

    A layer with a list of files sends one pass of each in turn. For a file of more than 16,384
    packets, the repair packets are computed in advance and kept in a temporary file of up to half
    its size, in $TMPDIR or /var/tmp. If there is no room for that, the file is simply repeated,
    with a warning. A file in a watched folder that cannot be sent gets a warning in the log, and in
    its layer's `file_warning`.

    Several blocks may feed one PDU layer. The PDU layers end at `finish()`, or once every connected
    block has ended, provided there are as many connections as PDU layers. GNU Radio cannot slow
    down a block that sends messages, so new PDUs are dropped when more than `max_delay` or 1 MiB is
    waiting. They are counted in `pdus_dropped`.

    With `test`, it sends the test signal in place of payloads. A `sweep` steps the level of its
    samples, or the gain of the radio that is given to `sweep_gain_of`.
    """

    def __init__(
        self, scheme: SchemeLike, samples_per_symbol: float, **options: "Unpack[Transmission]"
    ) -> None:
        given = completed(Transmission, options)
        scheme = load_scheme(scheme)
        self._modulator = modulator(scheme, samples_per_symbol, **part(Modulation, given))
        self.notes = self._modulator.announce(**part(Identification, given))
        self.scheme, self.waveform = scheme, given["waveform"]
        refuse_stray_sweep(given)
        self._test = TestSignal(self._modulator, given) if given["test"] else None
        if self._test:
            self._make_ports(gr.io_signature(0, 0, 0))
            self.connect(self._test.source, self._test.length, self._modulator, self)
        else:
            self._connect_payloads(samples_per_symbol, given)
        for note in self.notes:
            logging.getLogger(__name__).warning(note)

    def _make_ports(self, inputs: gr.io_signature) -> None:
        super().__init__("uep_transmitter", inputs, gr.io_signature(1, 1, gr.sizeof_gr_complex))

    def _connect_payloads(self, samples_per_symbol: float, given: Transmission) -> None:
        symbol_rate = given["symbol_rate"]
        self._packets = packets = packet_encoder(
            self.scheme,
            symbol_rate=symbol_rate,
            frame_spacing=self._modulator._schedule.frame_spacing,
            just_in_time=True,
            **part(Payloads, given),
        )
        inputs = packets.input_signature()
        self._make_ports(inputs)

        encoder = multilevel_encoder(self.scheme)
        if given["live"] and any(
            each.kind in ("stream", "pipe", "udp", "pdu") for each in packets._payloads
        ):
            self._modulator._tag_as_live()
            symbols, samples = live_buffers(symbol_rate, samples_per_symbol)
            _limit_buffer(encoder, symbols)
            _limit_buffer(self._modulator, samples)
        self.connect(encoder, self._modulator, self)
        for port in range(inputs.max_streams()):
            self.connect((self, port), (packets, port))
        for index in range(self.scheme.layers):
            self.connect((packets, index), (encoder, index))
            add_message_input(self, f"layer{index + 1}", packets)

    def send(self, layer: int, pdu: bytes) -> bool:
        """Queue a PDU, from any thread. False if it was dropped: too long, or the queue is full."""
        if self._test:
            raise InputError("the test signal takes every layer, so no PDU can be sent")
        return self._packets.send(layer, pdu)

    def finish(self) -> None:
        """Say that no more PDUs will come. It is needed only for those from `send`."""
        if not self._test:
            self._packets.finish()

    def sweep_gain_of(self, radio: Any) -> None:
        """Let `sweep` set the gain of this `radio_sink`, in place of the level of the samples.

        Call it before the flowgraph starts, and put at most one block between the two. It raises
        InputError if the radio lacks one of the gains, or if `dwell` is too short for its queue.
        """
        if not (self._test and self._test.steps_db):
            raise InputError(f"there is no {setting('sweep')} to set the radio's gain")
        self._test.step_gain(radio)

    def interleaver_depth(self) -> int:
        """The frames that a code word is spread over, or 0 without an interleaver."""
        return self._modulator.interleaver_depth()

    def status(self) -> TransmitStatus:
        """What has been sent so far. Any thread may ask."""
        return (self._test or self._packets).status()

    def check(self) -> None:
        """Raise RunError if the block has ended because a payload or a sweep's step failed."""
        (self._test or self._packets).check()


def live_buffers(symbol_rate: float | None, samples_per_symbol: float) -> tuple[int, int]:
    """The items that a live transmitter buffers after the encoder, and after the modulator."""
    symbols = max(_LIVE_BUFFER_SYMBOLS, _LIVE_BUFFER_SECONDS * (symbol_rate or 0))
    samples = min(symbols * samples_per_symbol, 1 << 18)
    # A power of two fills whole pages of memory.
    return 1 << math.ceil(math.log2(symbols)), 1 << math.ceil(math.log2(samples))


def _limit_buffer(block: gr.basic_block, items: int) -> None:
    block.set_min_output_buffer(0, items)
    # With a maximum, GNU Radio ignores the minimum, and warns if that exceeds its own 8192 samples.
    if items < 8192:
        block.set_max_output_buffer(0, items)
