"""What a simulation measured."""

from __future__ import annotations

from dataclasses import astuple, dataclass, fields, replace

from ..errors import InputError
from .intervals import clopper_pearson_interval
from .link import LinkSettings

_ENOUGH_FAILURES = 5


@dataclass(frozen=True, kw_only=True)
class LayerCounts:
    """One layer's errors at one signal-to-noise ratio.

    A word is a code word that carries bits of the layer, and it is wrong if any of those are.
    `periods` counts the independent trials: the scheme's periods or, through a link, transmissions.
    """

    layer: int
    periods: int = 0
    symbols: int = 0
    bits: int = 0
    bit_errors: int = 0
    words: int = 0
    word_errors: int = 0
    bit_error_squares: int = 0
    word_error_squares: int = 0

    @property
    def ber(self) -> float:
        return self.bit_errors / max(self.bits, 1)

    @property
    def wer(self) -> float:
        return self.word_errors / max(self.words, 1)

    @property
    def ber_interval(self) -> tuple[float, float]:
        """95% confidence limits, which allow for errors coming in bursts."""
        return self._interval(self.bit_errors, self.bit_error_squares, self.bits)

    @property
    def wer_interval(self) -> tuple[float, float]:
        """95% confidence limits, which allow for words failing together."""
        return self._interval(self.word_errors, self.word_error_squares, self.words)

    @property
    def are_possible(self) -> bool:
        """Whether the counts agree with each other, as those from a damaged file may not."""
        return (
            min(astuple(self)) >= 0
            and self.periods <= self.words
            and self.word_errors <= min(self.words, self.bit_errors)
            and self.bit_errors <= self.bits
        )

    def _interval(self, errors: int, squares: int, trials: int) -> tuple[float, float]:
        return clopper_pearson_interval(errors, squares, trials, self.periods)


class TransmissionCounts(LayerCounts):
    """Counts through a link, where a rare deep fade can outweigh all that was seen."""

    def _interval(self, errors: int, squares: int, trials: int) -> tuple[float, float]:
        low, high = super()._interval(errors, squares, trials)
        if self.word_errors**2 < _ENOUGH_FAILURES * self.word_error_squares:
            # Too few failed to estimate the variance, so assume that each fails as a whole.
            _, high = super()._interval(errors, 0, trials)
        return low, high


@dataclass(frozen=True, kw_only=True)
class MeasuredCounts(LayerCounts):
    """Counts from the test signal. They cover the `frames` that were received.

    The rates also cover `frames_missed`, in which every word is wrong, and half the bits. Whole
    frames are the independent trials of that part, and the limits of the two parts are added.
    """

    frames: int = 0
    frames_missed: int = 0

    @property
    def ber(self) -> float:
        return _with_missed(super().ber, self._missed_share, 0.5)

    @property
    def wer(self) -> float:
        return _with_missed(super().wer, self._missed_share, 1)

    @property
    def ber_interval(self) -> tuple[float, float]:
        return self._widened(super().ber_interval, 0.5)

    @property
    def wer_interval(self) -> tuple[float, float]:
        return self._widened(super().wer_interval, 1)

    @property
    def _missed_share(self) -> float:
        return self.frames_missed / max(self.frames + self.frames_missed, 1)

    def _widened(self, limits: tuple[float, float], if_missed: float) -> tuple[float, float]:
        if not (missed := self.frames_missed):
            return limits
        sent = self.frames + missed
        shares = clopper_pearson_interval(missed, missed, sent, sent)
        ends = [_with_missed(rate, share, if_missed) for rate in limits for share in shares]
        return min(ends), max(ends)

    def __add__(self, other: MeasuredCounts) -> MeasuredCounts:
        names = (field.name for field in fields(self) if field.name != "layer")
        return replace(self, **{name: getattr(self, name) + getattr(other, name) for name in names})


def _with_missed(rate: float, missed_share: float, if_missed: float) -> float:
    # A decoder can get over half its bits wrong. Missing frames must not improve on that.
    return rate + missed_share * max(if_missed - rate, 0)


@dataclass(frozen=True, kw_only=True)
class Point:
    """The layers that were simulated at one signal-to-noise ratio."""

    esn0_db: float
    ebn0_db: float
    layers: tuple[LayerCounts, ...]

    def layer(self, number: int) -> LayerCounts:
        for counts in self.layers:
            if counts.layer == number:
                return counts
        raise InputError(f"layer {number} was not simulated at Es/N0 {self.esn0_db:g} dB")


@dataclass(frozen=True, kw_only=True)
class Capture:
    """A recording of the test signal to which noise was added, as the receiver found it."""

    name: str
    waveform: str
    esn0_db: float
    level_db: float
    frames: int
    """The frames that it spans, missed ones included."""

    def __str__(self) -> str:
        return f"noise added to {self.name} ({self.waveform} waveform, Es/N0 {self.esn0_db:.1f} dB)"


@dataclass(frozen=True, kw_only=True)
class Simulation:
    """Points in order of rising signal-to-noise ratio, and all that decides their counts."""

    scheme: str
    scheme_toml: str
    identity: str
    codes: tuple[str, ...]
    metric: str
    fading: str | None
    k_factor: float | None
    seed: int
    points: tuple[Point, ...] = ()
    link: LinkSettings | None = None
    """The waveform and the channel, if the real receiver was used. `points` are then its own."""
    perfect_points: tuple[Point, ...] = ()
    """With a `link`, the points of a receiver that has perfect channel state information."""
    capture: Capture | None = None
    """The recording that the real receiver heard, if any. The counts are then `MeasuredCounts`."""

    @property
    def perfect(self) -> Simulation:
        """The perfect receiver's curves. Without a `link` those are the only ones."""
        return replace(self, points=self.perfect_points) if self.link else self

    @property
    def layers(self) -> list[int]:
        """The numbers of the layers that were simulated."""
        return sorted({counts.layer for point in self.points for counts in point.layers})

    @property
    def channel(self) -> str:
        if self.link or self.capture:
            return str(self.link or self.capture)
        if self.fading == "rician":
            return f"Rician fading, K = {self.k_factor:g}"
        return "Rayleigh fading" if self.fading else "Gaussian noise"

    def curve(self, layer: int) -> list[tuple[Point, LayerCounts]]:
        """The points at which `layer` was simulated, each with its counts."""
        return [(p, counts) for p in self.points for counts in p.layers if counts.layer == layer]
