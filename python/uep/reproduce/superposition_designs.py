"""Gadkari and Rose (1999), sections V and VI: schemes designed by simulation."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ..analysis.curve_plot import add_legend, new_axes
from ..analysis.energy_models import required_energy
from ..analysis.pairwise import Floats
from ..design.layout import Grouping, groupings
from ..design.superposition import (
    StreamDesign,
    design_partial_superposition,
    design_superposition,
    design_time_division,
)
from . import superposition_expected as expected
from .comparison import SIGMAS, Estimate, Expected, compare, read_off, rounded
from .model import Exhibit, Settings, Table
from .superposition_models import RATIO_AXIS

_RATIOS_DB = [0.0, 2.0, 4.0, 6.0, 8.0, 10.0, 12.0]
_ENERGY_AXIS = "mean energy over N2 (dB)"
# At a bit error rate of 1e-3, these codes' errors come in bursts of about ten bits, and the error
# rate falls by a factor of about e^2.5 for each dB.
_BURST_BITS = 10
_LOG_SLOPE_PER_DB = 2.5
_UNKNOWN_END = "f rises with the UEP ratio, and the paper's text does not say where its curve ends."
_SMALLER_GAIN = "No cause is known. Turning 32 points also gains us less than it does the paper."
_NO_NUMBER = "No cause is known. The paper's text says only 'very close to 1'."


class _Column(NamedTuple):
    """One column of Table I or II.

    `quoted` holds the paper's energies in dB for partial superposition, superposition and time
    division.
    """

    rate: float
    noise_db: tuple[int, ...]
    quoted: tuple[float, float, float]

    @property
    def rates(self) -> list[float]:
        return [self.rate] * len(self.noise_db)

    @property
    def noise(self) -> list[float]:
        return [10 ** (db / 10) for db in self.noise_db]

    @property
    def hybrids(self) -> list[Grouping]:
        streams = len(self.noise_db)
        return [groups for groups in groupings(streams) if 1 < len(groups) < streams]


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


def _errors(settings: Settings) -> int:
    return 10000 if settings.full else 1000


def _margin_db(settings: Settings, streams: int = 1) -> float:
    """Our confidence interval in dB on the energy of a design that superposes `streams` streams."""
    return SIGMAS * math.sqrt(streams * _BURST_BITS / _errors(settings)) / _LOG_SLOPE_PER_DB


def _options(rate: float, settings: Settings) -> dict[str, Any]:
    return {
        "codes": "trellis" if rate >= 2 else "convolutional",
        "errors": _errors(settings),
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


def _gain_margin_db(settings: Settings) -> float:
    return math.hypot(_margin_db(settings, 2), _margin_db(settings))


def _crossover_db(rates: tuple[float, float], settings: Settings) -> Estimate:
    sweep = _sweep(rates, settings)
    gains = np.maximum.accumulate(sweep.divided - sweep.superposed)
    found = np.interp(0, gains, _RATIOS_DB, left=math.nan, right=math.nan)
    return Estimate(float(found), _gain_margin_db(settings) * expected.crossover_shift(rates))


def figure_4(settings: Settings) -> Exhibit:
    figure = Figure(figsize=(9, 4.2), layout="constrained")
    claims = []
    for axes, rates, quoted in zip(figure.subplots(1, 2), [(2, 2), (2, 4)], [4, 3], strict=True):
        sweep = _sweep(rates, settings)
        _draw(axes, rates, sweep)
        what = f"crossover, rates {rates[0]} and {rates[1]}"
        paper = rounded(quoted, 1)
        later = expected.crossover(rates, paper) if rates == (2, 2) else None
        claims.append(
            compare(what, paper, _crossover_db(rates, settings), "simulated", expected=later)
        )
    return Exhibit("Fig. 4", "Energy for BER 1e-3 with 16-state trellis codes", claims, figure)


def figure_5(settings: Settings) -> Exhibit:
    figure, axes = new_axes(RATIO_AXIS, _ENERGY_AXIS)
    sweep = _sweep((0.5, 0.5), settings)
    _draw(axes, (0.5, 0.5), sweep)
    most = float(np.max(sweep.divided - sweep.superposed))
    paper = rounded(0, 1)  # the paper says "little", which we take as under 0.5 dB
    ours = Estimate(most, _gain_margin_db(settings))
    claims = [compare("superposition's greatest gain (little or none)", paper, ours, "simulated")]
    return Exhibit("Fig. 5", "Energy for BER 1e-3 with convolutional codes", claims, figure)


def _factor(rates: tuple[float, float], index: int, settings: Settings) -> Estimate:
    """The simulated interference factor f at one UEP ratio, with its margin.

    f is a difference of two energies divided by the inner stream's, so its margin grows with the
    UEP ratio.
    """
    f = float(_sweep(rates, settings).factors[index])
    noise_over_inner = 10 ** (_RATIOS_DB[index] / 10) / required_energy(rates[1], 1, loss=2.1)
    relative = 10 ** (_margin_db(settings, 2) / 10) - 1
    return Estimate(f, relative * (f + noise_over_inner))


def figure_6(settings: Settings) -> Exhibit:
    figure, axes = new_axes(RATIO_AXIS, "f")
    for each in [(2, 2), (2, 4), (0.5, 0.5)]:
        name = f"rates {each[0]:g} and {each[1]:g}"
        axes.plot(_RATIOS_DB, _sweep(each, settings).factors, "o-", label=name)
    add_legend(axes)

    # The paper's f rises with the UEP ratio, so the least and greatest values that it quotes belong
    # to the two ends of the sweep.
    cases = [
        ((2, 2), 0, rounded(0.7, 0.05), None),
        ((2, 2), -1, rounded(0.85, 0.05), _UNKNOWN_END),
        ((2, 4), 0, rounded(0.57, 0.05), _SMALLER_GAIN),
        ((2, 4), -1, rounded(0.75, 0.05), _SMALLER_GAIN),
        ((0.5, 0.5), 0, rounded(1, 0.1), _NO_NUMBER),
    ]
    claims = []
    for rates, index, paper, note in cases:
        ratio_db, known = _RATIOS_DB[index], None
        if note:
            known = expected.interference(rates, ratio_db, note, cause_known=note == _UNKNOWN_END)
        what = f"f at {ratio_db:g} dB, rates {rates[0]:g} and {rates[1]:g}"
        ours = _factor(rates, index, settings)
        claims.append(compare(what, paper, ours, "simulated", unit="", expected=known))
    return Exhibit("Fig. 6", "The share f of the inner energy that acts as noise", claims, figure)


def _three_designs(column: _Column, settings: Settings) -> list[StreamDesign]:
    hybrids = [[[i + 1 for i in group] for group in groups] for groups in column.hybrids]
    rates, noise, options = column.rates, column.noise, _options(column.rate, settings)
    shortlist = 3 if settings.full else 1
    return [
        design_partial_superposition(
            rates, noise, groupings=hybrids, shortlist=shortlist, **options
        ),
        design_superposition(rates, noise, **options),
        design_time_division(rates, noise, **options),
    ]


def _three_expected(column: _Column) -> list[Expected | None]:
    rates, noise = column.rates, column.noise
    hybrid = superposed = None
    if len(rates) == 4:
        hybrid = expected.partial_superposition(rates, noise, column.hybrids, "trellis")
    if column.rate < 2:
        superposed = expected.low_rate_superposition(rates, noise)
    elif column.noise_db == (16, 8, 0):
        superposed = expected.wide_superposition(rates, noise)
    return [hybrid, superposed, expected.time_division(rates, noise)]


def _energy_table(title: str, columns: Sequence[_Column], settings: Settings) -> Exhibit:
    names = ["partial superposition", "superposition", "time division"]
    claims, rows = [], []
    for column in columns:
        designs = _three_designs(column, settings)
        rate, noise = f"{column.rate:.2g}", "/".join(map(str, column.noise_db))
        cells = []
        cases = zip(names, designs, column.quoted, _three_expected(column), strict=True)
        for name, design, quoted, known in cases:
            what = f"{name}, rate {rate}, noise {noise} dB"
            ours = Estimate(_db(design), _margin_db(settings, max(map(len, design.groups))))
            claims.append(
                compare(what, read_off(quoted), ours, "simulated", better="lower", expected=known)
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
