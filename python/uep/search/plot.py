"""Draws surveys: the spectrum, with each signal marked."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ..analysis.figure_file import literal, save_figure
from ..units import format_hertz
from .survey import Survey


def draw_surveys(surveys: Sequence[Survey], centre: float | None, path: Path) -> None:
    """`centre` is the centre frequency of any survey that does not know its own."""
    figure = Figure(figsize=(10, 4.5), layout="constrained")
    axes = figure.subplots()

    def mark(frequency: float, width: float, colour: str, label: str) -> None:
        place, half = frequency / 1e6, width / 2e6
        axes.axvspan(place - half, place + half, color=colour, alpha=0.2, linewidth=0)
        top = axes.get_xaxis_transform()
        axes.text(place, 0.98, label, transform=top, ha="center", va="top", size=8, color=colour)

    levels = [10 * np.log10(found.spectrum.density()) for found in surveys]
    for found, level in zip(surveys, levels, strict=True):
        middle = found.centre or centre or 0
        places = (middle + found.spectrum.frequencies()) / 1e6
        axes.plot(places, level, color="#203040", linewidth=0.7)
        for each in found.others:
            mark(middle + each.centre, each.width, "#606060", "other")
        for signal in found.signals:
            lines = [
                signal.callsign,
                signal.scheme or "unknown scheme",
                f"{format_hertz(signal.symbol_rate, 'Bd')}, {signal.waveform}",
                f"Es/N0 {signal.esn0_db:.1f} dB",
            ]
            label = "\n".join(literal(line) for line in lines if line)
            mark(middle + signal.offset, signal.symbol_rate, "#1a7040", label)
    low, high = float(np.percentile(levels, 1)), float(np.max(levels))
    axes.set_ylim(low - 3, high + 0.3 * (high - low) + 3)
    axes.margins(x=0)
    axes.ticklabel_format(useOffset=False)
    axes.set_xlabel("Frequency (MHz)" if centre else "Offset (MHz)")
    axes.set_ylabel("Power (dB full scale per Hz)")
    save_figure(figure, path)
