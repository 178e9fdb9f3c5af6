"""The whole transmitter, as one block."""

import logging
import math
from collections.abc import Sequence

from gnuradio import gr

from .._interleaving import Interleave
from ..schemes import SchemeLike, load_scheme
from .coding import multilevel_encoder
from .lifetime import add_message_input
from .packets import packet_encoder
from .payloads import LayerFiles, PathName
from .status import TransmitStatus
from .streaming import Streaming
from .waveform import modulator, schedule

# Idle fill occupies whatever buffer there is, and live data waits behind it. These are small beside
# a frame, yet hold enough time for a thread to wake up.
_LIVE_BUFFER_SYMBOLS = 4096
_LIVE_BUFFER_SECONDS = 0.005


def usable_bit_rates(
    scheme: SchemeLike,
    symbol_rate: float,
    *,
    waveform: str = "single",
    repair_delay: float | None = None,
) -> list[int]:
    """By layer, the bit/s that a live source may give, with its container: ffmpeg's `-muxrate`.

    Frames, packets, announcements, the marks between datagrams and any repair have had their share.
    """
    spacing = schedule(scheme, waveform, symbol_rate).frame_spacing
    return Streaming(repair_delay=repair_delay).bit_rates(load_scheme(scheme), symbol_rate, spacing)


class transmitter(gr.hier_block2):
    """Files, byte streams and PDUs in; complex baseband samples out.

    `files[N-1]` rides layer N: a path, a list of paths, a folder to watch, a FIFO, "-" for
    standard input, "udp://HOST:PORT" to listen on, or None. `picture` takes all layers instead, in
    about `picture_bytes`. Files get the air time of `repeat` passes, such as 1.3, or go on for ever
    if it is 0; what follows the first pass repairs losses. `sign` is the file of a secret key, from
    `make_keys`.

    `ports` says what the layers without a file take, all alike or as a list by layer: "stream"
    (a byte input each, in order), "pdu" (the message input layerN) or "none". The default is
    "none" if there are files, and "stream" if not. If `live`, idle fill is sent while these have
    nothing, so a radio or a throttle must set the pace; otherwise the block waits for them.
    It ends when every payload has.

    `waveform`, `interleave` and `symbol_rate` are the modulator's. The symbol rate also sets the
    times in `streaming` and spaces the announcements; without it 500 ksymbol/s is assumed.

    An announcement carries the scheme, `callsign` and `text`. It is sent if `announce`, and by
    default unless the scheme is a preset and there is no call sign or text. With `morse`, the call
    sign is also keyed on a tone. `notes` says why a scheme cannot be announced.

    The files of a list take turns of one pass. The repair packets of a file of more than 16,384
    packets are made ahead, in a nameless temporary file of up to half its size, in $TMPDIR or
    /var/tmp. Without room for that, the file is repeated as it is, with a warning. A file in a
    watched folder that cannot be sent gets a warning in the log, and in its layer's `file_warning`.

    Several blocks may feed one PDU layer. The PDU layers end at `finish()`, or once every connected
    block has ended, provided there are as many connections as PDU layers. Messages have no back
    pressure, so new PDUs are dropped beyond `max_delay` or 1 MiB, and counted in `pdus_dropped`.
    """

    def __init__(
        self,
        scheme: SchemeLike,
        samples_per_symbol: float,
        *,
        files: Sequence[LayerFiles] | PathName = (),
        picture: PathName | None = None,
        picture_bytes: int | None = None,
        ports: str | Sequence[str] | None = None,
        repeat: float = 1,
        sign: PathName | None = None,
        live: bool = True,
        rolloff: float = 0.2,
        waveform: str = "single",
        interleave: Interleave = None,
        symbol_rate: float | None = None,
        streaming: Streaming | None = None,
        callsign: str = "",
        text: str = "",
        morse: bool = False,
        announce: bool | None = None,
    ) -> None:
        scheme = load_scheme(scheme)
        self._modulator = modulator(
            scheme,
            samples_per_symbol,
            rolloff=rolloff,
            waveform=waveform,
            interleave=interleave,
            symbol_rate=symbol_rate,
        )
        self.notes = self._modulator.announce(
            callsign=callsign, text=text, morse=morse, announce=announce
        )
        packets = packet_encoder(
            scheme,
            files=files,
            picture=picture,
            picture_bytes=picture_bytes,
            ports=ports,
            repeat=repeat,
            sign=sign,
            live=live,
            streaming=streaming,
            symbol_rate=symbol_rate,
            frame_spacing=self._modulator._schedule.frame_spacing,
            just_in_time=True,
        )
        inputs = packets.input_signature()
        super().__init__("uep_transmitter", inputs, gr.io_signature(1, 1, gr.sizeof_gr_complex))
        self.scheme = packets.scheme
        self.waveform = waveform
        for note in self.notes:
            logging.getLogger(__name__).warning(note)
        self._packets = packets

        encoder = multilevel_encoder(self.scheme)
        if live and any(
            each.kind in ("stream", "pipe", "udp", "pdu") for each in packets._payloads
        ):
            symbols = max(_LIVE_BUFFER_SYMBOLS, _LIVE_BUFFER_SECONDS * (symbol_rate or 0))
            _limit_buffer(encoder, symbols)
            _limit_buffer(self._modulator, min(symbols * samples_per_symbol, 1 << 18))
        self.connect(encoder, self._modulator, self)
        for port in range(inputs.max_streams()):
            self.connect((self, port), (packets, port))
        for index in range(self.scheme.layers):
            self.connect((packets, index), (encoder, index))
            add_message_input(self, f"layer{index + 1}", packets)

    def send(self, layer: int, pdu: bytes) -> bool:
        """Queue a PDU, from any thread. False if it was dropped: too long, or the queue is full."""
        return self._packets.send(layer, pdu)

    def finish(self) -> None:
        """No more PDUs will come. Blocks that send them say this by themselves when they end."""
        self._packets.finish()

    def interleaver_depth(self) -> int:
        """The frames that a code word is spread over, or 0 without an interleaver."""
        return self._modulator.interleaver_depth()

    def status(self) -> TransmitStatus:
        return self._packets.status()

    def check(self) -> None:
        """Raise RunError if the block has ended because a payload could not be read."""
        self._packets.check()


def _limit_buffer(block: gr.basic_block, items: float) -> None:
    whole_pages = 1 << math.ceil(math.log2(items))
    block.set_min_output_buffer(0, whole_pages)
    # With a maximum, GNU Radio ignores the minimum, and warns if that exceeds its own 8192 samples.
    if whole_pages < 8192:
        block.set_max_output_buffer(0, whole_pages)
