"""A radio whose driver does what SoapySDR's interface says. The other files here correct that."""

from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, NamedTuple

from ..._native import native

WHOLE = ""
"""In place of a stage's name: the whole chain, shared out by the driver."""


class Span(NamedTuple):
    low: float
    high: float
    step: float = 0


class Queue(NamedTuple):
    """A driver's queue of samples, and how to ask for it."""

    samples: int | None
    """None if the driver does not say."""
    stream_arguments: Mapping[str, str] = {}
    packet: int = 0
    """The most samples in one write, or 0 for the driver's limit."""


def spans(ranges: Iterable[Any]) -> list[Span]:
    return [Span(each.low, each.high, each.step) for each in ranges]


def join_arguments(arguments: Mapping[str, str]) -> str:
    return ",".join(f"{key}={value}" for key, value in arguments.items())


class Driver:
    """One direction of a radio. Before `open`, only `queue`, `held` and `usual_rates` work."""

    radio: ClassVar[str] = ""
    """What users call the hardware."""
    package: ClassVar[str] = ""
    """The end of its package's name on Debian and Ubuntu."""
    nicknames: ClassVar[tuple[str, ...]] = ()
    profiles: ClassVar[tuple[str, ...]] = ()
    """The virtual radio's profiles that imitate it."""
    reports_overflows: ClassVar[bool] = False
    reports_underflows: ClassVar[bool] = False
    """Whether it tells of every one, so that none told means none."""
    read_at_opening: ClassVar[frozenset[str]] = frozenset()
    """The device arguments that the driver reads by itself, beside driver, serial and label."""
    not_found: ClassVar[str] = "is it plugged in, and free?"
    """What to check if the radio does not open."""
    # An unknown radio's buffers are taken to be as large as a HackRF's, the largest known.
    lead_in: ClassVar[int] = 5 * 131072
    """The samples that it may lose at the start of a transmission."""
    flush: ClassVar[int] = 21 * 131072
    """The samples, beyond its `queue`, that it may lose at the end."""

    def __init__(self, arguments: Mapping[str, str], *, transmit: bool) -> None:
        self.arguments = arguments
        self.name = join_arguments(arguments)
        self.transmit = transmit
        self.notes: list[str] = []
        self.serial = arguments.get("serial")
        self.device: Any = None

    def open(self, sample_rate: float, queue_seconds: float) -> None:
        """Some drivers must be told at this point how long their queue is to be."""
        self._open(self.arguments)

    def _open(self, arguments: Mapping[str, str]) -> None:
        self.device = native.radio_device(join_arguments(arguments), self.transmit)

    @classmethod
    def how_to_get(cls) -> str:
        return f"sudo apt install soapysdr-module-{cls.package}"

    def answers(self) -> bool:
        """False if the radio has gone, for the drivers that take settings as if it had not."""
        return True

    def refusal(self, key: str, value: str) -> str | None:
        """Why a setting has no effect, for the drivers that read it back all the same."""
        return None

    def rates(self) -> list[Span]:
        """The sample rates that may be asked for. The radio may still grant another."""
        return spans(self.device.sample_rate_ranges())

    def usual_rates(self) -> tuple[float, ...]:
        """Sample rates to try in turn if the user gives none."""
        return 8e6, 10e6, 2.4e6, 3e6

    def link_advice(self) -> str:
        """What to do if samples do not get to or from the computer in time."""
        return "plug the radio into a USB port of its own, with no hub"

    def advice(self, rate: float) -> list[str]:
        """What the user should know about running at the rate granted."""
        return []

    def queue(self, rate: float, seconds: float) -> Queue:
        """The driver's longest queue that lasts at most `seconds`, or else its shortest."""
        return Queue(None)

    def held(self, rate: float) -> float:
        """The mean delay, in samples, that the board and its library add whatever the queue is."""
        return 0

    def flat_band(self, rate: float) -> float:
        """The width of the band that the radio's filters leave flat."""
        return 0.8 * rate

    def prefers_own_mixer(self) -> bool:
        """Whether its digital mixer should clear the DC spike even where ours could."""
        return False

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

    def decibels(self, stages: dict[str, float]) -> float:
        """The total gain that these settings of every stage give."""
        return sum(stages.values())

    def ladder(self) -> list[tuple[float, dict[str, float]]]:
        """What automatic gain may choose, lowest first: each total in dB, and its settings."""
        low, high, _ = self.total_gain()
        return [(low + step, self.share(low + step)) for step in range(int(high - low) + 1)]
