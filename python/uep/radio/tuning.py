"""Setting a radio's rate, frequency and filter, and reading back what it did."""

from dataclasses import dataclass
from typing import Any

from ..blocks.bands import check_offset
from ..errors import InputError, RunError
from ..units import format_hertz
from .drivers import is_hackrf

# Its driver offers 0 to 7.25 GHz, but this is what the hardware is rated for.
_HACKRF_RANGE = (1e6, 6e9)
# The share of the sampled band that radios' filters leave flat.
_FLAT = 0.8
# In symbol rates: how far off the receiver finds a carrier, and how far off a spike is harmless.
_CAPTURE, _CLEARANCE = 0.25, 1.0
_CRYSTAL_PPM = 20


@dataclass(frozen=True)
class Tuning:
    """What the radio granted."""

    frequency: float
    sample_rate: float
    offset: float
    """How far the signal lies above the radio's oscillator and its DC spike."""
    shift: float
    """The part of the offset that the radio leaves to us."""
    notes: tuple[str, ...]


def tune(
    block: Any,
    *,
    frequency: float,
    sample_rate: float,
    symbol_rate: float,
    rolloff: float,
    offset: float | None,
    ppm: float,
) -> Tuning:
    """Tune so that a signal at `frequency` clears the DC spike, if the band has room."""
    notes: list[str] = []
    rate = _set_rate(block, sample_rate, symbol_rate, notes)
    width = (1 + rolloff) * symbol_rate
    spans = [_HACKRF_RANGE] if is_hackrf(block) else _spans(block.get_frequency_range(0))
    if spans and _nearest(frequency, spans) != frequency:
        ranges = ", ".join(f"{format_hertz(low)} to {format_hertz(high)}" for low, high in spans)
        raise InputError(f"this radio tunes from {ranges}, not to {format_hertz(frequency)}")
    # Few drivers correct their crystal, so ask for the frequency that comes out right.
    dial = frequency / (1 + ppm * 1e-6)

    def on_dial(amount: float) -> float:
        """An offset of this size, on the side that keeps the oscillator in range."""
        return amount if not spans or _nearest(dial - amount, spans) == dial - amount else -amount

    reach = width / 2 + _CAPTURE * symbol_rate
    ample = (_CLEARANCE + _CAPTURE) * symbol_rate
    room = round((_FLAT * rate - width) / 2)
    mixed_in_radio = False
    if offset is not None:
        check_offset(offset, width, rate)
        if 0 < abs(offset) < _CLEARANCE * symbol_rate:
            notes.append("an offset below the symbol rate leaves a DC spike in the receiver's way")
    elif room >= _CLEARANCE * symbol_rate:
        offset = on_dial(min(room, max(ample, rate / 8)))
    elif mixed_in_radio := _tune_with_mixer(block, dial, on_dial(ample), reach):
        offset = on_dial(ample)
    else:
        offset = 0.0
        notes.append("the DC spike lies inside the signal; 4 samples a symbol would clear it")

    expected = dial if mixed_in_radio else dial - offset
    if not mixed_in_radio:
        block.set_frequency(0, round(expected))
    granted = block.get_frequency(0)
    # Our own mixer makes up for a synthesiser's step; more than that is a refusal.
    if abs(granted - expected) > 0.1 * symbol_rate:
        raise RunError(
            f"the radio tuned to {format_hertz(granted)} when asked for {format_hertz(expected)}"
        )
    _set_filter(block, max(_FLAT * rate, 2 * (abs(offset) + reach)))

    apart = 2 * _CRYSTAL_PPM * 1e-6 * frequency
    if apart > _CAPTURE * symbol_rate:
        notes.append(
            f"two radios may be {format_hertz(apart)} apart here, and the receiver searches"
            f" {format_hertz(_CAPTURE * symbol_rate)}; if it does not lock, raise the symbol rate"
            " or correct with --ppm"
        )
    # A shift below a thousandth of the symbol rate is not worth a mixer.
    shift = dial - granted if abs(dial - granted) > 1e-3 * symbol_rate else 0.0
    return Tuning(frequency, rate, offset, shift, tuple(notes))


def _spans(ranges: Any) -> list[tuple[float, float]]:
    return [(span.minimum(), span.maximum()) for span in ranges]


def _nearest(value: float, spans: list[tuple[float, float]]) -> float:
    return min((min(max(value, low), high) for low, high in spans), key=lambda v: abs(v - value))


def _set_rate(block: Any, asked: float, symbol_rate: float, notes: list[str]) -> float:
    spans = _spans(block.get_sample_rate_range(0))
    if spans and _nearest(asked, spans) != asked:
        raise InputError(
            f"this radio has no sample rate of {format_hertz(asked, 'S/s')}; the nearest is"
            f" {format_hertz(_nearest(asked, spans), 'S/s')}"
        )
    block.set_sample_rate(0, asked)
    rate: float = block.get_sample_rate(0)
    changed = f"the radio granted {format_hertz(rate, 'S/s')}, not {format_hertz(asked, 'S/s')}"
    if abs(rate - asked) <= 1e-7 * asked:
        rate = asked
    elif rate < 2 * symbol_rate:
        raise RunError(f"{changed}, which is under 2 samples a symbol; ask for a higher rate")
    else:
        notes.append(f"{changed}; the symbol rate is unchanged")
    if is_hackrf(block) and rate < 8e6:
        notes.append("a HackRF's filters work best from 8 MS/s")
    return rate


def _tune_with_mixer(block: Any, frequency: float, offset: float, half_width: float) -> bool:
    """Let the radio's digital mixer take the offset, as a USRP's can at any sample rate.

    SoapyUHD has a tune argument OFFSET for this, but does not list it, so gr-soapy refuses it.
    """
    if not {"RF", "BB"} <= set(block.list_frequencies(0)):
        return False
    reach = max((high for _, high in _spans(block.get_frequency_range(0, "BB"))), default=0)
    if abs(offset) + half_width > reach:
        return False
    block.set_frequency(0, "RF", frequency - offset)
    # The mixer's sign depends on the driver and on the direction.
    for sign in (1, -1):
        block.set_frequency(0, "BB", sign * offset)
        if abs(block.get_frequency(0) - frequency) < 0.01 * abs(offset):
            return True
    return False


def _set_filter(block: Any, least: float) -> None:
    """Take the narrowest analogue filter that is wide enough; drivers round down."""
    spans = _spans(block.get_bandwidth_range(0))
    wide_enough = [max(low, least) for low, high in spans if high >= least]
    if spans:
        block.set_bandwidth(0, min(wide_enough, default=max(high for _, high in spans)))
