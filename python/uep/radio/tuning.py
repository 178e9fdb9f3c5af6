"""Setting a radio's rate, frequency and filter, and reading back what it did."""

from dataclasses import dataclass

from .._wording import setting
from ..blocks.bands import check_offset
from ..errors import InputError, RunError, SampleRateError
from ..units import format_hertz
from .drivers.generic import Driver, Span

# In symbol rates: how far off the receiver finds a carrier, and how far off a spike is harmless.
_CAPTURE, _CLEARANCE = 0.25, 1.0
_CRYSTAL_PPM = 20


@dataclass(frozen=True)
class Tuning:
    """What the radio granted."""

    frequency: float
    offset: float
    """How far the signal lies above the radio's oscillator and its DC spike."""
    shift: float
    """The part of the offset that the radio leaves to us."""
    bandwidth: float | None
    notes: tuple[str, ...]


def set_rate(radio: Driver, asked: float, symbol_rate: float) -> float:
    """The sample rate that the radio grants."""
    nearest = _nearest(asked, radio.rates())
    if abs(nearest - asked) > 1e-7 * asked:
        raise SampleRateError(
            f"this radio has no sample rate of {format_hertz(asked, 'S/s')}; the nearest is"
            f" {format_hertz(nearest, 'S/s')}"
        )
    radio.device.set_sample_rate(asked)
    rate: float = radio.device.sample_rate()
    changed = f"the radio granted {format_hertz(rate, 'S/s')}, not {format_hertz(asked, 'S/s')}"
    # Some drivers cut the rate to whole hertz.
    if abs(rate - asked) <= max(1e-7 * asked, 1):
        rate = asked
    elif rate < 2 * symbol_rate:
        raise RunError(f"{changed}, which is under 2 samples a symbol; ask for a higher rate")
    else:
        radio.notes.append(f"{changed}; the symbol rate is unchanged")
    radio.notes += radio.advice(rate)
    return rate


@dataclass(frozen=True, kw_only=True)
class Tuner:
    """Tunes so that the signal clears the DC spike, if the band has room."""

    radio: Driver
    sample_rate: float
    symbol_rate: float
    rolloff: float
    offset: float | None
    ppm: float

    def tune(self, frequency: float) -> Tuning:
        radio, symbol_rate = self.radio, self.symbol_rate
        spans = radio.frequencies()
        if _nearest(frequency, spans) != frequency or not frequency > 0:
            ranges = ", ".join(f"{format_hertz(a)} to {format_hertz(b)}" for a, b, _ in spans)
            raise InputError(f"this radio tunes from {ranges}, not to {format_hertz(frequency)}")
        # Few drivers correct their crystal, so ask for the frequency that comes out right.
        dial = frequency / (1 + self.ppm * 1e-6)
        reach = ((1 + self.rolloff) / 2 + _CAPTURE) * symbol_rate
        ours, radios = self._offsets(reach)
        if self.offset is None and _nearest(dial - ours - radios, spans) != dial - ours - radios:
            ours, radios = -ours, -radios

        centre, oscillator = radio.tune(round(dial - ours), radios)
        # Our own mixer makes up for a synthesiser's step; more than that is a refusal.
        if abs(centre - (dial - ours)) > 0.1 * symbol_rate:
            raise RunError(
                f"the radio tuned to {format_hertz(centre)} when asked for"
                f" {format_hertz(dial - ours)}"
            )
        offset = round(dial - oscillator)
        flat = radio.flat_band(self.sample_rate)
        bandwidth = self._set_filter(max(flat, 2 * (abs(offset) + reach)))
        # A shift below a thousandth of the symbol rate is not worth a mixer.
        shift = dial - centre if abs(dial - centre) > 1e-3 * symbol_rate else 0.0
        notes = self._notes(frequency, offset, bandwidth)
        return Tuning(frequency, float(offset), shift, bandwidth, notes)

    def _offsets(self, reach: float) -> tuple[float, float]:
        """The offset for our mixer, and the one for the radio's."""
        width = (1 + self.rolloff) * self.symbol_rate
        ample = (_CLEARANCE + _CAPTURE) * self.symbol_rate
        room = round((self.radio.flat_band(self.sample_rate) - width) / 2)
        if self.offset is not None:
            check_offset(self.offset, width, self.sample_rate)
            offset = self.offset
        elif room >= _CLEARANCE * self.symbol_rate:
            offset = min(room, max(ample, self.sample_rate / 8))
        else:
            return 0, ample if ample + reach <= self.radio.mixer_reach() else 0
        is_radios = (
            self.radio.prefers_own_mixer() and abs(offset) + reach <= self.radio.mixer_reach()
        )
        return (0, offset) if is_radios else (offset, 0)

    def _set_filter(self, least: float) -> float | None:
        """Take the narrowest analogue filter that is wide enough; drivers round down."""
        spans = self.radio.filters()
        if not spans:
            return None
        wide_enough = [max(low, least) for low, high, _ in spans if high >= least]
        width = min(wide_enough, default=max(each.high for each in spans))
        # A radio may calibrate a new filter, and lose samples meanwhile.
        if self.radio.device.bandwidth() != width or self.radio.device.quirks.forgets_settings:
            self.radio.device.set_bandwidth(width)
        return self.radio.device.bandwidth()

    def _notes(self, frequency: float, offset: float, bandwidth: float | None) -> tuple[str, ...]:
        notes = []
        if bandwidth and bandwidth < 2 * abs(offset) + (1 + self.rolloff) * self.symbol_rate:
            notes.append(f"the radio's filter of {format_hertz(bandwidth)} cuts into the signal")
        if abs(offset) < 0.9 * _CLEARANCE * self.symbol_rate:
            if self.offset is None:
                notes.append(
                    "the DC spike lies inside the signal; 4 samples a symbol would clear it"
                )
            elif self.offset:
                notes.append(
                    "an offset below the symbol rate leaves a DC spike in the receiver's way"
                )
        apart = 2 * _CRYSTAL_PPM * 1e-6 * frequency
        if apart > _CAPTURE * self.symbol_rate:
            notes.append(
                f"two radios may be {format_hertz(apart)} apart here, and the receiver searches"
                f" {format_hertz(_CAPTURE * self.symbol_rate)}; if it does not lock, raise the"
                f" symbol rate or correct with {setting('ppm')}"
            )
        return tuple(notes)


def _nearest(value: float, spans: list[Span]) -> float:
    """A driver that lists nothing is taken to have everything."""
    allowed = (min(max(value, low), high) for low, high, _ in spans)
    return min(allowed, key=lambda each: abs(each - value), default=value)
