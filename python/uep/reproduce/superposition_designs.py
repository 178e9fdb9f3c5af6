"""Gadkari and Rose (1999), sections V and VI: schemes designed by simulation."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ..analysis.curve_plot import add_legend, new_axes
from ..analysis.pairwise import Floats
from ..design.stream_plans import groupings
from ..design.superposition import (
    StreamDesign,
    design_partial_superposition,
    design_superposition,
    design_time_division,
)
from .model import Claim, Exhibit, Settings, Table
from .superposition_models import RATIO_AXIS, statement

_RATIOS_DB = np.arange(0, 13, 2)
_ENERGY_AXIS = "mean energy over N2 (dB)"
_ENERGY_TOLERANCE_DB = 0.7
_CROSSOVER_NOTE = (
    "The curves meet at a shallow angle, so 0.1 dB of energy moves the crossover by 0.4 dB. "
    "Our time division needs about 0.2 dB less than the paper's: our loss factor on 32 points is "
    "2.0, and its tables imply 2.1. Our superposition also pays for the outer stream's errors that "
    "reach the inner one."
)


class _Column(NamedTuple):
    """One case of a table, with the paper's energies in dB: hybrid, superposed, time-divided."""

    rate: float
    noise_db: tuple[int, ...]
    quoted: tuple[float, float, float]


_TABLE_1 = [
    _Column(2, (8, 4, 0), (24.6, 25.7, 26.4)),
    _Column(2, (12, 6, 0), (26.6, 27.0, 29.7)),
    _Column(2, (16, 8, 0), (29.0, 28.9, 33.2)),
    _Column(1 / 3, (8, 4, 0), (8.1, 8.3, 8.2)),
    _Column(1 / 3, (12, 6, 0), (11.2, 11.3, 11.5)),
    _Column(1 / 3, (16, 8, 0), (14.6, 14.6, 15.0)),
]
_TABLE_2 = [
    _Column(2, (12, 8, 4, 0), (32.1, 33.7, 35.3)),
    _Column(2, (18, 12, 6, 0), (35.2, 35.5, 40.2)),
    _Column(2, (24, 16, 8, 0), (39.0, 38.2, 43.6)),
]


def _options(rate: float, settings: Settings) -> dict[str, Any]:
    return {
        "codes": "trellis" if rate >= 2 else "convolutional",
        "errors": 10000 if settings.full else 1000,
        "seed": settings.seed,
        "workers": settings.workers,
    }


def _db(design: StreamDesign) -> float:
    return 10 * math.log10(design.energy)


class _Sweep(NamedTuple):
    superposed: Floats
    divided: Floats
    factors: Floats


@cache
def _sweep(rates: tuple[float, float], settings: Settings) -> _Sweep:
    options = _options(rates[0], settings)
    rows = []
    for ratio_db in _RATIOS_DB:
        noise = [10 ** (ratio_db / 10), 1]
        superposed = design_superposition(rates, noise, **options)
        divided = design_time_division(rates, noise, **options)
        rows.append((_db(superposed), _db(divided), superposed.interference[0]))
    return _Sweep(*np.array(rows).T)


def _draw(axes: Any, rates: tuple[float, float], sweep: _Sweep) -> None:
    axes.plot(_RATIOS_DB, sweep.superposed, "o-", label="superposition")
    axes.plot(_RATIOS_DB, sweep.divided, "s--", label="time division")
    axes.set(xlabel=RATIO_AXIS, ylabel=_ENERGY_AXIS, title=f"Rates {rates[0]:g} and {rates[1]:g}")
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)


def _crossover_db(sweep: _Sweep) -> float:
    return float(np.interp(0, np.maximum.accumulate(sweep.divided - sweep.superposed), _RATIOS_DB))


def figure_4(settings: Settings) -> Exhibit:
    figure = Figure(figsize=(9, 4.2), layout="constrained")
    claims = []
    for axes, rates, quoted in zip(figure.subplots(1, 2), [(2, 2), (2, 4)], [4, 3], strict=True):
        sweep = _sweep(rates, settings)
        _draw(axes, rates, sweep)
        what = f"crossover, rates {rates[0]} and {rates[1]}"
        ours = _crossover_db(sweep)
        claims.append(Claim(what, quoted, ours, "simulated", note=_CROSSOVER_NOTE))
    return Exhibit("Fig. 4", "Energy for BER 1e-3 with 16-state trellis codes", claims, figure)


