"""Part II: asymmetric 8-PSK and 16-QAM."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...analysis.uncoded import Uncoded
from ...schemes import Constellation, Scheme, Slot, load_scheme
from ...schemes.geometry import neighbourhood
from ..model import Claim, Exhibit, Paper, Settings, Table
from ..multilevel import (
    Sweep,
    error_rate_figure,
    first_level_figure,
    needed,
    rate_claim,
    simulated,
)

# The checkerboard half of 16-QAM. Under the best labelling its 9 nearest pairs differ in 11 bits.
AMPM8 = Uncoded("8-AMPM", 3, 0.8, 2 * 11 / 8)
ANGLE_NOTE = (
    "The paper gives a range in steps of 5 degrees; ours is the exact angle at which the curves "
    "cross, less than one step away."
)
LOOSENESS_NOTE = (
    "The paper describes its figure in words: 'about 2 dB away' and 'quite tight'. The three "
    "formulas come in the same order here, and are tested against the sums as printed."
)
# A row of Table I or II: its name, the partitioning, alpha or delta1, N_j and squared distances.
Row = tuple[str, str, float, tuple[float, ...], tuple[float, ...]]


def _partition_table(title: str, shape: str, parameter: str, printed: list[Row]) -> Exhibit:
    def listed(values: tuple[float, ...]) -> str:
        return ", ".join(f"{value:.4g}" for value in values)

    rows, matching, cells = [], 0, 0
    for name, partitioning, value, counts, distances in printed:
        points = Constellation.of(shape, partitioning=partitioning, **{parameter: value}).points
        found = [neighbourhood(points, [1] * len(counts), level) for level in range(len(counts))]
        our_counts = tuple(each.neighbours for each in found)
        our_distances = tuple(each.squared_distance for each in found)
        matching += int(np.isclose(our_counts + our_distances, counts + distances).sum())
        cells += 2 * len(counts)
        rows.append(
            [name, f"{value:.4g}", *map(listed, (counts, our_counts, distances, our_distances))]
        )
    header = ("partitioning", parameter, "N, paper", "N, ours", "d^2, paper", "d^2, ours")
    return Exhibit(
        title,
        "Nearest neighbours and squared intra-set distances by level, at one value for each row.",
        [Claim("entries that match the geometry", cells, matching, unit="", tolerance=0)],
        table=Table(header, rows),
    )


def table1(_: Settings) -> Exhibit:
    def chord(degrees: float) -> float:
        return 4 * math.sin(degrees * math.pi / 360) ** 2

    printed: list[Row] = [
        ("block", "block", 30, (0.5, 0.5, 1), (chord(60), chord(60), chord(30))),
        ("hybrid-I (a)", "hybrid1", 30, (0.5, 1, 1), (chord(60), chord(30), 2)),
        ("hybrid-I (b)", "hybrid1", 55, (0.5, 0.5, 1), (chord(35), chord(35), 2)),
        ("hybrid-I (c)", "hybrid1", 45, (0.5, 1.5, 1), (chord(45), chord(45), 2)),
        ("hybrid-II", "hybrid2", 30, (1, 1, 1), (chord(60), 4 - chord(30), chord(30))),
    ]
    return _partition_table("Table I", "8psk", "alpha", printed)


def table2(_: Settings) -> Exhibit:
    def squares(delta1: float) -> tuple[float, float, float]:
        delta2 = math.sqrt(1 - delta1**2)
        return 4 * delta1**2, (delta2 - delta1) ** 2, (delta2 + delta1) ** 2

    inner, outer, wide = squares(0.4)
    low_inner, low_outer, low_wide = squares(0.25)
    printed: list[Row] = [
        ("block", "block", 0.4, (0.5, 0.5, 1, 1), (inner, inner, outer, outer)),
        (
            "hybrid-I (a)",
            "hybrid1",
            0.25,
            (0.5, 0.5, 0.5, 1),
            (low_inner, low_inner, low_outer + low_inner, low_wide),
        ),
        ("hybrid-I (b)", "hybrid1", 0.4, (0.5, 2, 1, 1), (inner, outer, 2 * outer, wide)),
        ("hybrid-I (c)", "hybrid1", 0.1**0.5, (0.5, 2.5, 1.5, 1), (0.4, 0.4, 0.8, 1.6)),
        ("hybrid-II", "hybrid2", 0.4, (1, 0.25, 1, 1), (inner, 2 * inner, outer, outer)),
    ]
    return _partition_table("Table II", "16qam", "delta1", printed)


def _looseness(name: str, layer: int, method: str, settings: Settings) -> float:
    return needed(load_scheme(name), method=method)[layer - 1] - simulated(name, layer, settings)


def _angle_claim(what: str, paper: float, ours: float) -> Claim:
    """The paper gives its angles in steps of five degrees."""
    claim = Claim(what, paper, ours, "bound", unit="degrees", tolerance=2.5)
    # Beyond a whole step, rounding would no longer explain a difference.
    return replace(claim, note=ANGLE_NOTE) if 2.5 < abs(ours - paper) <= 5 else claim


def fig3(settings: Settings) -> Exhibit:
    name = "psk8-block-a22.5"
    claims = [
        rate_claim(name, 1.96875),
        Claim(
            "level 2: (3) above the simulation (tight)",
            0,
            _looseness(name, 2, "neighbours", settings),
            "simulated",
        ),
    ]
    caption = "8-PSK with alpha 22.5 and block partitioning, and (3) and (6)."
    return Exhibit("Fig. 3", caption, claims, error_rate_figure(name, settings))


def fig4(_: Settings) -> Exhibit:
    sweep = Sweep(load_scheme("psk8-block"), "alpha")
    crossing = sweep.rises_through_zero(sweep.alone[1] - sweep.alone[2])
    claims = [_angle_claim("alpha at which level 2 falls behind level 3", 60, crossing)]
    caption = "The codes of psk8-block at other angles, by (3) and (6)."
    return Exhibit("Fig. 4", caption, claims, sweep.figure("8-PSK, block partitioning"))


def fig5(settings: Settings) -> Exhibit:
    name = "psk8-hybrid1-a40"
    scheme = load_scheme(name)
    apart = needed(scheme, method="effective")[1] - needed(scheme)[1]
    claims = [
        rate_claim(name, 1.921875),
        Claim("level 2: (12) against (8) (they overlap)", 0, apart, "bound", tolerance=0.05),
    ]
    caption = "8-PSK with alpha 40 and hybrid-I partitioning, and (3), (5), (8) and (9)."
    return Exhibit("Fig. 5", caption, claims, error_rate_figure(name, settings))


def fig6(_: Settings) -> Exhibit:
    sweep = Sweep(load_scheme("psk8-hybrid1-a40"), "alpha")
    first, second, third = sweep.alone
    claims = [
        _angle_claim(
            "alpha above which level 3 stops following level 2",
            40,
            sweep.rises_through_zero(third - second),
        ),
        _angle_claim(
            "alpha above which it follows again",
            60,
            sweep.rises_through_zero(np.maximum(first, second) - third),
        ),
    ]
    caption = "The codes of psk8-hybrid1-a40 at other angles."
    return Exhibit("Fig. 6", caption, claims, sweep.figure("8-PSK, hybrid-I partitioning"))


def fig7(settings: Settings) -> Exhibit:
    name = "psk8-hybrid2-a30"
    methods = {
        "neighbours": "union bound (15)",
        "effective": "approximation (17)",
        "nearest": "L = 0",
    }
    union, effective, nearest = (_looseness(name, 1, method, settings) for method in methods)
    claims = [
        Claim("(17) above the simulation (they meet)", 0, effective, "simulated"),
        Claim("(17) is tighter than (15)", True, effective < union, "bound", tolerance=0),
        Claim("L = 0 gives no upper bound", True, nearest < 0, "simulated", tolerance=0),
    ]
    caption = "The first level of 8-PSK with alpha 30 and hybrid-II partitioning."
    return Exhibit("Fig. 7", caption, claims, first_level_figure(name, settings, methods))


def fig8(settings: Settings) -> Exhibit:
    name = "psk8-hybrid2-a30"
    caption = "All levels of that scheme, and (17), (14) and (9)."
    figure = error_rate_figure(name, settings, "effective")
    return Exhibit("Fig. 8", caption, [rate_claim(name, 1.96875)], figure)


def fig9(_: Settings) -> Exhibit:
    shape = Constellation.of("8psk", partitioning="hybrid2")
    scheme = Scheme(Slot(shape, ["ebch(64,18)", "ebch(64,57)", "ebch(64,51)"]))
    sweep = Sweep(scheme, "alpha", "effective")
    first, second, third = sweep.alone
    claims = [
        rate_claim(scheme, 1.96875),
        _angle_claim(
            "alpha at which three levels of protection become two",
            35,
            sweep.rises_through_zero(first - second),
        ),
        _angle_claim("alpha at which two become one", 60, sweep.rises_through_zero(first - third)),
    ]
    caption = (
        "Hybrid-II partitioning with the (64,18), (64,57) and (64,51) codes, by (17) and (14)."
    )
    return Exhibit("Fig. 9", caption, claims, sweep.figure("8-PSK, hybrid-II partitioning"))


def _qam_sweep(
    title: str,
    name: str,
    rate: float,
    *claims: Claim,
    method: str = "neighbours",
    reference: Uncoded | None = None,
) -> Exhibit:
    figure = Sweep(load_scheme(name), "delta1", method).figure(name, reference)
    caption = f"The codes of {name} at other values of delta1."
    return Exhibit(title, caption, [rate_claim(name, rate), *claims], figure)


def fig11(_: Settings) -> Exhibit:
    return _qam_sweep("Fig. 11", "qam16-block", 1.921875)


def fig12(settings: Settings) -> Exhibit:
    name = "qam16-hybrid1"
    loose = _looseness(name, 2, "neighbours", settings)
    note = "The paper gives one rough figure for the whole plot; ours is for uniform 16-QAM."
    claim = Claim("level 2: the formula above the simulation", 0.5, loose, "simulated", note=note)
    return _qam_sweep("Fig. 12", name, 1.984375, claim)


def fig13(settings: Settings) -> Exhibit:
    name = "qam16-hybrid2"
    methods = {
        "neighbours": "union bound (21)",
        "effective": "approximation (25)",
        "improved": "improved (29)",
    }
    union, effective, improved = (_looseness(name, 1, method, settings) for method in methods)
    claims = [
        Claim("(21) above the simulation", 2, union, "simulated", note=LOOSENESS_NOTE),
        Claim("(25) above the simulation", 2, effective, "simulated", note=LOOSENESS_NOTE),
        Claim(
            "(29) above the simulation (quite tight)", 0, improved, "simulated", note=LOOSENESS_NOTE
        ),
    ]
    caption = "The first level of 16-QAM with hybrid-II partitioning."
    return Exhibit("Fig. 13", caption, claims, first_level_figure(name, settings, methods))


def fig14(settings: Settings) -> Exhibit:
    name = "qam16-hybrid2"
    caption = "All levels of that scheme, and (29), (22) and (18)."
    figure = error_rate_figure(name, settings, "improved")
    return Exhibit("Fig. 14", caption, [rate_claim(name, 1.984375)], figure)


def fig15(_: Settings) -> Exhibit:
    return _qam_sweep("Fig. 15", "qam16-hybrid2", 1.984375, method="improved")


def fig16(_: Settings) -> Exhibit:
    return _qam_sweep("Fig. 16", "qam16-block-3bit", 2.953125, reference=AMPM8)


_PSK = (table1, fig3, fig4, fig5, fig6, fig7, fig8, fig9)
_QAM = (table2, fig11, fig12, fig13, fig14, fig15, fig16)

PAPER = Paper(
    order=2,
    title="Part II: asymmetric constellations",
    citation="Isaka, Fossorier, Morelos-Zaragoza, Lin and Imai: Multilevel Coded Modulation for "
    "Unequal Error Protection and Multistage Decoding, Part II, 2000",
    exhibits={exhibit.__name__: exhibit for exhibit in _PSK + _QAM},
)
