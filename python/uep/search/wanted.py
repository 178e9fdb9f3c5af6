"""Which of several signals a user means."""

from collections.abc import Iterable
from dataclasses import dataclass

from .found_signal import FoundSignal


@dataclass(frozen=True, kw_only=True)
class WantedSignal:
    """What the user has said about the signal. Any of it may be missing or wrong."""

    frequency: float | None = None
    offset: float | None = None
    symbol_rate: float | None = None
    scheme: str | None = None

    def best(self, signals: Iterable[FoundSignal]) -> FoundSignal | None:
        """The closest match: by scheme, then symbol rate, then frequency, then strength."""
        ranked = sorted(signals, key=self._rank)
        return ranked[0] if ranked else None

    def matches(self, signal: FoundSignal) -> bool:
        """Whether it has the scheme and the frequency asked for, so that the search can end."""
        # A user who gives the band's own centre says where to look, not where the signal is.
        centre = signal.frequency and signal.frequency - signal.offset
        anywhere = bool(centre and self.frequency and abs(self.frequency - centre) < 1)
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


ANY_SIGNAL = WantedSignal()


@dataclass(frozen=True, kw_only=True)
class Lead:
    """What a first search leaves to the later ones, which start when its signal is lost."""

    signal: FoundSignal
    scheme: str | None
    """The scheme that the user asked for."""
    stays: bool
    """Whether the user named this signal's place, so that no other place will do."""
    samples_before: int
    """How far into a recording it was found. Until there, silence does not mean that it is lost."""
