"""The whole receiver, as one block."""

import math
from collections.abc import Mapping
from dataclasses import replace

from gnuradio import gr

from .._pulse import ROLLOFF
from .._signal_options import checked_symbol_rate
from ..schemes import SchemeLike
from ..schemes.model import MAX_LAYERS
from .destination import Limits
from .keys import Trusted
from .lifetime import add_message_output
from .monitor import Monitor
from .packets import frame_decoder
from .payloads import PathName
from .status import Status
from .waveform import synchronizer


class receiver(gr.hier_block2):
    """Complex baseband samples in; files, byte streams and PDUs out.

    It receives every preset, every scheme that is announced, and `scheme` too; but if `scheme` is a
    preset, only that one.

    Files go to `out_dir`/layerN/NAME and pictures to `out_dir`/NAME.png, within `limits`. The byte
    streams of layers 1 to `streams` leave by byte outputs, where a tag `lost_bytes` marks each gap;
    `pipes` maps layers to FIFOs, files, "udp://HOST:PORT", or "-" for standard output; other
    streams go to `out_dir`/layerN.stream. If `live`, a pipe whose reader falls behind loses bytes
    instead of stalling the radio. If `live` or not `backlog`, a reader that comes late gets only
    the last second. With `symbols`, one more output gives the equalised symbols, for a
    constellation display.

    Unfinished files wait in `out_dir` for the next run, which `clear_unfinished` makes start
    afresh. With `trust`, a public key or its file or a list of them, `out_dir` takes only files
    that one of these keys has signed.

    PDUs leave by the message outputs layer1, layer2, ..., and `status` gives a dictionary of the
    synchronizer's figures with each layer's packets_ok, packets_lost, quality and margin_db. With
    `symbol_rate`, `status()` words echoes in microseconds and the Doppler spread in hertz, and a
    `live` receiver that falls behind gives up its upper layers first.
    """

    def __init__(
        self,
        samples_per_symbol: float,
        scheme: SchemeLike | None = None,
        *,
        out_dir: PathName | None = None,
        streams: int = 0,
        pipes: Mapping[int, PathName] | None = None,
        live: bool = False,
        limits: Limits | None = None,
        trust: Trusted = None,
        clear_unfinished: bool = False,
        symbols: bool = False,
        rolloff: float = ROLLOFF,
        symbol_rate: float | None = None,
        backlog: bool = True,
    ) -> None:
        self._symbol_rate = checked_symbol_rate(symbol_rate)
        sync = synchronizer(samples_per_symbol, rolloff=rolloff)
        decoder = frame_decoder(
            scheme,
            out_dir=out_dir,
            streams=streams,
            pipes=pipes,
            live=live,
            limits=limits,
            trust=trust,
            clear_unfinished=clear_unfinished,
            backlog=backlog,
            symbol_rate=symbol_rate,
        )
        sizes = [gr.sizeof_char] * streams + [gr.sizeof_gr_complex] * bool(symbols)
        super().__init__(
            "uep_receiver",
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
            gr.io_signaturev(len(sizes), len(sizes), sizes or [0]),
        )
        self._sync = sync
        self._decoder = decoder
        self._monitor = Monitor(sync, decoder, samples_per_symbol)

        self.connect(self, sync, decoder)
        for port in range(streams):
            self.connect((decoder, port), (self, port))
        if symbols:
            self.connect(sync, (self, streams))
        self.msg_connect(sync, "status", decoder, "sync")
        for name in ("status", *(f"layer{number + 1}" for number in range(MAX_LAYERS))):
            add_message_output(self, name, decoder)

    def status(self) -> Status:
        """The present state, from any thread. It is final once the flowgraph has ended."""
        sync = {
            key: None if isinstance(value, float) and not math.isfinite(value) else value
            for key, value in self._sync.status().items()
        }
        status = self._decoder.status()
        callsign, text = sync.pop("callsign"), sync.pop("text")
        notes = list(status.notes)
        if sync["inverted"]:
            notes.append("the spectrum is inverted (I and Q are swapped); this is corrected")
        if version := sync["unsupported_version"]:
            notes.append(f"a transmitter uses air format {version}, which needs a newer gr-uep")
        return replace(
            status,
            sync=sync,
            notes=tuple(notes),
            symbol_rate=(sync["tuning"] or {}).get("symbol_rate", self._symbol_rate),
            callsign=callsign,
            text=text,
        )

    def check(self) -> None:
        """Raise RunError if the block has ended on a full disk, or because its only reader left."""
        self._decoder.check()
