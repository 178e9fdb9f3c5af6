"""Morelos-Zaragoza et al. (2000), "Part I": multilevel codes on symmetric 8-PSK and 64-QAM."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...analysis.bounds import error_bounds
from ...analysis.uncoded import REFERENCES, reference_for
from ...arrays import demap
from ...schemes import Constellation, load_scheme
from ...schemes.geometry import neighbourhood
from ...schemes.summary import summarise
from ..comparison import Estimate, Expected, by_union_bound, compare, read_off, rounded, tight
from ..model import Claim, Exhibit, Paper, Settings, Table
from ..multilevel import (
    PAPERS_METRIC,
    draw_formulas,
    error_rate_figure,
    predicted_ebn0,
    rate_claim,
    simulated_axes,
    simulated_ebn0,
    uncoded_db,
)

# Figs. 3 and 5 quote gains of 8.5, 2.5, -4.0 and 12 dB, so they are taken to be rounded to this.
GAIN_STEP_DB = 0.5
BOUND_NOTE = (
    "The paper's own union bound (7) guarantees a greater gain than it quotes. The range runs from "
    "that gain to 0.25 dB more."
)
EXACT_GAIN = Expected(
    Estimate(9.04, 0.1),
    "Exact soft values tell more than the paper's projections. A separate implementation with "
    "them reaches 1e-5 at 0.55 dB, good to 0.1 dB.",
)
CROSS_NOTE = (
    "The paper does not give its 32-cross reference. Ours has the best labelling known and needs "
    "15.48 dB; the quoted gains fit 15.9 dB, about what an arbitrary labelling needs. The range "
    "runs from the gain by the paper's bound to 0.25 dB more."
)
CROSS_ASYMPTOTIC_GAIN = Expected(
    Estimate(5.95 - 10 * math.log10(2 * 31 / 3 / 20), 0.005),
    "The paper's number follows if 32-cross is given the energy 2(M - 1)/3 = 20.67 of a square "
    "constellation. Its energy is 20.",
)


def _separations(name: str) -> list[float]:
    return [layer["separation"] for layer in summarise(load_scheme(name))["layers"]]


def _asymptotic_gain(
    name: str, layer: int, reference: str, paper: Estimate, expected: Expected | None = None
) -> Claim:
    gain = 10 * math.log10(_separations(name)[layer - 1] / REFERENCES[reference].squared_distance)
    return compare(f"level {layer}: asymptotic gain", paper, gain, expected=expected)


def _by_bound(name: str, layer: int, note: str) -> Expected:
    scheme = load_scheme(name)
    reference_db = uncoded_db(reference_for(scheme.bits_per_symbol))
    return by_union_bound(reference_db - predicted_ebn0(scheme)[layer - 1], note)


def _gain(
    name: str,
    layer: int,
    paper: Estimate,
    settings: Settings,
    expected: Expected | None = None,
    metric: str = PAPERS_METRIC,
) -> Claim:
    reference = reference_for(load_scheme(name).bits_per_symbol)
    gain = uncoded_db(reference) - simulated_ebn0(name, layer, settings, metric)
    what = f"level {layer}: gain over {reference.name}"
    if metric != PAPERS_METRIC:
        what += f", {metric} metric"
    return compare(what, paper, gain, "simulated", better="higher", expected=expected)


def _share_claim(name: str, layers: int, paper: float) -> Claim:
    bits = load_scheme(name).layer_bits
    share = 100 * sum(bits[:layers]) / sum(bits)
    return compare("most protected share of the bits", rounded(paper, 0.1), share, unit="%")


def fig1(settings: Settings) -> Exhibit:
    name = "psk8-ungerboeck"
    claims = [
        compare(f"level {level}: squared separation", rounded(paper, 0.1), round(ours, 2), unit="")
        for level, paper, ours in zip((1, 2, 3), (12.9, 8, 8), _separations(name), strict=True)
    ]
    claims += [
        _asymptotic_gain(name, level, "QPSK", rounded(paper, 0.1))
        for level, paper in ((1, 8.1), (2, 6))
    ]
    lead = simulated_ebn0(name, 2, settings) - simulated_ebn0(name, 1, settings)
    claims.append(compare("level 1's lead over level 2 (none is left)", tight(), lead, "simulated"))
    caption = "8-PSK with Ungerboeck partitioning, and (8): the first level's errors set all three."
    return Exhibit("Fig. 1", caption, claims, error_rate_figure(name, settings))


def table1(_: Settings) -> Exhibit:
    """Table I lists the axis onto which stage 3 projects. Demapping 1 and j reveals ours."""
    printed = {(1, 0): (1, -1), (1, 1): (1, 1), (0, 1): (-1, 1), (0, 0): (-1, -1)}
    rows, matching = [], 0
    for bits, paper in printed.items():
        earlier = [[bit, bit] for bit in bits]
        # The paper's projection is positive for a 0, while our LLRs are positive for a 1.
        llrs = -demap("psk8-block", 3, [1, 1j], 1.0, earlier, metric="projection")
        ours = llrs / abs(llrs).max()
        matching += np.allclose(ours, paper, atol=1e-4)
        rows.append([*bits, *(f"{x:+.3g} rx {y:+.3g} ry" for x, y in (paper, ours))])
    return Exhibit(
        "Table I",
        "What the third stage of psk8-block decides on, up to scale; positive means 0.",
        [Claim("rows that match the demapper", len(printed), matching, unit="")],
        table=Table(("c1", "c2", "paper", "ours"), rows),
    )


def fig3(settings: Settings) -> Exhibit:
    name = "psk8-block"
    rate_loss = 10 * math.log10(2 / load_scheme(name).bits_per_symbol)
    first, second, third = (rounded(gain, GAIN_STEP_DB) for gain in (8.5, 2.5, -4.0))
    claims = [
        rate_claim(name, rounded(1.97, 0.01)),
        # The paper truncates this number: its own rate of 1.97 bits gives 0.066 dB.
        compare("rate against QPSK", Estimate(0.06, 0.01), rate_loss),
        _share_claim(name, 1, 14.3),
        _asymptotic_gain(name, 1, "QPSK", rounded(8.1, 0.1)),
        _gain(name, 1, first, settings, _by_bound(name, 1, BOUND_NOTE)),
        _gain(name, 1, first, settings, EXACT_GAIN, "exact"),
        _gain(name, 2, second, settings),
        _gain(name, 3, third, settings),
    ]
    caption = "8-PSK with block partitioning, and (7) and (9)."
    return Exhibit("Fig. 3", caption, claims, error_rate_figure(name, settings))


def fig5(settings: Settings) -> Exhibit:
    name = "qam64-block"
    claims = [
        rate_claim(name, 4.03125),
        _share_claim(name, 2, 18.6),
        *(_gain(name, level, rounded(12, GAIN_STEP_DB), settings) for level in (1, 2)),
    ]
    caption = "64-QAM with block partitioning, and (10) to (12)."
    return Exhibit("Fig. 5", caption, claims, error_rate_figure(name, settings))


def fig7(settings: Settings) -> Exhibit:
    name = "psk8-hybrid1"
    loss = simulated_ebn0(name, 2, settings) - simulated_ebn0("psk8-block", 2, settings)
    gain = simulated_ebn0("psk8-block", 3, settings) - simulated_ebn0(name, 3, settings)
    claims = [
        compare(
            "level 2: loss against block partitioning",
            read_off(2.3),
            loss,
            "simulated",
            better="lower",
        ),
        compare(
            "level 3: gain over block partitioning",
            read_off(4.4),
            gain,
            "simulated",
            better="higher",
        ),
    ]
    caption = "8-PSK with hybrid partitioning, and (7), (14) and (15)."
    return Exhibit("Fig. 7", caption, claims, error_rate_figure(name, settings))


def fig8(settings: Settings) -> Exhibit:
    name = "psk8-hybrid1-conv"
    codes = [level.code for level in load_scheme(name).slots[0].levels]
    claims = [
        Claim(f"level {level}: free distance", paper, codes[level - 1].distance or 0, unit="")
        for level, paper in ((1, 15), (2, 6))
    ]
    caption = "8-PSK with hybrid partitioning, two convolutional codes and a parity check."
    return Exhibit("Fig. 8", caption, claims, error_rate_figure(name, settings))


def table2(_: Settings) -> Exhibit:
    rows, claims = [], []
    for blocks, paper in enumerate((3.5, 3.25, 3.0, 2.5, 2.0)):
        points = Constellation.of("64qam", partitioning="hybrid1", block_levels=blocks).points
        ours = neighbourhood(points, [1] * 6, blocks).neighbours
        rows.append((blocks, paper, ours))
        claims.append(Claim(f"neighbours for i = {blocks}", paper, ours, unit=""))
    caption = "64-QAM: nearest neighbours at the level after i levels of block partitioning."
    return Exhibit("Table II", caption, claims, table=Table(("i", "paper", "ours"), rows))


def fig9(settings: Settings) -> Exhibit:
    name = "qam64-hybrid1"
    figure, axes, ratios = simulated_axes(name, settings)
    curves = error_bounds(name, ebn0_db=ratios, method="neighbours", propagation="full")
    # Equations (18) and (19) propagate all of the previous level's errors, but (20), for level 6,
    # only half of them.
    curves[5] = replace(curves[5], ber=np.maximum(curves[5].ber - curves[4].ber / 2, 0))
    draw_formulas(axes, curves)

    points = load_scheme(name).slots[0].constellation.points
    first, third = read_off(7.4), read_off(1.6)
    gap = simulated_ebn0(name, 3, settings) - simulated_ebn0(name, 1, settings)
    claims = [
        rate_claim(name, 4.984375),
        Claim("level 4: neighbours", 2.25, neighbourhood(points, [1] * 6, 3).neighbours, unit=""),
        _asymptotic_gain(name, 1, "32-cross", rounded(5.95, 0.01), CROSS_ASYMPTOTIC_GAIN),
        _gain(name, 1, first, settings, _by_bound(name, 1, CROSS_NOTE)),
        _gain(name, 3, third, settings, _by_bound(name, 3, CROSS_NOTE)),
        # The gap between two levels does not depend on which uncoded reference the paper used.
        compare("level 1's lead over level 3", first - third, gap, "simulated"),
    ]
    return Exhibit(
        "Fig. 9", "64-QAM with hybrid partitioning, and (10) and (17) to (20).", claims, figure
    )


PAPER = Paper(
    order=1,
    title="Part I: symmetric constellations",
    citation="Morelos-Zaragoza, Fossorier, Lin and Imai: Multilevel Coded Modulation for Unequal "
    "Error Protection and Multistage Decoding, Part I, 2000",
    exhibits={f.__name__: f for f in (fig1, table1, fig3, fig5, fig7, fig8, table2, fig9)},
)
