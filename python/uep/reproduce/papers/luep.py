"""Morelos-Zaragoza and Lin (1995): linear unequal error protection codes on QPSK."""

import math
from functools import cache

import numpy as np

from ...analysis import curve_plot as plot
from ...analysis.bounds import error_bounds, required_snr
from ...analysis.uncoded import REFERENCES
from ...schemes import Constellation, Level, Scheme, Slot
from ...schemes.codes.luep_table import ROWS, asymptotic_gains, from_table
from ...simulation import Simulation, simulate
from ..comparison import (
    Estimate,
    by_union_bound,
    compare,
    counts_at,
    log_margin,
    read_off,
    rounded,
    statement,
    threshold_ebn0,
)
from ..model import Claim, Exhibit, Paper, Settings, Table

_BER = 1e-5
_DECODERS = {"trellis": "maximum likelihood", "two-stage": "two-stage"}
# The two asymptotic gains in dB that Table I prints for each of ROWS.
_PRINTED_GAINS = [
    *[(1.76, 0.00), (3.28, 0.27), (2.03, 0.27), (2.71, 0.95), (3.98, 3.01), (3.65, 0.64)],
    *[(2.40, 0.64), (3.06, 1.30), (4.77, 3.01), (3.98, 3.01), (3.96, 0.95), (2.71, 0.95)],
    *[(3.32, 1.56), (5.44, 3.01), (3.98, 3.01), (4.07, 3.10), (4.21, 1.20), (2.96, 1.20)],
    (3.51, 1.75),
]


def _example(decoder: str) -> Scheme:
    code = f"uuv(parity(7), repetition(7), decoder={decoder})"
    return Scheme(Slot(Constellation.of("qpsk"), [Level(code, 2)]), name="luep-14-7")


@cache
def _simulated_ebn0(decoder: str, part: int, settings: Settings) -> Estimate:
    errors = 400 if settings.full else 60
    start_db = (5.5, 7.3)[part - 1]
    return threshold_ebn0(
        _example(decoder), part, settings, ber=_BER, errors=errors, start_db=start_db
    )


@cache
def _curves(decoder: str, settings: Settings) -> Simulation:
    return simulate(
        _example(decoder),
        ebn0_db=np.arange(2, 8.1, 0.5),
        errors=200 if settings.full else 50,
        max_symbols=3e8 if settings.full else 5e6,
        min_ber=_BER,
        seed=settings.seed,
        workers=settings.workers,
    )


def _figure(decoders: list[str], settings: Settings, *, bounds: bool) -> object:
    figure, axes = plot.new_axes("Eb/N0 (dB)", "bit error rate", log=True, title="luep-14-7")
    for decoder, line in zip(decoders, ("-", ":"), strict=False):
        for part in (1, 2):
            curve = [(p.ebn0_db, c.ber) for p, c in _curves(decoder, settings).curve(part) if c.ber]
            label = f"part {part}, {_DECODERS[decoder]}"
            axes.plot(*np.transpose(curve), linestyle=line, label=label, **plot.layer_style(part))
    ratios = np.linspace(2, 11, 60, dtype=np.float64)
    if bounds:
        plot.draw_bounds(axes, error_bounds(_example("trellis"), ebn0_db=ratios))
    plot.draw_uncoded(axes, REFERENCES["BPSK"], ratios)
    axes.set(xlim=(2, 11), ylim=(1e-7, 0.1))
    plot.add_legend(axes)
    return figure


def table1(_: Settings) -> Exhibit:
    rows, matching, widest = [], 0, 0.0
    for row, printed in zip(ROWS, _PRINTED_GAINS, strict=True):
        code = from_table(*row)
        gains = asymptotic_gains(code)
        matching += code.separations == row[2:]
        widest = np.abs([widest, *np.subtract(gains, printed)]).max()
        shown = [f"{ours:.2f} ({paper:.2f})" for ours, paper in zip(gains, printed, strict=True)]
        rows.append([code.n, code.k, *code.parts, *code.separations, *shown])
    claims = [
        compare("rows whose separations match", len(ROWS), matching, unit=""),
        # The paper rounds some gains to two decimals, and truncates others.
        compare("the largest difference in a gain", Estimate(0, 0.01), float(widest)),
    ]
    return Exhibit(
        "Table I",
        "Separations by enumeration, and asymptotic gains in dB with the paper's in brackets.",
        claims,
        table=Table(("2n", "k", "k1", "k2", "s1", "s2", "G1", "G2"), rows),
    )


def fig3(settings: Settings) -> Exhibit:
    uncoded = REFERENCES["BPSK"].ebn0_db(_BER) or math.nan
    bound = required_snr(_example("trellis"), ber=_BER)[0].ebn0_db or math.nan
    note = (
        "The union bound guarantees a greater gain than the paper quotes. The range runs from that "
        "gain to 0.25 dB more."
    )
    claims = [
        compare(
            f"part {part}: gain over BPSK",
            read_off(paper),
            uncoded - _simulated_ebn0("trellis", part, settings),
            "simulated",
            better="higher",
            expected=expected,
        )
        for part, paper, expected in [
            (1, 3.8, by_union_bound(uncoded - bound, note)),
            (2, 2.2, None),
        ]
    ]
    caption = "The (14,7) code under maximum-likelihood decoding, and its union bounds."
    return Exhibit("Fig. 3", caption, claims, _figure(["trellis"], settings, bounds=True))


def _two_stages_cost_something(settings: Settings) -> Claim:
    """Check that two-stage decoding makes more errors than maximum likelihood.

    At a bit error rate of 1e-5 the difference is within our confidence interval, so it is checked
    at 3 dB, where errors are plentiful.
    """
    one, two = (counts_at(_example(each), 1, 3, settings, errors=10_000) for each in _DECODERS)
    more = math.log(two.ber / one.ber) > math.hypot(log_margin(one), log_margin(two))
    return statement("part 1: two stages make more errors, at 3 dB", more, "simulated")


def fig5(settings: Settings) -> Exhibit:
    claims = [
        compare(
            f"part {part}: cost of two-stage decoding",
            paper,
            _simulated_ebn0("two-stage", part, settings)
            - _simulated_ebn0("trellis", part, settings),
            "simulated",
            better="lower",
        )
        for part, paper in [(1, rounded(0.1, 0.1)), (2, rounded(0, 0.1))]
    ]
    claims.append(_two_stages_cost_something(settings))
    caption = "Two-stage against maximum-likelihood decoding."
    return Exhibit("Fig. 5", caption, claims, _figure(list(_DECODERS), settings, bounds=False))


PAPER = Paper(
    order=3,
    title="LUEP codes",
    citation=(
        "Morelos-Zaragoza and Lin: QPSK Block-Modulation Codes for Unequal Error Protection, 1995"
    ),
    exhibits={"table1": table1, "fig3": fig3, "fig5": fig5},
)
