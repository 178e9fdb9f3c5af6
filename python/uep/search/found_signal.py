"""What a search says of one of our signals."""

from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from .._pulse import ROLLOFF
from ..units import format_hertz


@dataclass(frozen=True, kw_only=True)
class FoundSignal:
    """A signal on which the receiver has locked. Its text is what `uep rx` prints."""

    frequency: float | None
    """None unless it is known where the band lies."""
    offset: float
    """From the middle of the band."""
    symbol_rate: float
    rolloff: float
    waveform: str
    scheme: str | None
    callsign: str | None
    esn0_db: float
    layers: list[int]
    """Those that decode."""

    @property
    def flags(self) -> str:
        """The options of `uep rx` that receive it."""
        place = f"--offset {_flag(tuning_of(self))}"
        if self.frequency is not None:
            place = f"--freq {_flag(self.frequency - self.offset + tuning_of(self))}"
        rolloff = f" --rolloff {self.rolloff:g}" * (self.rolloff != ROLLOFF)
        return f"{place} --symbol-rate {_flag(self.symbol_rate)}{rolloff}"

    def report(self) -> dict[str, Any]:
        """For JSON."""
        return asdict(self) | {"flags": self.flags}

    def __str__(self) -> str:
        name = self.scheme or "a signal"
        return f"{name} ({self.waveform}) at Es/N0 {self.esn0_db:.1f} dB: {self.flags}"


def from_report(report: dict[str, Any], centre: float | None, shift: float) -> FoundSignal:
    """A signal that was found in a band which lies at `centre`, or else was shifted by `shift`."""
    found = FoundSignal(**{field.name: report[field.name] for field in fields(FoundSignal)})
    if centre:
        return replace(found, frequency=centre + found.offset)
    return replace(found, offset=shift + found.offset)


def tuning(offset: float, symbol_rate: float) -> float:
    """The offset to give a receiver.

    It removes a DC spike best at 0 Hz, and finds a signal near there by itself.
    """
    return 0.0 if abs(offset) < 0.15 * symbol_rate else offset


def tuning_of(signal: FoundSignal) -> float:
    return tuning(signal.offset, signal.symbol_rate)


def _flag(hertz: float) -> str:
    return format_hertz(hertz, "").replace(" ", "")
