"""Finds the signals in one excerpt of a band.

Each plateau in the spectrum is a candidate. Its symbol rate is estimated, and it counts as a gr-uep
signal only if a receiver then finds frames in it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from .._pulse import ROLLOFF
from ..blocks.receiver import receiver
from ..blocks.status import LayerStatus
from ..blocks.waveform import synchronizer
from ..units import format_hertz
from .excerpt import MOST_SAMPLES, Excerpt
from .found_signal import FoundSignal, tuning
from .spectrum import Plateau, Spectrum
from .symbol_rates import ofdm_rates, single_carrier_rates, weighted_transform

# To try a plateau at all, to find a signal at Es/N0 0 dB, and the most that is worth the time.
_FEWEST_SYMBOLS, _ENOUGH_SYMBOLS, _MOST_SYMBOLS = 10_000, 200_000, 500_000
# Two radios' clocks and our estimate may differ by this much from the rate that a user chose.
_CLOCK_ERROR = 80e-6
# A signal this far above the noise shows its own sidelobes, which lie at least this far below it.
_SIDELOBES_DB = 35


@dataclass(frozen=True)
class Survey:
    """What one excerpt holds."""

    centre: float | None
    """The band's centre frequency, if that is known."""
    spectrum: Spectrum
    signals: list[FoundSignal]
    """The gr-uep signals, strongest first."""
    others: list[Plateau]
    """Foreign signals, and gr-uep signals that are too weak to lock on."""
    samples_needed: int | None
    """If the excerpt was too short to identify the narrowest of those, a length that would do."""

    def describe_absence(self) -> str:
        if not self.others:
            return "the band holds only noise, and carriers at most"
        places = [
            f"{format_hertz(_rounded(each.width, 2))} wide"
            f" at {format_hertz(_rounded(each.centre, 3))}"
            for each in self.others[:4]
        ]
        return f"the band holds signals that are not gr-uep's, or too weak: {'; '.join(places)}"


def survey(excerpt: Excerpt, centre: float | None = None) -> Survey:
    """Find the signals in `excerpt`, whose centre frequency is `centre`."""
    found = _survey(excerpt, centre)
    # A loud moment may be a short transmission, so it is left out only at the second try.
    if not found.signals and (calm := excerpt.without_loud_moments()):
        second = _survey(calm, centre)
        if second.signals or second.samples_needed:
            return second
    return found


def _survey(excerpt: Excerpt, centre: float | None) -> Survey:
    spectrum = Spectrum(excerpt)
    signals: list[FoundSignal] = []
    others: list[Plateau] = []
    for plateau in spectrum.plateaus():
        if any(abs(plateau.centre - s.offset) < s.symbol_rate / 2 for s in signals):
            continue
        count = int(_MOST_SYMBOLS * excerpt.sample_rate / plateau.width)
        part = excerpt.part(spectrum.strongest_stretch(plateau, count), count)
        if found := next(_identify(part, plateau, centre), None):
            signals.append(found)
        elif not any(plateau.overlaps(old.centre, old.width) for old in others):
            others.append(plateau)
    others = [p for p in others if not any(_is_part_of(s, p, spectrum) for s in signals)]
    narrowest = min((each.width for each in others), default=math.inf)
    enough = int(min(_ENOUGH_SYMBOLS * excerpt.sample_rate / narrowest, MOST_SAMPLES))
    return Survey(
        centre,
        spectrum,
        sorted(signals, key=lambda each: -each.esn0_db),
        sorted(others, key=lambda each: each.centre),
        enough if enough > 1.25 * len(excerpt) else None,
    )


def _is_part_of(signal: FoundSignal, plateau: Plateau, spectrum: Spectrum) -> bool:
    """Whether the plateau overlaps the signal, or is one of its sidelobes with no noise on top."""
    own, other = np.interp(
        [signal.offset, plateau.centre], spectrum.frequencies(), 10 * np.log10(spectrum.density())
    )
    is_sidelobe = signal.esn0_db > _SIDELOBES_DB and own - other > _SIDELOBES_DB
    return is_sidelobe or plateau.overlaps(signal.offset, signal.symbol_rate)


def _identify(excerpt: Excerpt, plateau: Plateau, centre: float | None) -> Iterator[FoundSignal]:
    """Try each estimate of the plateau's symbol rate on a receiver. Yields those that work."""
    relative_width = plateau.width / excerpt.sample_rate
    if relative_width > 0.55 or len(excerpt) * relative_width < _FEWEST_SYMBOLS:
        return
    tuned = tuning(plateau.centre, plateau.width)
    channel = excerpt.channel(tuned, plateau.width)
    rate = channel.sample_rate
    transformed, step = weighted_transform(channel, plateau.centre - tuned, plateau.width)
    for estimator in (single_carrier_rates, ofdm_rates):
        for measured in estimator(transformed, step, plateau.width):
            symbol_rate = min(_nearest_round_rate(measured), rate / 2)
            sync = _synchronise(channel, symbol_rate, ROLLOFF)
            if not sync["frames"]:
                continue
            rolloff, carrier_error = ROLLOFF, sync["carrier_offset"] * symbol_rate
            if estimator is single_carrier_rates:
                rolloff = _best_rolloff(channel, carrier_error, symbol_rate)
            # The receiver has no folder, so it keeps nothing.
            channel.play_into(listener := receiver(rate / symbol_rate, rolloff=rolloff))
            status, offset = (
                listener.status(),
                _rounded(tuned + carrier_error, 1, symbol_rate / 200),
            )
            if status.sync["frames"]:
                yield FoundSignal(
                    frequency=centre + offset if centre else None,
                    offset=offset,
                    symbol_rate=symbol_rate,
                    rolloff=rolloff,
                    waveform=status.sync["waveform"],
                    scheme=status.scheme,
                    callsign=status.callsign,
                    esn0_db=status.sync["median_esn0_db"],
                    layers=[each.layer for each in status.layers if _decodes(each)],
                )


def _decodes(layer: LayerStatus) -> bool:
    """The margin also tells of a layer whose interleaved frames the excerpt holds only in part."""
    return layer.quality > 0.5 or (layer.last_margin_db or 0) > 0


def _best_rolloff(channel: Excerpt, carrier_error: float, symbol_rate: float) -> float:
    """The roll-off that fits the spectrum, unless the default gives a receiver a better Es/N0.

    The fit alone is not trusted, because echoes distort the spectrum.
    """

    def esn0_db(rolloff: float) -> float:
        sync = _synchronise(channel, symbol_rate, rolloff)
        return sync["median_esn0_db"] if sync["frames"] else -math.inf

    fitted = Spectrum(channel).rolloff(carrier_error, symbol_rate)
    return fitted if fitted == ROLLOFF else max(ROLLOFF, fitted, key=esn0_db)


def _synchronise(channel: Excerpt, symbol_rate: float, rolloff: float) -> dict[str, Any]:
    sync = synchronizer(channel.sample_rate / symbol_rate, rolloff=rolloff)
    channel.play_into(sync, blocks.null_sink(gr.sizeof_gr_complex))
    return sync.status()


def _nearest_round_rate(rate: float) -> float:
    """The roundest rate within the clocks' error, since people choose round ones."""
    choices = (_rounded(rate, digits) for digits in range(1, 7))
    return next(each for each in choices if abs(each / rate - 1) < _CLOCK_ERROR)


def _rounded(value: float, digits: int, precision: float | None = None) -> float:
    """Round at the place of the `digits`-th significant digit of `precision`, or of `value`."""
    exponent = int(f"{precision or value:e}".split("e")[1])
    return float(round(value, digits - 1 - exponent)) + 0.0
