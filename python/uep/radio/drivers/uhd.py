"""SoapyUHD 0.4, over UHD 4."""

from .generic import Driver, Span

_FASTEST_B2XX_CLOCK = 61.44e6


class Usrp(Driver):
    radio = "USRP"
    package = "uhd"
    nicknames = ("usrp",)
    profiles = ("b200", "x300")
    reports_gaps = True

    def _is_b2xx(self) -> bool:
        return self.device.hardware_key().upper().startswith("B2")

    def rates(self) -> list[Span]:
        """Only the present clock's rates are listed, yet UHD rounds any rate between them.

        A B2xx also moves its clock to suit, unless `master_clock_rate` has fixed it.
        """
        listed = super().rates()
        if self._is_b2xx() and "master_clock_rate=" not in self.name:
            return [Span(5e6 / 512, _FASTEST_B2XX_CLOCK)]
        return [Span(min(each.low for each in listed), max(each.high for each in listed))]

    def prepare(self, rate: float) -> None:
        self._pad(rate)

    def mixer_reach(self) -> float:
        """On an X3xx the driver cannot find the mixer's range, and gives the sample rate's."""
        return self.device.master_clock_rate() / 2

    def filters(self) -> list[Span]:
        """The driver lists the transmit filter for both directions, which suits only a B2xx."""
        return super().filters() if self.transmit or self._is_b2xx() else []


DRIVER = Usrp
