"""Draws logs against time, for a coverage test: the level, Es/N0, and which layers were good."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta, timezone
from itertools import groupby
from operator import methodcaller
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ..analysis.curve_plot import BESIDE
from ..blocks.status import quality_colour
from ..errors import InputError
from ..logs.reading import Log
from ..logs.records import Record
from .rate_figure import legend_text

_GOOD = quality_colour(1)
# Each state's name and the height of its bar, by which it can be told in a print without colours.
_STATES = {
    _GOOD: ("good: over 99% arrived", 0.8),
    quality_colour(0.5): ("partly received", 0.5),
    quality_colour(0): ("lost: at most 1%", 0.2),
}


class Interval(NamedTuple):
    """A record, and its place in seconds on the axis, where a log's runs follow each other."""

    start: float
    end: float
    record: Record

    def quality(self, number: int) -> float | None:
        """The share of a layer's packets, or of the test signal's words, that arrived right."""
        record = self.record
        for layer in record.layers:
            if layer.layer == number and layer.words and record.frames:
                heard = record.frames / (record.frames + (record.frames_missed or 0))
                return heard * (1 - (layer.word_errors or 0) / layer.words)
            packets = (layer.packets_ok or 0) + (layer.packets_lost or 0)
            if layer.layer == number and packets:
                return (layer.packets_ok or 0) / packets
        return None

    def colour(self, number: int) -> str | None:
        quality = self.quality(number)
        return None if quality is None else quality_colour(quality)


@dataclass(frozen=True, kw_only=True)
class Coverage:
    """For how many of a log's `seconds` over 99% of a layer's packets or words arrived right."""

    source: str
    layer: int
    seconds: float
    seconds_good: float


class Timeline:
    """A log's `intervals`, the `layers` that they have, and the times of its `restarts`."""

    def __init__(self, name: str, log: Log, wanted: Collection[int] | None) -> None:
        self.name = name
        self.intervals: list[Interval] = []
        self.restarts: list[float] = []
        origin = end = 0.0
        for record in log.records:
            if record.record == "start" and end > origin:
                origin = end
                self.restarts.append(origin)
            elif record.record == "interval":
                last, end = end, origin + record.seconds
                start = last if record.duration is None else end - record.duration
                self.intervals.append(Interval(start, end, record))
        heard = {layer.layer for each in self.intervals for layer in each.record.layers}
        if absent := set(wanted or ()) - heard:
            raise InputError(f"{name} has no layer {absent.pop()}")
        self.layers = sorted(set(wanted or heard))

    def coverage(self) -> Iterator[Coverage]:
        seconds = sum(each.end - each.start for each in self.intervals)
        for layer in self.layers:
            good = sum(x.end - x.start for x in self.intervals if x.colour(layer) == _GOOD)
            yield Coverage(source=self.name, layer=layer, seconds=seconds, seconds_good=good)


def time_figure(timelines: Sequence[Timeline]) -> Any:
    rows = [(line, layer) for line in timelines for layer in line.layers]
    heights = [1.5, 1.5, 0.3 * max(len(rows), 2)]
    figure = Figure(figsize=(7.2, sum(heights) + 0.9), layout="constrained")
    level, esn0, layers = figure.subplots(3, sharex=True, height_ratios=heights)
    has_gain = any(x.record.gain_db is not None for line in timelines for x in line.intervals)
    level.set_ylabel("level less the radio's\ngain (dBFS)" if has_gain else "level (dBFS)")
    esn0.set_ylabel("$E_s/N_0$ (dB)")
    for index, line in enumerate(timelines):
        _draw_steps(level, line, "level_db", f"C{index % 10}")
        _draw_steps(esn0, line, "esn0_db", f"C{index % 10}")
    handles = list(level.lines)
    level.legend(handles, [legend_text(line.name) for line in timelines], **BESIDE)
    for axes in level, esn0, layers:
        axes.grid(alpha=0.3, axis="x" if axes is layers else "both")
        axes.set_axisbelow(True)
        for seconds in (each for line in timelines for each in line.restarts):
            axes.axvline(seconds, color="0.3", linestyle=":", linewidth=1)
    _draw_layers(layers, rows, named=len(timelines) > 1)
    layers.set_xlim(0, max(each.end for line in timelines for each in line.intervals) or 1)
    layers.set_xlabel(_time_label(timelines))
    figure.align_ylabels()
    return figure


def _draw_steps(axes: Any, line: Timeline, field: str, colour: str) -> None:
    """A level stretch for each interval, and a gap wherever nothing was measured."""
    corners: list[tuple[float, float | None]] = []
    for each in line.intervals:
        if corners and each.start - corners[-1][0] > (each.end - each.start) / 2 + 1e-3:
            corners.append((each.start, None))
        corners += [(seconds, getattr(each.record, field)) for seconds in (each.start, each.end)]
    axes.plot(*np.array(corners, dtype=float).T, color=colour, linewidth=1.2)


def _draw_layers(axes: Any, rows: Sequence[tuple[Timeline, int]], *, named: bool) -> None:
    for row, (line, layer) in enumerate(rows):
        bars: dict[str | None, list[tuple[float, float]]] = {}
        for colour, members in groupby(line.intervals, methodcaller("colour", layer)):
            stretch = list(members)
            bars.setdefault(colour, []).append(
                (stretch[0].start, stretch[-1].end - stretch[0].start)
            )
        for colour, (_, height) in _STATES.items():
            axes.broken_barh(bars.get(colour, []), (row - height / 2, height), facecolor=colour)
    labels = [legend_text(f"{line.name}, " * named + f"layer {layer}") for line, layer in rows]
    axes.set_yticks(range(len(rows)), labels, fontsize="small")
    axes.set_ylim(max(len(rows), 1) - 0.4, -0.6)
    key = [Patch(facecolor=colour, label=name) for colour, (name, _) in _STATES.items()]
    key.append(Patch(facecolor="white", edgecolor="0.6", label="no signal"))
    axes.legend(handles=key, borderpad=0, **BESIDE)


def _time_label(timelines: Sequence[Timeline]) -> str:
    first = timelines[0].intervals[0]
    if timelines[1:] or timelines[0].restarts or first.record.time is None:
        return "time since the log began (s)"
    began = (first.record.time - timedelta(seconds=first.end)).astimezone(timezone.utc)
    return f"time since {began:%Y-%m-%d %H:%M:%S} UTC (s)"
