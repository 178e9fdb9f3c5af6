"""SoapyPlutoSDR 0.2, over libiio. It reports neither overflows nor underflows."""

from .generic import Driver, Span

_BUFFER = 4096
_KERNEL_BUFFERS = 4


class PlutoSdr(Driver):
    radio = "PlutoSDR"
    nicknames = ("pluto", "adalm-pluto")
    profiles = ("plutosdr",)

    @classmethod
    def how_to_get(cls) -> str:
        return "install soapysdr-module-plutosdr, or build SoapyPlutoSDR where it is not packaged"

    def prepare(self, rate: float) -> None:
        # A write to an unplugged radio returns 3, the number of a log level.
        self.device.quirks.short_write_is_failure = True
        self._pad(rate, flush=(_KERNEL_BUFFERS + 2) * _BUFFER)

    def filters(self) -> list[Span]:
        """The driver's list ends at 10 MHz, which would cut a wider signal."""
        return [Span(200e3, 56e6)]


DRIVER = PlutoSdr
