"""SoapyRTLSDR 0.3, over librtlsdr."""

import math
from pathlib import Path

from ..._native import native
from ...errors import RunError
from .generic import Driver, Queue, Span

# The library's transfers are whole multiples of this many samples. Its default is 131 ms at 1 MS/s.
_TRANSFER_STEP = 8192
_TRANSFER_SECONDS = 0.02
_CRYSTAL = 28.8e6
_BLOG_V4 = "Blog V4"

# The tuners' steps in dB. The driver cuts a gain to a whole number and reads back what it was
# asked. An R820T then takes its next step up, and an E4000 only an exact one. These can be reached.
_R820T = (
    *(0, 1.4, 2.7, 3.7, 7.7, 8.7, 12.5, 14.4, 15.7, 16.6, 19.7, 20.7, 22.9, 25.4, 28.0, 29.7),
    *(32.8, 33.8, 36.4, 37.2, 38.6, 40.2, 42.1, 43.4, 44.5, 48.0, 49.6),
)
_STEPS: dict[str, tuple[float, ...]] = {
    "R820T": _R820T,
    "R828D": _R820T,
    "E4000": (-1, 4, 9, 14, 19, 24, 29, 34, 42),
}


class RtlSdr(Driver):
    radio = "RTL-SDR"
    package = "rtlsdr"
    nicknames = ("rtl", "rtl-sdr")
    reports_overflows = True

    _is_blog_v4 = False

    def open(self, sample_rate: float, queue_seconds: float) -> None:
        super().open(sample_rate, queue_seconds)
        if self.device.hardware_key() == "R828D":
            dongles = native.find_radios("rtlsdr")
            ours = next(each for each in dongles if self.serial in (None, each["serial"]))
            self._is_blog_v4 = ours["product"] == _BLOG_V4
        if self._is_blog_v4 and not _library_knows_blog_v4():
            raise RunError(
                "this librtlsdr would mistune an RTL-SDR Blog V4, whose crystal it does not know;"
                " install librtlsdr 2.0 or later, as in Debian 13 and Ubuntu 24.04"
            )

    def refusal(self, key: str, value: str) -> str | None:
        if (key, value) == ("offset_tune", "true") and self.device.hardware_key().startswith("R82"):
            return "this tuner has no offset tuning"
        return None

    def _samples_directly(self) -> bool:
        return self.device.setting("direct_samp") != "0"

    def frequencies(self) -> list[Span]:
        """The driver lists the tuner's range, even where the signal goes round the tuner."""
        if self._samples_directly():
            return [Span(0, _CRYSTAL)]
        listed = super().frequencies()
        return [each._replace(low=500e3) for each in listed] if self._is_blog_v4 else listed

    def _transfer(self, rate: float) -> int:
        return max(1, int(_TRANSFER_SECONDS * rate / _TRANSFER_STEP)) * _TRANSFER_STEP

    def queue(self, rate: float, seconds: float) -> Queue:
        size = self._transfer(rate)
        buffers = max(15, int(seconds * rate / size))
        return Queue(buffers * size, {"buffers": str(buffers), "bufflen": str(2 * size)})

    def held(self, rate: float) -> float:
        return self._transfer(rate) / 2

    def _steps(self) -> tuple[float, ...]:
        low, high, _ = self.total_gain()
        whole_numbers = tuple(range(math.ceil(low), math.floor(high) + 1))
        return _STEPS.get(self.device.hardware_key(), whole_numbers)

    def _on_board(self, asked: float) -> float:
        steps = self._steps()
        return next((step for step in steps if step >= math.trunc(asked)), steps[-1])

    def advice(self, rate: float) -> list[str]:
        notes = []
        if rate > 2.56e6:
            notes.append("above 2.56 MS/s an RTL-SDR may drop samples without saying so")
        if self._samples_directly():
            notes.append("direct sampling goes round the tuner, so the gain has no effect")
        return notes

    def total_gain(self) -> Span:
        """The tuner's alone: the driver sets an E4000's first IF stage whichever is named."""
        return self.stages()["TUNER"]

    def share(self, total: float) -> dict[str, float]:
        return {"TUNER": min(self._steps(), key=lambda step: abs(step - total))}

    def gains(self) -> dict[str, float]:
        return super().gains() | {"TUNER": self._on_board(self.device.gain("TUNER"))}

    def ladder(self) -> list[tuple[float, dict[str, float]]]:
        return [(step, {"TUNER": step}) for step in self._steps()]


def _library_knows_blog_v4() -> bool:
    """librtlsdr does not tell its version. One that knows this dongle holds its name."""
    mappings = Path("/proc/self/maps").read_text(errors="surrogateescape").splitlines()
    files = {Path(line.split(maxsplit=5)[-1]) for line in mappings if "/librtlsdr" in line}
    return any(_BLOG_V4.encode() in file.read_bytes() for file in files if file.is_file())


DRIVER = RtlSdr
