"""SoapyHackRF 0.3.3 and 0.3.4, over libhackrf."""

import os
import time
from collections.abc import Mapping

from ..._native import native
from .generic import Driver, Queue, Span

_BUFFER = 131072
_TRANSFERS = 4  # that libhackrf keeps under way, and cancels at a stop
_AMPLIFIER_DB = 14
_ATTEMPTS = 4


class HackRF(Driver):
    radio = "HackRF"
    package = "hackrf"
    profiles = ("hackrf",)
    reports_overflows = reports_underflows = True
    read_at_opening = frozenset({"hackrf"})
    lead_in = 5 * _BUFFER
    # A buffer is sent only when full; one more covers the board's own memory.
    flush = (_TRANSFERS + 2) * _BUFFER

    def open(self, sample_rate: float, queue_seconds: float) -> None:
        self._claim(self.arguments)
        device = self.device
        # The amplifier and the bias tee obey only while a stream runs, and every stop turns them
        # off. The two directions share one oscillator and one clock.
        device.quirks.forgets_settings = True
        # A buffer that arrives while readStream holds another is put in the wrong place.
        device.quirks.borrow_buffers = True
        # Its messages about a failed setting pass a number as a string.
        device.quirks.unsafe_error_log = True

    def _claim(self, arguments: Mapping[str, str]) -> None:
        """A program that looks for its own board opens every other for a moment, so try again."""
        for attempts_left in reversed(range(_ATTEMPTS)):
            try:
                return self._open(self._choose(arguments))
            except RuntimeError:
                if not attempts_left:
                    raise
                time.sleep(0.05 + os.getpid() % 7 * 0.02)

    def _choose(self, arguments: Mapping[str, str]) -> Mapping[str, str]:
        if arguments["driver"] != "hackrf" or {"serial", "hackrf"} & set(arguments):
            return arguments
        serials = [radio["serial"] for radio in native.find_radios("hackrf")]
        if not serials:
            raise RuntimeError("no free HackRF was found")
        self.serial = serials[0]
        others = " or ".join(f"serial={serial.lstrip('0')}" for serial in serials[1:])
        self.notes = [f"there are {len(serials)} HackRFs; for another, add {others}"] * bool(others)
        return {**arguments, "serial": serials[0]}

    def answers(self) -> bool:
        return self.device.hardware_key() not in ("undetected", "Invalid Board ID")

    def advice(self, rate: float) -> list[str]:
        return ["a HackRF's filters work best from 8 MS/s"] if rate < 8e6 else []

    def queue(self, rate: float, seconds: float) -> Queue:
        """The default of 15 buffers is 2 s of delay at 1 MS/s, and 0.1 s of safety at 20."""
        buffers = max(1 if self.transmit else 15, int(seconds * rate / _BUFFER))
        return Queue(buffers * _BUFFER, {"buffers": str(buffers)})

    def held(self, rate: float) -> float:
        """On average, the buffer that is crossing the USB is half done."""
        return (_TRANSFERS - 0.5 if self.transmit else 0.5) * _BUFFER

    def frequencies(self) -> list[Span]:
        """The driver offers 0 to 7.25 GHz, but this is what the hardware is rated for."""
        # A libhackrf that is older than the Pro has no name for it.
        is_pro = self.device.hardware_key() in ("HackRF Pro", "unknown")
        return [Span(100e3 if is_pro else 1e6, 6e9)]

    def stages(self) -> dict[str, Span]:
        """Version 0.3.3 gives no steps, and reads back values that the board rounded down."""
        steps = {"LNA": 8, "VGA": 1 if self.transmit else 2, "AMP": _AMPLIFIER_DB}
        return {name: span._replace(step=steps[name]) for name, span in super().stages().items()}

    def moderate_gain(self) -> float:
        return 32

    def share(self, total: float) -> dict[str, float]:
        """The fragile amplifier comes last. The driver would turn it on from 24 dB to transmit."""
        amplifier = _AMPLIFIER_DB if total > self.total_gain().high - _AMPLIFIER_DB else 0
        rest = total - amplifier
        if self.transmit:
            return {"VGA": rest // 1, "AMP": amplifier}
        first = min(40, (rest / 2 + 4) // 8 * 8)
        return {"LNA": first, "VGA": min(62, (rest - first) // 2 * 2), "AMP": amplifier}

    def ladder(self) -> list[tuple[float, dict[str, float]]]:
        """A strong signal can destroy the amplifier, so only the user turns it on."""
        return [rung for rung in super().ladder()[::2] if not rung[1]["AMP"]]


DRIVER = HackRF
