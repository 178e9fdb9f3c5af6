"""The whole receiver, as one block."""

from dataclasses import replace
from typing import TYPE_CHECKING

from gnuradio import gr

from .._layers import MAX_LAYERS
from .._option import completed, part, takes
from .._pulse import ROLLOFF
from .._signal_options import checked_symbol_rate
from .._wording import setting
from ..errors import InputError
from ..schemes import SchemeLike
from .lifetime import add_message_output
from .log_options import Receiving
from .logbook import Logbook, open_log
from .monitor import Monitor
from .packets import frame_decoder
from .receive_options import Delivery
from .status import Status
from .waveform import synchronizer

if TYPE_CHECKING:
    from typing_extensions import Unpack


@takes(Receiving)
class receiver(gr.hier_block2):
    """The whole receiver: complex baseband samples in; files, byte streams and PDUs out.

    It receives every preset, every scheme that a station announces, and `scheme` too. If `scheme`
    is a preset, it receives only that one.

    There is a byte output for each of the layers 1 to `streams`. With `symbols`, one more output
    gives the equalised symbols, for a constellation display. PDUs leave by the message outputs
    layer1, layer2, and so on. The message output `status` gives a dictionary of the synchronizer's
    measurements, with each layer's packets_ok, packets_lost, quality and margin_db.

    `rolloff` must be the transmitter's. `symbol_rate` is optional: with it, `status()` gives echoes
    in microseconds and the Doppler spread in hertz, a `live` receiver can tell that it is falling
    behind, and it can keep a `log`.
    """

    def __init__(
        self,
        samples_per_symbol: float,
        scheme: SchemeLike | None = None,
        *,
        symbols: bool = False,
        rolloff: float = ROLLOFF,
        symbol_rate: float | None = None,
        **options: "Unpack[Receiving]",
    ) -> None:
        self._symbol_rate = checked_symbol_rate(symbol_rate)
        given = completed(Receiving, options)
        if given["log"] and not self._symbol_rate:
            raise InputError(
                f"{setting('log')} needs {setting('symbol_rate')}, to time its records"
            )
        sync = synchronizer(samples_per_symbol, rolloff=rolloff)
        log = open_log(given["log"], given["pipes"])
        decoder = frame_decoder(scheme, symbol_rate=symbol_rate, **part(Delivery, options))
        streams = options.get("streams", 0)
        sizes = [gr.sizeof_char] * streams + [gr.sizeof_gr_complex] * bool(symbols)
        super().__init__(
            "uep_receiver",
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
            gr.io_signaturev(len(sizes), len(sizes), sizes or [0]),
        )
        self._sync = sync
        self._decoder = decoder
        self._monitor = Monitor(sync, decoder, samples_per_symbol)
        self._logbook = Logbook(
            sync,
            decoder,
            samples_per_symbol,
            symbol_rate=self._symbol_rate,
            interval=given["log_interval"],
            live=given["live"],
        )
        if log:
            self._logbook.write_to(log)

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
        sync = self._sync.status()
        status = self._decoder._status_under(sync)
        callsign, text = sync.pop("callsign"), sync.pop("text")
        notes = [*status.notes, *self._logbook.notes()]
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
        """Raise RunError if the block ended early because a disk or its only pipe failed.

        It also raises if the log cannot be written, which does not end the block.
        """
        self._decoder.check()
        self._logbook.check()
