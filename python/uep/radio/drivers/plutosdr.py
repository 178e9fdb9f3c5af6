"""SoapyPlutoSDR 0.2, over libiio. It reports neither overflows nor underflows."""

from .generic import Driver, Queue, Span

_BUFFER = 4096
_KERNEL_BUFFERS = 4


class PlutoSdr(Driver):
    radio = "PlutoSDR"
    nicknames = ("pluto", "adalm-pluto")
    profiles = ("plutosdr",)
    read_at_opening = frozenset({"hostname", "uri"})
    lead_in = 0
    flush = 2 * _BUFFER

    @classmethod
    def how_to_get(cls) -> str:
        return "install soapysdr-module-plutosdr, or build SoapyPlutoSDR where it is not packaged"

    def open(self, sample_rate: float, queue_seconds: float) -> None:
        super().open(sample_rate, queue_seconds)
        # A write to an unplugged radio returns 3, the number of a log level.
        self.device.quirks.short_write_is_failure = True

    def queue(self, rate: float, seconds: float) -> Queue:
        """To transmit, it has four small buffers and no way to ask for more."""
        return Queue(_KERNEL_BUFFERS * (_BUFFER if self.transmit else int(rate / 60)))

    def advice(self, rate: float) -> list[str]:
        milliseconds = 1e3 * _KERNEL_BUFFERS * _BUFFER / rate
        if not self.transmit or milliseconds > 50:
            return []
        return [
            f"a PlutoSDR queues only {milliseconds:.2g} ms at this sample rate, and does not say"
            " when it runs dry; if frames are missed, lower the rate"
        ]

    def filters(self) -> list[Span]:
        """The driver's list ends at 10 MHz, which would cut a wider signal."""
        return [Span(200e3, 56e6)]


DRIVER = PlutoSdr
