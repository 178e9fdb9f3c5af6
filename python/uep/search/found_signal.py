"""A signal that a search has found, and the settings that receive it."""

from dataclasses import asdict, dataclass
from typing import Any

from .._pulse import ROLLOFF
from .._radio_options import FREQUENCY
from .._wording import as_flag, settings


@dataclass(frozen=True, kw_only=True)
class FoundSignal:
    """A gr-uep signal that a search has locked on. Frequencies and rates are in hertz.

    As text it is one line that ends with the settings which receive it.
    """

    frequency: float | None
    """The signal's centre frequency, or None if the band's is unknown."""
    offset: float
    """How far the signal lies above the centre of the band."""
    symbol_rate: float
    rolloff: float
    waveform: str
    scheme: str | None
    callsign: str | None
    esn0_db: float
    layers: list[int]
    """The numbers of the layers that decode."""

    @property
    def flags(self) -> str:
        """The options of `uep rx` that receive it."""
        return " ".join(as_flag(name, value) for name, value in self._settings().items())

    def report(self) -> dict[str, Any]:
        """The fields and `flags` as plain values, fit for JSON."""
        return asdict(self) | {"flags": self.flags}

    def is_tuned_like(self, other: "FoundSignal") -> bool:
        """Whether a receiver that is set to one needs no change for the other."""
        near = abs(tuning_of(self) - tuning_of(other)) < 0.05 * self.symbol_rate
        alike = is_same_rate(self.symbol_rate, other.symbol_rate) and self.rolloff == other.rolloff
        return near and alike

    def __str__(self) -> str:
        name = f"{self.scheme or 'a signal'} ({self.waveform})"
        return f"{name} at Es/N0 {self.esn0_db:.1f} dB: {settings(self._settings())}"

    def _settings(self) -> dict[str, float]:
        values = {"offset": tuning_of(self)}
        if self.frequency is not None:
            # Taken from its declaration, which registers the flag that differs from the name.
            values = {FREQUENCY.name: self.frequency - self.offset + tuning_of(self)}
        values["symbol_rate"] = self.symbol_rate
        if self.rolloff != ROLLOFF:
            values["rolloff"] = self.rolloff
        return {name: float(value) for name, value in values.items()}


def is_same_rate(one: float, other: float) -> bool:
    """Whether a receiver for one symbol rate follows the other."""
    return abs(one / other - 1) < 2e-4


def tuning(offset: float, symbol_rate: float) -> float:
    """The offset to give a receiver for a signal at `offset`.

    A signal near 0 Hz is left unshifted: the receiver corrects so small a carrier offset itself,
    and removes a radio's DC spike best when that stays at 0 Hz.
    """
    return 0.0 if abs(offset) < 0.15 * symbol_rate else offset


def tuning_of(signal: FoundSignal) -> float:
    return tuning(signal.offset, signal.symbol_rate)
