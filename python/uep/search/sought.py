"""Which of several signals a user means."""

from collections.abc import Iterable
from dataclasses import dataclass

from .found_signal import FoundSignal


@dataclass(frozen=True, kw_only=True)
class Sought:
    """What the user has said of the signal. Any of it may be wrong."""

    frequency: float | None = None
    offset: float | None = None
    symbol_rate: float | None = None
    scheme: str | None = None

    def best(self, signals: Iterable[FoundSignal]) -> FoundSignal | None:
        """By scheme, then symbol rate, then place, then strength."""
        ranked = sorted(signals, key=self._rank)
        return ranked[0] if ranked else None

    def fits(self, signal: FoundSignal) -> bool:
        """Whether a later signal could be no better."""
        # The middle of the band says where to look, not where the signal is.
        middle = signal.frequency and signal.frequency - signal.offset
        anywhere = bool(middle and self.frequency and abs(self.frequency - middle) < 1)
        near = anywhere or self._distance(signal) < signal.symbol_rate
        return near and not self._is_other_scheme(signal)

    def _rank(self, signal: FoundSignal) -> tuple[bool, bool, float, float]:
        other_rate = abs(signal.symbol_rate / (self.symbol_rate or signal.symbol_rate) - 1) > 0.01
        return self._is_other_scheme(signal), other_rate, self._distance(signal), -signal.esn0_db

    def _is_other_scheme(self, signal: FoundSignal) -> bool:
        return bool(self.scheme and signal.scheme and signal.scheme != self.scheme)

    def _distance(self, signal: FoundSignal) -> float:
        if self.frequency and signal.frequency:
            return abs(signal.frequency - self.frequency)
        return 0 if self.offset is None else abs(signal.offset - self.offset)
