"""A radio whose driver does what SoapySDR's interface says. The other files here correct that."""

from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, NamedTuple

from ..._native import native

WHOLE = ""
"""In place of a stage's name: the whole chain, shared out by the driver."""

_SETTLING_SECONDS = 0.1


class Span(NamedTuple):
    low: float
    high: float
    step: float = 0


def spans(ranges: Iterable[Any]) -> list[Span]:
    return [Span(each.low, each.high, each.step) for each in ranges]


def join_arguments(arguments: Mapping[str, str]) -> str:
    return ",".join(f"{key}={value}" for key, value in arguments.items())


class Driver:
    """One direction of an open radio."""

    radio: ClassVar[str] = ""
    """What users call the hardware."""
    package: ClassVar[str] = ""
    """The end of its package's name on Debian and Ubuntu."""
    nicknames: ClassVar[tuple[str, ...]] = ()
    profiles: ClassVar[tuple[str, ...]] = ()
    """The virtual radio's profiles that imitate it."""
    reports_gaps: ClassVar[bool] = False
    """Whether it tells of every overflow and underflow, so that none told means none."""

    def __init__(self, arguments: Mapping[str, str], *, transmit: bool) -> None:
        self.name = join_arguments(arguments)
        self.transmit = transmit
        self.notes: list[str] = []
        self.serial = arguments.get("serial")
        self.device = self._open(arguments)

    def _open(self, arguments: Mapping[str, str]) -> Any:
        return native.radio_device(join_arguments(arguments), self.transmit)

    @classmethod
    def how_to_get(cls) -> str:
        return f"sudo apt install soapysdr-module-{cls.package}"

    def answers(self) -> bool:
        """False if the radio has gone, for the drivers that take settings as if it had not."""
        return True

    def rates(self) -> list[Span]:
        """The sample rates that may be asked for. The radio may still grant another."""
        return spans(self.device.sample_rate_ranges())

    def prepare(self, rate: float) -> None:
        """Tell the stream what this driver needs at the rate granted."""
        # The buffers of an unknown radio are taken to be as large as a HackRF's, the largest known.
        self._pad(rate, lead_in=5 * 131072, flush=21 * 131072)

    def _pad(self, rate: float, *, lead_in: int = 0, flush: int = 0) -> None:
        """Send at least so many samples of silence, and enough for the radio to settle."""
        settling = int(_SETTLING_SECONDS * rate)
        self.device.quirks.lead_in = max(lead_in, settling)
        self.device.quirks.flush = max(flush, 2 * settling)

    def frequencies(self) -> list[Span]:
        return spans(self.device.frequency_ranges())

    def mixer_reach(self) -> float:
        """How far the radio's digital mixer, if it has one, can move the band."""
        if not {"RF", "BB"} <= set(self.device.mixers()):
            return 0
        return max((each.high for each in self.device.frequency_ranges("BB")), default=0)

    def tune(self, centre: float, offset: float) -> tuple[float, float]:
        """Put the oscillator `offset` below the centre of the samples; give both as read back.

        The whole frequency is set, since setting one mixer leaves the other's old value.
        """
        self.device.set_frequency(centre, {"OFFSET": repr(-offset)} if offset else {})
        granted = self.device.frequency()
        return granted, self.device.frequency("RF") if self.mixer_reach() else granted

    def filters(self) -> list[Span]:
        """The analogue bandwidths; none leaves the filter alone."""
        return spans(self.device.bandwidth_ranges())

    def stages(self) -> dict[str, Span]:
        names = self.device.gain_stages()
        return dict(zip(names, spans(map(self.device.gain_range, names)), strict=True))

    def total_gain(self) -> Span:
        return spans([self.device.gain_range()])[0]

    def moderate_gain(self) -> float:
        low, high, _ = self.total_gain()
        return (low + high) / 2

    def share(self, total: float) -> dict[str, float]:
        """The settings that give this total."""
        return {WHOLE: total}

    def gains(self) -> dict[str, float]:
        """Each stage as it is on the board."""
        return {name: self.device.gain(name) for name in self.device.gain_stages()}

    def ladder(self) -> list[tuple[float, dict[str, float]]]:
        """What automatic gain may choose, lowest first: each total in dB, and its settings."""
        low, high, _ = self.total_gain()
        return [(low + step, self.share(low + step)) for step in range(int(high - low) + 1)]
