"""Isaka et al. (2000), "Part II": multilevel codes on asymmetric 8-PSK and 16-QAM."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from ...analysis.bounds import error_bounds
from ...analysis.uncoded import REFERENCES, Uncoded
from ...schemes import Constellation, Scheme, Slot, load_scheme
from ...schemes.geometry import neighbourhood
from ..comparison import (
    Estimate,
    Expected,
    compare,
    counts_at,
    log_margin,
    rounded,
    statement,
    tight,
)
from ..model import Claim, Exhibit, Paper, Settings, Table
from ..multilevel import (
    PAPERS_METRIC,
    Sweep,
    error_rate_figure,
    first_level_figure,
    predicted_ebn0,
    rate_claim,
    simulated_ebn0,
    uncoded_db,
    variant,
)

# 8-AMPM is every other point of 16-QAM, as on a checkerboard. With the best labelling, its 9 pairs
# of nearest neighbours differ in 11 bits in all.
AMPM8 = Uncoded("8-AMPM", 3, 0.8, 2 * 11 / 8)
ANGLE_STEP = 5
ANGLE_NOTE = (
    "The paper gives, in steps of 5 degrees, a range over which a statement holds. Ours is the "
    "angle at which it stops holding, so it lies within the next step."
)
# The Eb/N0 at which level 1 of qam16-hybrid2 reaches 1e-5 when all code words are tried. It comes
# from a simulation that is independent of gr-uep.
EXHAUSTIVE_EBN0_DB = Estimate(3.0, 0.1)
LOOSENESS_NOTE = (
    "No cause is known. The formulas as printed put (25) only 0.7 dB above (29), so no simulation "
    "could lie 2 dB from one and close to the other. The range is by a separate simulation that "
    "tries all 1024 code words."
)
UNIFORM_DELTA1 = 0.1**0.5
# The figures that sweep delta1 are drawn from bounds. Simulation checks them at this one value.
ASYMMETRIC_DELTA1 = 0.4
# A row of Table I or II: its name, the partitioning, alpha or delta1, and each level's number of
# nearest neighbours (N_j) and squared distance.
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
        [Claim("entries that match the geometry", cells, matching, unit="")],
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


def _looseness(
    name: str, layer: int, method: str, settings: Settings, delta1: float | None = None
) -> Estimate:
    by_formula = predicted_ebn0(variant(name, delta1), method=method)[layer - 1]
    return by_formula - simulated_ebn0(name, layer, settings, delta1=delta1)


def _tightness(
    name: str, layer: int, method: str, settings: Settings, delta1: float | None = None
) -> Claim:
    where = "" if delta1 is None else f" at delta1 {delta1}"
    what = f"level {layer}{where}: the formula above the simulation (tight)"
    return compare(what, tight(), _looseness(name, layer, method, settings, delta1), "simulated")


def _significantly_positive(what: str, *differences: Estimate) -> Claim:
    return statement(what, all(each.value > each.margin for each in differences), "simulated")


def _angle_claim(what: str, paper: float, ours: float, *, ends_range: bool = False) -> Claim:
    next_step = Expected(Estimate.between(paper, paper + ANGLE_STEP), ANGLE_NOTE)
    expected = next_step if ends_range else None
    return compare(
        what, rounded(paper, ANGLE_STEP), ours, "bound", unit="degrees", expected=expected
    )


def fig3(settings: Settings) -> Exhibit:
    name = "psk8-block-a22.5"
    claims = [rate_claim(name, 1.96875), _tightness(name, 2, "neighbours", settings)]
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
    apart = predicted_ebn0(scheme, method="effective")[1] - predicted_ebn0(scheme)[1]
    claims = [
        rate_claim(name, 1.921875),
        compare("level 2: (12) against (8) (they overlap)", rounded(0, 0.1), apart, "bound"),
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
            ends_range=True,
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
    union, effective = (_looseness(name, 1, each, settings) for each in ("neighbours", "effective"))
    # At 1e-5, the L = 0 formula is below the simulation by less than our confidence interval. So
    # check at 3.5 dB, where errors are plentiful.
    counts = counts_at(load_scheme(name), 1, 3.5, settings, errors=1000, metric=PAPERS_METRIC)
    nearest = error_bounds(name, ebn0_db=3.5, method="nearest")[0].ber[0]
    excess = Estimate(math.log(counts.ber / nearest), log_margin(counts))
    claims = [
        compare("(17) above the simulation (they meet)", tight(), effective, "simulated"),
        statement("(17) is tighter than (15)", effective.value < union.value, "bound"),
        _significantly_positive("L = 0 gives no upper bound, at 3.5 dB", excess),
    ]
    caption = "The first level of 8-PSK with alpha 30 and hybrid-II partitioning."
    return Exhibit("Fig. 7", caption, claims, first_level_figure(name, settings, methods))


def fig8(settings: Settings) -> Exhibit:
    name = "psk8-hybrid2-a30"
    first, second, third = (simulated_ebn0(name, level, settings) for level in (1, 2, 3))
    qpsk = uncoded_db(REFERENCES["QPSK"])
    claims = [
        rate_claim(name, 1.96875),
        *(_tightness(name, level, "effective", settings) for level in (2, 3)),
        _significantly_positive(
            "levels 1 and 2 beat uncoded QPSK, and level 3 pays for it",
            qpsk - first,
            qpsk - second,
            third - qpsk,
        ),
    ]
    caption = "All levels of that scheme, and (17), (14) and (9)."
    return Exhibit("Fig. 8", caption, claims, error_rate_figure(name, settings, "effective"))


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
            ends_range=True,
        ),
        _angle_claim("alpha at which two become one", 60, sweep.rises_through_zero(first - third)),
    ]
    caption = (
        "Hybrid-II partitioning with the (64,18), (64,57) and (64,51) codes, by (17) and (14)."
    )
    return Exhibit("Fig. 9", caption, claims, sweep.figure("8-PSK, hybrid-II partitioning"))


def _qam_exhibit(
    title: str, name: str, sweep: Sweep, claims: list[Claim], reference: Uncoded | None = None
) -> Exhibit:
    caption = f"The codes of {name} at other values of delta1."
    return Exhibit(title, caption, claims, sweep.figure(name, reference))


def _trade_off(sweep: Sweep) -> list[Claim]:
    """Claims that a larger delta1 helps levels 1 and 2, and harms levels 3 and 4.

    The second is checked only above the uniform constellation's delta1, because below it error
    propagation can hide the effect.
    """
    steps = np.diff(sweep.total)
    past_uniform = np.array(sweep.values[1:]) > UNIFORM_DELTA1
    return [
        statement("levels 1 and 2 need less as delta1 grows", np.all(steps[:2] < 0), "bound"),
        statement("levels 3 and 4 need more", np.all(steps[2:, past_uniform] > 0), "bound"),
    ]


def fig11(settings: Settings) -> Exhibit:
    name = "qam16-block"
    sweep = Sweep(load_scheme(name), "delta1")
    claims = [
        rate_claim(name, 1.921875),
        *_trade_off(sweep),
        *(_tightness(name, level, "neighbours", settings, ASYMMETRIC_DELTA1) for level in (2, 4)),
    ]
    return _qam_exhibit("Fig. 11", name, sweep, claims)


def fig12(settings: Settings) -> Exhibit:
    name = "qam16-hybrid1"
    loose = _looseness(name, 2, "neighbours", settings)
    what = "level 2 of uniform 16-QAM: the formula above the simulation"
    claims = [rate_claim(name, 1.984375), compare(what, rounded(0.5, 0.5), loose, "simulated")]
    return _qam_exhibit("Fig. 12", name, Sweep(load_scheme(name), "delta1"), claims)


def fig13(settings: Settings) -> Exhibit:
    name = "qam16-hybrid2"
    methods = {
        "neighbours": "union bound (21)",
        "effective": "approximation (25)",
        "improved": "improved (29)",
    }

    def claim(method: str, what: str, paper: Estimate, *, differs: bool = True) -> Claim:
        by_formula = predicted_ebn0(load_scheme(name), method=method)[0]
        known = Expected(by_formula - EXHAUSTIVE_EBN0_DB, LOOSENESS_NOTE, cause_known=False)
        ours = _looseness(name, 1, method, settings)
        return compare(what, paper, ours, "simulated", expected=known if differs else None)

    claims = [
        claim("neighbours", "(21) above the simulation", rounded(2, 1), differs=False),
        claim("effective", "(25) above the simulation", rounded(2, 1)),
        claim("improved", "(29) above the simulation (quite tight)", tight()),
    ]
    caption = "The first level of 16-QAM with hybrid-II partitioning."
    return Exhibit("Fig. 13", caption, claims, first_level_figure(name, settings, methods))


def fig14(settings: Settings) -> Exhibit:
    name = "qam16-hybrid2"
    first, second, third, fourth = (simulated_ebn0(name, level, settings) for level in (1, 2, 3, 4))
    block = load_scheme("qam16-block")
    shares = [
        sum(each.layer_bits[:2]) / sum(each.layer_bits) for each in (load_scheme(name), block)
    ]
    claims = [
        rate_claim(name, 1.984375),
        *(_tightness(name, level, "improved", settings) for level in (2, 3, 4)),
        _significantly_positive(
            "levels 1 and 2 are better protected than 3 and 4",
            *(weak - strong for strong in (first, second) for weak in (third, fourth)),
        ),
        statement(
            "they carry more of the bits than with block partitioning", shares[0] > shares[1]
        ),
        _significantly_positive("level 1 pays for it", first - predicted_ebn0(block)[0]),
    ]
    caption = "All levels of that scheme, and (29), (22) and (18)."
    return Exhibit("Fig. 14", caption, claims, error_rate_figure(name, settings, "improved"))


def fig15(settings: Settings) -> Exhibit:
    name = "qam16-hybrid2"
    sweep = Sweep(load_scheme(name), "delta1", "improved")
    small = sweep.total[:, np.array(sweep.values) < 0.16]
    apart = float(np.abs(small - small.mean(axis=0)).max())
    claims = [
        rate_claim(name, 1.984375),
        compare("up to delta1 0.15: a level from the mean (the same)", tight(), apart, "bound"),
        *_trade_off(sweep),
        *(_tightness(name, level, "improved", settings, ASYMMETRIC_DELTA1) for level in (2, 4)),
    ]
    return _qam_exhibit("Fig. 15", name, sweep, claims)


def fig16(settings: Settings) -> Exhibit:
    name = "qam16-block-3bit"
    sweep = Sweep(load_scheme(name), "delta1")
    levels = [
        simulated_ebn0(name, level, settings, delta1=ASYMMETRIC_DELTA1) for level in (1, 2, 3, 4)
    ]
    ampm = uncoded_db(AMPM8)
    claims = [
        rate_claim(name, 2.953125),
        *_trade_off(sweep),
        *(_tightness(name, level, "neighbours", settings, ASYMMETRIC_DELTA1) for level in (1, 4)),
        _significantly_positive(
            f"four levels of protection remain at delta1 {ASYMMETRIC_DELTA1}",
            *(weak - strong for strong, weak in pairwise(levels)),
        ),
        _significantly_positive(
            "levels 1 and 2 beat uncoded 8-AMPM", *(ampm - each for each in levels[:2])
        ),
    ]
    return _qam_exhibit("Fig. 16", name, sweep, claims, AMPM8)


_PSK = (table1, fig3, fig4, fig5, fig6, fig7, fig8, fig9)
_QAM = (table2, fig11, fig12, fig13, fig14, fig15, fig16)

PAPER = Paper(
    order=2,
    title="Part II: asymmetric constellations",
    citation="Isaka, Fossorier, Morelos-Zaragoza, Lin and Imai: Multilevel Coded Modulation for "
    "Unequal Error Protection and Multistage Decoding, Part II, 2000",
    exhibits={exhibit.__name__: exhibit for exhibit in _PSK + _QAM},
)
