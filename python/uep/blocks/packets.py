"""The blocks between users' data and a scheme's layer bits."""

import random
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from typing import TYPE_CHECKING

from .._native import native
from .._option import completed, takes
from .._signal_options import checked_symbol_rate
from .._wording import setting
from ..errors import InputError
from ..schemes import Scheme, SchemeLike, load_scheme, preset_names
from ..schemes.loading import is_preset
from .announced_schemes import AnnouncedSchemes
from .destination import Checked, Delivering
from .native_status import transmit_status
from .payloads import Payload, layer_payloads
from .receive_options import Delivery
from .status import TransmitStatus
from .streaming import Streaming
from .transmit_options import DISTINCT_PASSES, Payloads
from .waveform import frame_length

if TYPE_CHECKING:
    from typing_extensions import Unpack


@contextmanager
def _as_input_error() -> Iterator[None]:
    """If C++ cannot open a file or a folder at the start, the user's input was wrong."""
    try:
        yield
    except RuntimeError as error:
        raise InputError(str(error)) from None


def packets_per_frame(scheme: Scheme) -> list[int]:
    """How many packets each layer has in one frame."""
    return [packets for packets, _ in native.packet_layouts(scheme.kernel)]


def _start_pass(given: Payloads, payloads: Sequence[Payload]) -> float:
    start = given["start_pass"]
    if given["repeat"] == 0 and any(each.kind in ("files", "folder") for each in payloads):
        # The system's generator, since a script may give Python's the same seed in every run.
        return DISTINCT_PASSES * random.SystemRandom().random() if start is None else start
    if start:
        raise InputError(f"{setting('start_pass')} needs files, and {setting('repeat', 0)}")
    return 0


@takes(Payloads)
class packet_encoder(Checked, native.packet_encoder):
    """Turns payloads into one stream of unpacked bits for each layer, for `multilevel_encoder`.

    Its inputs are those of `transmitter`. To turn the times in `streaming` into frames, it needs
    the `symbol_rate`, and the number of symbols from one frame to the next, `frame_spacing`, which
    is by default that of the single-carrier waveform. With `just_in_time`, a live encoder makes
    each frame only when the previous one has been read completely, which shortens the delay.
    """

    def __init__(
        self,
        scheme: SchemeLike,
        *,
        symbol_rate: float | None = None,
        frame_spacing: float | None = None,
        just_in_time: bool = False,
        **options: "Unpack[Payloads]",
    ) -> None:
        given = completed(Payloads, options)
        loaded = load_scheme(scheme)
        streaming = (given["streaming"] or Streaming()).native_settings(
            symbol_rate, frame_spacing or frame_length(loaded), just_in_time=just_in_time
        )
        with _as_input_error():
            payloads = layer_payloads(loaded, given)
            shared = {"streaming": streaming, "start_pass": _start_pass(given, payloads)}
            layers = [asdict(payload) | shared for payload in payloads]
            super().__init__(loaded.kernel, layers, given["repeat"], given["live"])
        self.scheme = loaded
        self._payloads = payloads

    def send(self, layer: int, pdu: bytes) -> bool:
        """Queue a PDU, from any thread. False if it was dropped: too long, or the queue is full."""
        return self._send(layer, bytes(pdu))

    def status(self) -> TransmitStatus:
        """What has been sent so far. Any thread may ask."""
        return transmit_status(self._status())


@takes(Delivery)
class packet_decoder(Delivering, native.packet_decoder):
    """Checks the packets in the bits from `multistage_decoder`, and delivers what they carry.

    It has an input for each of the first `layers` layers (all by default), which must begin at the
    start of a frame. Its outputs are those of `receiver`.
    """

    def __init__(
        self, scheme: SchemeLike, *, layers: int | None = None, **options: "Unpack[Delivery]"
    ) -> None:
        loaded = load_scheme(scheme)
        if layers is not None and not 1 <= layers <= loaded.layers:
            raise InputError(f"{setting('layers')} must be from 1 to {loaded.layers}, not {layers}")
        destination = self._destination(loaded, [], options)
        with _as_input_error():
            super().__init__(loaded.kernel, destination, layers or 0)


@takes(Delivery)
class frame_decoder(Delivering, native.frame_decoder):
    """Decodes the frames from `synchronizer`, and delivers what they carry.

    `scheme`, `symbol_rate` and the outputs are those of `receiver`.
    """

    def __init__(
        self,
        scheme: SchemeLike | None = None,
        *,
        symbol_rate: float | None = None,
        **options: "Unpack[Delivery]",
    ) -> None:
        given = load_scheme(scheme) if scheme else None
        # Every preset is received anyway, so a user who names one wants only that one.
        alone = given and is_preset(given)
        presets = [] if alone else [load_scheme(name) for name in preset_names()]
        destination = self._destination(given, presets, options)
        with _as_input_error():
            super().__init__([known.kernel for known in self._schemes.values()], destination)
        if checked_symbol_rate(symbol_rate) and destination["live"]:
            self._keep_pace(symbol_rate)
        if not alone:
            self._announced = AnnouncedSchemes()
            self._learn_schemes(self._announced.kernel_for)
