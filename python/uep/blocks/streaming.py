"""How streams and PDUs are sent, and the bit rate that each layer offers them."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

from .._native import native
from .._signal_options import checked_symbol_rate
from ..errors import InputError
from ..schemes import Scheme


def is_udp(name: object) -> bool:
    """Whether a layer's input or output is meant as udp://HOST:PORT."""
    return isinstance(name, str) and name.lower().startswith("udp://")


@dataclass(frozen=True, kw_only=True)
class Streaming:
    """Settings for the layers that carry a stream or PDUs. Times are in seconds."""

    repair_delay: float | None = None
    """Adds an erasure code that turns 5% loss into less than 0.1%, and at most this much delay."""

    max_delay: float | None = None
    """A live transmitter drops what would wait longer; `math.inf` for never. By default it drops at
    2 s, and only datagrams, and MPEG-TS that falls behind its own clock."""

    idle_timeout: float | None = None
    """A UDP input ends when it has fallen silent for this long."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None and not (isinstance(value, Real) and float(value) > 0):
                raise InputError(f"{name} must be a time above zero, in seconds, not {value!r}")

    def native_settings(
        self, symbol_rate: float | None, frame_length: float, *, just_in_time: bool = False
    ) -> dict[str, Any]:
        symbol_rate = checked_symbol_rate(symbol_rate)
        if self.repair_delay and not symbol_rate:
            raise InputError("repair_delay is a time, so it needs the symbol_rate")
        return {
            **{name: float(value or 0) for name, value in vars(self).items()},
            "symbol_rate": symbol_rate or 0.0,
            "frame_length": float(frame_length),
            "just_in_time": just_in_time,
        }

    def bit_rates(self, scheme: Scheme, symbol_rate: float, frame_length: float) -> list[int]:
        """By layer, if a frame begins every `frame_length` symbols."""
        settings = self.native_settings(symbol_rate, frame_length)
        try:
            return [int(rate) for rate in native.stream_bit_rates(scheme.kernel, settings)]
        except ValueError as error:
            raise InputError(str(error)) from None
