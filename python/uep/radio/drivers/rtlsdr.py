"""SoapyRTLSDR 0.3, over librtlsdr."""

import math

from .generic import Driver, Span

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
    reports_gaps = True

    def _steps(self) -> tuple[float, ...]:
        low, high, _ = self.total_gain()
        whole_numbers = tuple(range(math.ceil(low), math.floor(high) + 1))
        return _STEPS.get(self.device.hardware_key(), whole_numbers)

    def _on_board(self, asked: float) -> float:
        steps = self._steps()
        return next((step for step in steps if step >= math.trunc(asked)), steps[-1])

    def prepare(self, rate: float) -> None:
        if rate > 2.56e6:
            self.notes.append("above 2.56 MS/s an RTL-SDR may drop samples without saying so")

    def total_gain(self) -> Span:
        """The tuner's alone: the driver sets an E4000's first IF stage whichever is named."""
        return self.stages()["TUNER"]

    def share(self, total: float) -> dict[str, float]:
        return {"TUNER": min(self._steps(), key=lambda step: abs(step - total))}

    def gains(self) -> dict[str, float]:
        return super().gains() | {"TUNER": self._on_board(self.device.gain("TUNER"))}

    def ladder(self) -> list[tuple[float, dict[str, float]]]:
        return [(step, {"TUNER": step}) for step in self._steps()]


DRIVER = RtlSdr
