"""The whole transmitter, as one block."""

from collections.abc import Sequence

from gnuradio import gr

from .._interleaving import Interleave
from ..schemes import SchemeLike
from .coding import multilevel_encoder
from .packets import packet_encoder
from .payloads import LayerFiles, PathName
from .status import TransmitStatus
from .waveform import modulator


class transmitter(gr.hier_block2):
    """Files, byte streams and PDUs in; complex baseband samples out.

    `files[N-1]` rides layer N: a path, a list of paths, a folder to watch, a FIFO, "-" for
    standard input, or None. `picture` takes all layers instead, in about `picture_bytes`. Files get
    the air time of `repeat` passes, such as 1.3, or go on for ever if it is 0; what follows the
    first pass repairs losses. `sign` is the file of a secret key, from `make_keys`.

    `ports` says what the layers without a file take, all alike or as a list by layer: "stream"
    (a byte input each, in order), "pdu" (the message input layerN) or "none". The default is
    "none" if there are files, and "stream" if not. If `live`, idle fill is sent while these have
    nothing, so a radio or a throttle must set the pace; otherwise the block waits for them.
    It ends when every payload has.

    `waveform`, `interleave` and `symbol_rate` are the modulator's.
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
    ) -> None:
        packets = packet_encoder(
            scheme,
            files=files,
            picture=picture,
            picture_bytes=picture_bytes,
            ports=ports,
            repeat=repeat,
            sign=sign,
            live=live,
        )
        inputs = packets.input_signature()
        super().__init__("uep_transmitter", inputs, gr.io_signature(1, 1, gr.sizeof_gr_complex))
        self.scheme = packets.scheme
        self.waveform = waveform
        self._packets = packets

        encoder = multilevel_encoder(self.scheme)
        self._modulator = modulator(
            self.scheme,
            samples_per_symbol,
            rolloff=rolloff,
            waveform=waveform,
            interleave=interleave,
            symbol_rate=symbol_rate,
        )
        self.connect(encoder, self._modulator, self)
        for port in range(inputs.max_streams()):
            self.connect((self, port), (packets, port))
        for index in range(self.scheme.layers):
            self.connect((packets, index), (encoder, index))
            name = f"layer{index + 1}"
            self.message_port_register_hier_in(name)
            self.msg_connect(self, name, packets, name)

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
