"""What lies in a band: each plateau of its spectrum is measured, and then tried on a receiver.

The 12 highest plateaus are tried. A plateau's width gives the symbol rate to a few percent, and
`symbol_rates` refines that to some tens of ppm; a round number that is so near is taken. The
synchroniser must then find frames, so that nothing else is taken for a signal of ours.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from gnuradio import blocks, gr

from ..blocks.receiver import receiver
from ..blocks.status import Status
from ..blocks.waveform import synchronizer
from ..units import format_hertz
from .excerpt import Excerpt
from .spectrum import Plateau, Spectrum, plateaus, power_spectrum, rolloff_of
from .symbol_rates import ofdm_rates, single_carrier_rates

_MOST_SYMBOLS = 500_000
_USUAL_ROLLOFF = 0.2
# Two radios' clocks and our estimate may differ by this much from the rate that a user chose.
_CLOCK_ERROR = 80e-6


@dataclass(frozen=True)
class Signal:
    """One of ours. `offset` is from the middle of the band."""

    offset: float
    symbol_rate: float
    rolloff: float
    status: Status

    @property
    def layers(self) -> list[int]:
        """Those that decode."""
        return [each.layer for each in self.status.layers if each.quality > 0.5]

    @property
    def tuning(self) -> float:
        """The offset to give a receiver."""
        return _tuning(self.offset, self.symbol_rate)

    def flags(self, centre: float | None) -> str:
        """The options that receive it, in a band with this centre, if that is known."""
        place = f"--offset {_flag(self.tuning)}"
        if centre:
            place = f"--freq {_flag(centre + self.tuning)}"
        rolloff = f" --rolloff {self.rolloff:g}" * (self.rolloff != _USUAL_ROLLOFF)
        return f"{place} --symbol-rate {_flag(self.symbol_rate)}{rolloff}"

    def report(self, centre: float | None) -> dict[str, Any]:
        return {
            "frequency": centre + self.offset if centre else None,
            "offset": self.offset,
            "symbol_rate": self.symbol_rate,
            "rolloff": self.rolloff,
            "waveform": self.status.sync["waveform"],
            "scheme": self.status.scheme,
            "callsign": self.status.callsign,
            "esn0_db": self.status.esn0_db,
            "layers": self.layers,
            "flags": self.flags(centre),
        }


@dataclass(frozen=True)
class Survey:
    spectrum: Spectrum
    signals: list[Signal]
    """The strongest first."""
    foreign: list[Plateau]
    """Other signals, and ours if they are too weak to lock on."""

    def describe_absence(self) -> str:
        if not self.foreign:
            return "the band holds only noise, and carriers at most"
        places = [
            f"{format_hertz(_rounded(each.width, 2))} wide"
            f" at {format_hertz(_rounded(each.centre, 3))}"
            for each in self.foreign[:4]
        ]
        return f"the band holds signals that are not gr-uep's, or too weak: {'; '.join(places)}"


def survey(excerpt: Excerpt) -> Survey:
    spectrum = power_spectrum(excerpt)
    signals: list[Signal] = []
    foreign: list[Plateau] = []
    for plateau in plateaus(spectrum):
        if any(abs(plateau.centre - s.offset) < s.symbol_rate / 2 for s in signals):
            continue
        if found := next(_identify(excerpt, plateau), None):
            signals.append(found)
        elif not any(plateau.overlaps(old.centre, old.width) for old in foreign):
            foreign.append(plateau)
    foreign = [p for p in foreign if not any(p.overlaps(s.offset, s.symbol_rate) for s in signals)]
    signals.sort(key=lambda each: -(each.status.esn0_db or 0))
    return Survey(spectrum, signals, sorted(foreign, key=lambda each: each.centre))


def _identify(excerpt: Excerpt, plateau: Plateau) -> Iterator[Signal]:
    if plateau.width > 0.55 * excerpt.sample_rate:
        return
    centre = _tuning(plateau.centre, plateau.width)
    channel = excerpt.channel(centre, plateau.width, _MOST_SYMBOLS)
    rate = channel.sample_rate
    samples = channel.channel(plateau.centre - centre, rate).samples()
    if len(samples) * plateau.width / rate < 10_000:
        return
    for estimator in (single_carrier_rates, ofdm_rates):
        for measured in estimator(samples, rate, plateau.width):
            symbol_rate = min(_likely_choice(measured), rate / 2)
            sync = _synchronise(channel, symbol_rate, _USUAL_ROLLOFF)
            if not sync["frames"]:
                continue
            rolloff, residue = _USUAL_ROLLOFF, sync["carrier_offset"] * symbol_rate
            if estimator is single_carrier_rates:
                rolloff = _best_rolloff(channel, residue, symbol_rate)
            # The receiver has no folder, so it keeps nothing.
            listener, graph = receiver(rate / symbol_rate, rolloff=rolloff), gr.top_block()
            graph.connect(channel.play(), listener)
            graph.run()
            offset = _rounded(centre + residue, 1, symbol_rate / 200)
            if listener.status().sync["frames"]:
                yield Signal(offset, symbol_rate, rolloff, listener.status())


def _best_rolloff(channel: Excerpt, residue: float, symbol_rate: float) -> float:
    """Echoes bend the spectrum, so the receiver has the last word."""

    def esn0_db(rolloff: float) -> float:
        sync = _synchronise(channel, symbol_rate, rolloff)
        return sync["esn0_db"] if sync["frames"] else -math.inf

    centred = channel.channel(residue, channel.sample_rate)
    fitted = rolloff_of(power_spectrum(centred, 512), symbol_rate)
    return fitted if fitted == _USUAL_ROLLOFF else max(_USUAL_ROLLOFF, fitted, key=esn0_db)


def _synchronise(channel: Excerpt, symbol_rate: float, rolloff: float) -> dict[str, Any]:
    sync, graph = synchronizer(channel.sample_rate / symbol_rate, rolloff=rolloff), gr.top_block()
    graph.connect(channel.play(), sync, blocks.null_sink(gr.sizeof_gr_complex))
    graph.run()
    return sync.status()


def _tuning(offset: float, symbol_rate: float) -> float:
    """A receiver removes a DC spike only at 0 Hz, and finds a signal near there by itself."""
    return 0.0 if abs(offset) < 0.15 * symbol_rate else offset


def _likely_choice(rate: float) -> float:
    """People choose round rates."""
    choices = (_rounded(rate, digits) for digits in range(1, 7))
    return next(each for each in choices if abs(each / rate - 1) < _CLOCK_ERROR)


def _rounded(value: float, digits: int, precision: float | None = None) -> float:
    """To so many significant digits of `precision`, or of itself."""
    exponent = int(f"{precision or value:e}".split("e")[1])
    return float(round(value, digits - 1 - exponent)) + 0.0


def _flag(hertz: float) -> str:
    return format_hertz(hertz, "").replace(" ", "")
