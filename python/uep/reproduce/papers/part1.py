"""Part I: symmetric 8-PSK and 64-QAM."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...analysis.bounds import error_bounds
from ...analysis.uncoded import REFERENCES
from ...arrays import demap
from ...schemes import Constellation, load_scheme
from ...schemes.geometry import neighbourhood
from ...schemes.summary import summarise
from ..model import Claim, Exhibit, Paper, Settings, Table
from ..multilevel import (
    draw_formulas,
    error_rate_figure,
    gain_claim,
    rate_claim,
    simulated,
    simulated_axes,
)

CROSS_NOTE = (
    "The paper does not give its 32-cross reference. Ours has the best labelling known and needs "
    "15.48 dB; the quoted gains fit 15.9 dB, about what an arbitrary labelling needs. The distance "
    "between the two levels does not depend on it."
)


def _separations(name: str) -> list[float]:
    return [layer["separation"] for layer in summarise(load_scheme(name))["layers"]]


def _asymptotic_gain(name: str, layer: int, reference: str, paper: float) -> Claim:
    ratio = _separations(name)[layer - 1] / REFERENCES[reference].squared_distance
    return Claim(f"level {layer}: asymptotic gain", paper, 10 * math.log10(ratio))


def _share_claim(name: str, layers: int, paper: float) -> Claim:
    bits = load_scheme(name).layer_bits
    share = 100 * sum(bits[:layers]) / sum(bits)
    return Claim("most protected share of the bits", paper, share, unit="%", tolerance=0.05)


def fig1(settings: Settings) -> Exhibit:
    name = "psk8-ungerboeck"
    claims = [
        Claim(f"level {level}: squared separation", paper, round(ours, 2), unit="", tolerance=0.05)
        for level, paper, ours in zip((1, 2, 3), (12.9, 8, 8), _separations(name), strict=True)
    ]
    claims += [_asymptotic_gain(name, 1, "QPSK", 8.1), _asymptotic_gain(name, 2, "QPSK", 6)]
    lead = simulated(name, 2, settings) - simulated(name, 1, settings)
    claims.append(Claim("level 1's lead over level 2 (none is left)", 0, lead, "simulated"))
    caption = "8-PSK with Ungerboeck partitioning, and (8): the first level's errors set all three."
    return Exhibit("Fig. 1", caption, claims, error_rate_figure(name, settings))


def table1(_: Settings) -> Exhibit:
    """The demapper's response to a unit step along each axis gives its projection."""
    printed = {(1, 0): (1, -1), (1, 1): (1, 1), (0, 1): (-1, 1), (0, 0): (-1, -1)}
    rows, matching = [], 0
    for bits, paper in printed.items():
        earlier = [[bit, bit] for bit in bits]
        # The paper's projection is positive for a 0; soft values here are positive for a 1.
        soft = -demap("psk8-block", 3, [1, 1j], 1.0, earlier, metric="projection")
        ours = soft / abs(soft).max()
        matching += np.allclose(ours, paper, atol=1e-4)
        rows.append([*bits, *(f"{x:+.3g} rx {y:+.3g} ry" for x, y in (paper, ours))])
    return Exhibit(
        "Table I",
        "What the third stage of psk8-block decides on, up to scale; positive means 0.",
        [Claim("rows that match the demapper", len(printed), matching, unit="", tolerance=0)],
        table=Table(("c1", "c2", "paper", "ours"), rows),
    )


def fig3(settings: Settings) -> Exhibit:
    name = "psk8-block"
    rate_loss = 10 * math.log10(2 / load_scheme(name).bits_per_symbol)
    claims = [
        rate_claim(name, 1.97, 0.005),
        Claim("rate against QPSK", 0.06, rate_loss, tolerance=0.01),
        _share_claim(name, 1, 14.3),
        _asymptotic_gain(name, 1, "QPSK", 8.1),
        gain_claim(name, 1, 8.5, settings),
        gain_claim(name, 1, 8.5, settings, "exact"),
        gain_claim(name, 2, 2.5, settings),
        gain_claim(name, 3, -4.0, settings),
    ]
    caption = "8-PSK with block partitioning, and (7) and (9)."
    return Exhibit("Fig. 3", caption, claims, error_rate_figure(name, settings))


def fig5(settings: Settings) -> Exhibit:
    name = "qam64-block"
    # The two levels are alike, so their mean is the better estimate of either.
    first, second = (gain_claim(name, level, 12, settings) for level in (1, 2))
    claims = [
        rate_claim(name, 4.03125),
        _share_claim(name, 2, 18.6),
        replace(
            first, what="levels 1 and 2: gain over 16-QAM", ours=(first.ours + second.ours) / 2
        ),
    ]
    caption = "64-QAM with block partitioning, and (10) to (12)."
    return Exhibit("Fig. 5", caption, claims, error_rate_figure(name, settings))


def fig7(settings: Settings) -> Exhibit:
    name = "psk8-hybrid1"
    loss, gain = (
        sign * (simulated(name, level, settings) - simulated("psk8-block", level, settings))
        for level, sign in ((2, 1), (3, -1))
    )
    claims = [
        Claim("level 2: loss against block partitioning", 2.3, loss, "simulated", better="lower"),
        Claim("level 3: gain over block partitioning", 4.4, gain, "simulated", better="higher"),
    ]
    caption = "8-PSK with hybrid partitioning, and (7), (14) and (15)."
    return Exhibit("Fig. 7", caption, claims, error_rate_figure(name, settings))


def fig8(settings: Settings) -> Exhibit:
    name = "psk8-hybrid1-conv"
    codes = [level.code for level in load_scheme(name).slots[0].levels]
    claims = [
        Claim(
            f"level {level}: free distance",
            paper,
            codes[level - 1].distance or 0,
            unit="",
            tolerance=0,
        )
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
        claims.append(Claim(f"neighbours for i = {blocks}", paper, ours, unit="", tolerance=0))
    caption = "64-QAM: nearest neighbours at the level after i levels of block partitioning."
    return Exhibit("Table II", caption, claims, table=Table(("i", "paper", "ours"), rows))


def fig9(settings: Settings) -> Exhibit:
    name = "qam64-hybrid1"
    figure, axes, ratios = simulated_axes(name, settings)
    curves = error_bounds(name, ebn0_db=ratios, method="neighbours", propagation="full")
    # (18) and (19) pass on all errors, but (20) only half.
    curves[5] = replace(curves[5], ber=np.maximum(curves[5].ber - curves[4].ber / 2, 0))
    draw_formulas(axes, curves)

    points = load_scheme(name).slots[0].constellation.points
    gap = simulated(name, 3, settings) - simulated(name, 1, settings)
    claims = [
        rate_claim(name, 4.984375),
        Claim(
            "level 4: neighbours",
            2.25,
            neighbourhood(points, [1] * 6, 3).neighbours,
            unit="",
            tolerance=0,
        ),
        _asymptotic_gain(name, 1, "32-cross", 5.95),
        gain_claim(name, 1, 7.4, settings, note=CROSS_NOTE),
        gain_claim(name, 3, 1.6, settings, note=CROSS_NOTE),
        Claim("level 1's lead over level 3", 7.4 - 1.6, gap, "simulated"),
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