def figure_5(settings: Settings) -> Exhibit:
    figure, axes = new_axes(RATIO_AXIS, _ENERGY_AXIS)
    sweep = _sweep((0.5, 0.5), settings)
    _draw(axes, (0.5, 0.5), sweep)
    most = float(np.max(sweep.divided - sweep.superposed))
    claims = [statement("superposition gains little (under 0.7 dB)", most < 0.7, "simulated")]
    caption = f"Energy for BER 1e-3 with convolutional codes; superposition gains {most:.2f} dB"
    return Exhibit("Fig. 5", caption + " at most", claims, figure)


def figure_6(settings: Settings) -> Exhibit:
    figure, axes = new_axes(RATIO_AXIS, "f")
    claims = []

    def claim(what: str, quoted: float, ours: float, note: str = "") -> None:
        claims.append(
            Claim(what, quoted, round(ours, 2), "simulated", "", tolerance=0.1, note=note)
        )

    for rates, quoted in [((2, 2), (0.7, 0.85)), ((2, 4), (0.57, 0.75)), ((0.5, 0.5), None)]:
        factors = _sweep(rates, settings).factors
        name = f"rates {rates[0]:g} and {rates[1]:g}"
        axes.plot(_RATIOS_DB, factors, "o-", label=name)
        if quoted:
            claim(f"least f, {name}", quoted[0], float(factors.min()))
            note = (
                "f rises with the UEP ratio, and the paper's text does not say where its curve "
                f"ends. Ours runs to 12 dB, and is {np.interp(8, _RATIOS_DB, factors):.2f} at 8 dB."
            )
            claim(f"greatest f, {name}", quoted[1], float(factors.max()), note)
        else:
            claim(f"median f, {name}", 1, float(np.median(factors)))
    add_legend(axes)
    return Exhibit("Fig. 6", "The share f of the inner energy that acts as noise", claims, figure)


def _three_designs(column: _Column, settings: Settings) -> list[StreamDesign]:
    streams = len(column.noise_db)
    rates, noise = [column.rate] * streams, [10 ** (db / 10) for db in column.noise_db]
    hybrids = [
        [[i + 1 for i in group] for group in groups]
        for groups in groupings(streams)
        if 1 < len(groups) < streams
    ]
    options = _options(column.rate, settings)
    shortlist = 3 if settings.full else 1
    return [
        design_partial_superposition(
            rates, noise, groupings=hybrids, shortlist=shortlist, **options
        ),
        design_superposition(rates, noise, **options),
        design_time_division(rates, noise, **options),
    ]


def _energy_table(title: str, columns: Sequence[_Column], settings: Settings) -> Exhibit:
    names = ["partial superposition", "superposition", "time division"]
    claims, rows = [], []
    for column in columns:
        designs = _three_designs(column, settings)
        rate, noise = f"{column.rate:.2g}", "/".join(map(str, column.noise_db))
        cells = []
        for name, design, quoted in zip(names, designs, column.quoted, strict=True):
            what = f"{name}, rate {rate}, noise {noise} dB"
            claims.append(
                Claim(what, quoted, _db(design), "simulated", "dB", _ENERGY_TOLERANCE_DB, "lower")
            )
            cells.append(f"{_db(design):.1f} ({quoted:.1f})")
        groups = ", ".join("+".join(map(str, group)) for group in designs[0].groups)
        rows.append([rate, noise, *cells, groups])
    streams = len(columns[0].noise_db)
    caption = f"Energy in dB over the least noise for {streams} streams; the paper's in brackets"
    header = ["rate", "noise (dB)", *names, "groups"]
    return Exhibit(title, caption, claims, table=Table(header, rows))


def table_1(settings: Settings) -> Exhibit:
    return _energy_table("Table I", _TABLE_1, settings)


def table_2(settings: Settings) -> Exhibit:
    return _energy_table("Table II", _TABLE_2, settings)
