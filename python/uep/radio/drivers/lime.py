"""SoapyLMS7, from LimeSuite. Its readStream reports no overflow."""

from .generic import Driver

_LOWEST_OSCILLATOR = 30e6


class LimeSdr(Driver):
    radio = "LimeSDR"
    package = "lms7"
    nicknames = ("limesdr",)
    profiles = ("lime",)

    def tune(self, centre: float, offset: float) -> tuple[float, float]:
        """Its whole frequency ignores OFFSET, and neither sets nor counts the digital mixer."""
        # Below the oscillator's range, the driver needs that mixer for itself.
        offset = offset if centre - offset >= _LOWEST_OSCILLATOR else 0
        self.device.set_mixer("BB", 0, {})
        self.device.set_frequency(centre - offset, {})
        granted = self.device.frequency()
        if offset:
            self.device.set_mixer("BB", offset, {})
            granted += self.device.frequency("BB")
        return granted, self.device.frequency("RF")


DRIVER = LimeSdr
