"""How streams and PDUs are sent, and the bit rate that each layer offers them."""

import math
from dataclasses import asdict, dataclass
from typing import Annotated, Any

from .._option import Option, check_fields, documented
from .._signal_options import checked_symbol_rate
from .._wording import setting
from ..errors import InputError


def is_udp(name: object) -> bool:
    """Whether a layer's input or output is meant as udp://HOST:PORT."""
    return isinstance(name, str) and name.lower().startswith("udp://")


def _time(help: str, **more: Any) -> Option:
    return Option(help, unit="s", above=0, also=(math.inf,), tab="Streams", **more)


@documented
@dataclass(frozen=True, kw_only=True)
class Streaming:
    """Settings for the layers that carry a stream or PDUs. Times are in seconds."""

    # Each one sets the field of the same name in `stream_settings` of payload.h.
    repair_delay: Annotated[
        float | None,
        _time(
            "Erasure-code streams, so that 5% loss leaves under 0.1%; adds at most this delay,"
            " such as 1 s.",
            details="It needs the symbol rate.",
            unset="no repair",
        ),
    ] = None
    max_delay: Annotated[
        float | None,
        _time(
            "Drop a live stream's data when it has waited this long to be sent; or never.",
            details="For never, give float('inf').",
            unset="2 s for UDP and MPEG-TS; other writers wait",
        ),
    ] = None
    idle_timeout: Annotated[
        float | None,
        _time("End a UDP input that has been silent for this long.", unset="never"),
    ] = None

    def __post_init__(self) -> None:
        check_fields(self)

    def native_settings(
        self, symbol_rate: float | None, frame_length: float, *, just_in_time: bool = False
    ) -> dict[str, Any]:
        """The fields of C++'s `stream_settings`."""
        symbol_rate = checked_symbol_rate(symbol_rate)
        if self.repair_delay and not symbol_rate:
            raise InputError(
                f"{setting('repair_delay')} is a time, so it needs {setting('symbol_rate')}"
            )
        return dict(
            asdict(self),
            symbol_rate=symbol_rate,
            frame_length=frame_length,
            just_in_time=just_in_time,
        )

    def bit_rates(self, scheme: Any, symbol_rate: float, frame_length: float) -> list[int]:
        """Each layer's bit/s in a `Scheme`, if a frame begins every `frame_length` symbols."""
        from .._native import native  # the build imports this file before there is one

        settings = self.native_settings(symbol_rate, frame_length)
        try:
            return [int(rate) for rate in native.stream_bit_rates(scheme.kernel, settings)]
        except ValueError as error:
            raise InputError(str(error)) from None
