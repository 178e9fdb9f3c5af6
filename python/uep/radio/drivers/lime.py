"""SoapyLMS7, from LimeSuite. It reports an underflow only if that lasts 0.1 s."""

from .generic import Driver, Queue

_LOWEST_OSCILLATOR = 30e6
_PACKET = 1020


class LimeSdr(Driver):
    radio = "LimeSDR"
    package = "lms7"
    nicknames = ("limesdr",)
    profiles = ("lime",)
    reports_overflows = True
    read_at_opening = frozenset({"addr", "media", "module", "name", "cacheCalibrations"})

    def queue(self, rate: float, seconds: float) -> Queue:
        """Left alone, it queues 4 million samples."""
        samples = max(4, int(seconds * rate / _PACKET)) * _PACKET
        return Queue(samples, {"bufferLength": str(samples)})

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
