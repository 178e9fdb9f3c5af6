"""The blocks between users' data and a scheme's layer bits."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

from .._native import native
from .._signal_options import checked_symbol_rate
from ..errors import InputError
from ..schemes import Scheme, SchemeLike, load_scheme, preset_names
from ..schemes.loading import is_preset
from .announced_schemes import AnnouncedSchemes
from .destination import Checked, Delivering, Limits
from .keys import Trusted
from .lifetime import keep_for
from .payloads import LayerFiles, PathName, layer_payloads
from .status import TransmitLayerStatus, TransmitStatus
from .streaming import Streaming
from .waveform import frame_length


@contextmanager
def _as_input_error() -> Iterator[None]:
    """A file or folder that cannot be opened at the start is the user's to correct."""
    try:
        yield
    except RuntimeError as error:
        raise InputError(str(error)) from None


def packets_per_frame(scheme: Scheme) -> list[int]:
    """By layer."""
    return [packets for packets, _ in native.packet_layouts(scheme.kernel)]


class packet_encoder(Checked, native.packet_encoder):
    """Turns payloads into one stream of unpacked bits a layer, for `multilevel_encoder`.

    The arguments and the inputs are those of `transmitter`. Times are reckoned with a frame every
    `frame_spacing` symbols, by default the single carrier's. With `just_in_time`, a live encoder
    makes a frame only when the one before has been read to its last bit, which shortens the delay.
    """

    def __init__(
        self,
        scheme: SchemeLike,
        *,
        files: Sequence[LayerFiles] | PathName = (),
        picture: PathName | None = None,
        picture_bytes: int | None = None,
        ports: str | Sequence[str] | None = None,
        repeat: float = 1,
        sign: PathName | None = None,
        live: bool = True,
        streaming: Streaming | None = None,
        symbol_rate: float | None = None,
        frame_spacing: float | None = None,
        just_in_time: bool = False,
    ) -> None:
        loaded = load_scheme(scheme)
        if not (repeat == 0 or 1 <= repeat < 2**63):
            raise InputError(f"repeat must be at least 1 pass, or 0 for ever, not {repeat}")
        settings = (streaming or Streaming()).native_settings(
            symbol_rate, frame_spacing or frame_length(loaded), just_in_time=just_in_time
        )
        with _as_input_error():
            payloads = [
                replace(payload, streaming=settings)
                for payload in layer_payloads(loaded, files, picture, picture_bytes, ports, sign)
            ]
            super().__init__(loaded.kernel, payloads, repeat, live)
        self.scheme = loaded
        self._payloads = payloads

    def send(self, layer: int, pdu: bytes) -> bool:
        """Queue a PDU, from any thread. False if it was dropped: too long, or the queue is full."""
        return self._send(layer, bytes(pdu))

    def status(self) -> TransmitStatus:
        facts = self._status()
        for layer in facts["layers"]:
            layer["file_warning"] = layer["file_warning"].decode(errors="replace") or None
        layers = tuple(TransmitLayerStatus(**layer) for layer in facts["layers"])
        return TransmitStatus(facts["frames"], layers)


class packet_decoder(Delivering, native.packet_decoder):
    """Checks the packets in the bits from `multistage_decoder`, and delivers what they carry.

    It has an input for each of the first `layers` layers (all by default), which must begin at the
    start of a frame. The other arguments and the outputs are those of `receiver`.
    """

    def __init__(
        self,
        scheme: SchemeLike,
        *,
        layers: int | None = None,
        out_dir: PathName | None = None,
        streams: int = 0,
        pipes: Mapping[int, PathName] | None = None,
        live: bool = False,
        limits: Limits | None = None,
        trust: Trusted = None,
        clear_unfinished: bool = False,
    ) -> None:
        loaded = load_scheme(scheme)
        if layers is not None and not 1 <= layers <= loaded.layers:
            raise InputError(f"layers must be from 1 to {loaded.layers}, not {layers}")
        settings = self._destination(
            loaded, [], out_dir, streams, pipes, live, limits, trust, clear_unfinished
        )
        with _as_input_error():
            super().__init__(loaded.kernel, settings, layers or 0)
        keep_for(self, self._on_file)


class frame_decoder(Delivering, native.frame_decoder):
    """Decodes the frames from `synchronizer`. The arguments and outputs are those of `receiver`."""

    def __init__(
        self,
        scheme: SchemeLike | None = None,
        *,
        out_dir: PathName | None = None,
        streams: int = 0,
        pipes: Mapping[int, PathName] | None = None,
        live: bool = False,
        limits: Limits | None = None,
        trust: Trusted = None,
        clear_unfinished: bool = False,
        backlog: bool = True,
        symbol_rate: float | None = None,
    ) -> None:
        given = load_scheme(scheme) if scheme else None
        # Presets need no setting, so to name one is to ask for no other.
        alone = given and is_preset(given)
        presets = [] if alone else [load_scheme(name) for name in preset_names()]
        settings = self._destination(
            given, presets, out_dir, streams, pipes, live, limits, trust, clear_unfinished, backlog
        )
        with _as_input_error():
            super().__init__([known.kernel for known in self._schemes.values()], settings)
        if checked_symbol_rate(symbol_rate) and live:
            self._keep_pace(symbol_rate)
        keep_for(self, self._on_file)
        if not alone:
            self._announced = AnnouncedSchemes()
            self._learn_schemes(self._announced.mailbox)
            keep_for(self, self._announced)
