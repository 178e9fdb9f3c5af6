"""Draws a survey: the spectrum, with each signal marked."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ..analysis.figure_file import literal, save_figure
from ..units import format_hertz
from .survey import Survey


def draw_survey(found: Survey, centre: float | None, path: Path) -> None:
    figure = Figure(figsize=(10, 4.5), layout="constrained")
    axes = figure.subplots()
    middle = centre or 0
    level = 10 * np.log10(found.spectrum.density)
    axes.plot((middle + found.spectrum.frequencies) / 1e6, level, color="#203040", linewidth=0.7)

    def mark(offset: float, width: float, colour: str, label: str) -> None:
        place, half = (middle + offset) / 1e6, width / 2e6
        axes.axvspan(place - half, place + half, color=colour, alpha=0.2, linewidth=0)
        top = axes.get_xaxis_transform()
        axes.text(place, 0.98, label, transform=top, ha="center", va="top", size=8, color=colour)

    for each in found.foreign:
        mark(each.centre, each.width, "#606060", "other")
    for signal in found.signals:
        facts = signal.report(centre)
        lines = [
            facts["callsign"],
            facts["scheme"] or "unknown scheme",
            f"{format_hertz(signal.symbol_rate, 'Bd')}, {facts['waveform']}",
            f"Es/N0 {facts['esn0_db']:.1f} dB",
        ]
        label = "\n".join(literal(line) for line in lines if line)
        mark(signal.offset, signal.symbol_rate, "#1a7040", label)
    low, high = float(np.percentile(level, 1)), float(level.max())
    axes.set_ylim(low - 3, high + 0.3 * (high - low) + 3)
    axes.margins(x=0)
    axes.ticklabel_format(useOffset=False)
    axes.set_xlabel("Frequency (MHz)" if centre else "Offset (MHz)")
    axes.set_ylabel("Power (dB full scale per Hz)")
    save_figure(figure, path)
