"""Distances and neighbour counts, against the papers' tables."""

import math

import pytest
from gnuradio import uep
from gnuradio.uep.schemes.summary import summarise


def levels(shape, **options):
    constellation = uep.Constellation.of(shape, **options)
    scheme = uep.Scheme(uep.Slot(constellation, ["uncoded"] * constellation.bits))
    return summarise(scheme)["slots"][0]["levels"]


def column(rows, key):
    return pytest.approx([row[key] for row in rows])


def chord(degrees):
    return 4 * math.sin(math.radians(degrees / 2)) ** 2


@pytest.mark.parametrize(
    ("partitioning", "alpha", "neighbours", "distances"),
    [
        ("ungerboeck", 45, [2, 2, 1], [chord(45), 2, 4]),
        ("block", 30, [0.5, 0.5, 1], [chord(60), chord(60), chord(30)]),
        ("hybrid1", 40, [0.5, 1, 1], [chord(50), chord(40), 2]),
        ("hybrid1", 60, [0.5, 0.5, 1], [chord(30), chord(30), 2]),
        ("hybrid1", 45, [0.5, 1.5, 1], [chord(45), chord(45), 2]),
        ("hybrid2", 30, [1, 1, 1], [chord(60), 4 - chord(30), chord(30)]),
    ],
)
def test_8psk_as_in_part_2_table_1(partitioning, alpha, neighbours, distances):
    rows = levels("8psk", partitioning=partitioning, alpha=alpha)
    assert neighbours == column(rows, "neighbours")
    assert distances == column(rows, "squared_distance")


@pytest.mark.parametrize("d1", [0.25, 0.4])
def test_16qam_as_in_part_2_table_2(d1):
    d2 = math.sqrt(1 - d1**2)
    inner, outer, across = 4 * d1**2, (d2 - d1) ** 2, (d2 + d1) ** 2
    table = {
        "block": ([0.5, 0.5, 1, 1], [inner, inner, outer, outer]),
        "hybrid1": ([0.5, 0.5, 0.5, 1], [inner, inner, outer + inner, across])
        if d1 < 10**-0.5
        else ([0.5, 2, 1, 1], [inner, outer, 2 * outer, across]),
        "hybrid2": ([1, 0.25, 1, 1], [inner, 2 * inner, outer, outer]),
    }
    for partitioning, (neighbours, distances) in table.items():
        rows = levels("16qam", partitioning=partitioning, delta1=d1)
        assert neighbours == column(rows, "neighbours")
        assert distances == column(rows, "squared_distance")


def test_64qam_as_in_part_1_table_2():
    first_ungerboeck_levels = [levels("64qam", block_levels=i)[i] for i in range(5)]
    assert column(first_ungerboeck_levels, "neighbours") == [3.5, 3.25, 3, 2.5, 2]


@pytest.mark.parametrize("block_levels", range(9))
def test_256qam_doubles_its_distance_after_the_block_levels(block_levels):
    expected = [4 / 170 * 2 ** max(0, level - block_levels) for level in range(8)]
    assert expected == column(levels("256qam", block_levels=block_levels), "squared_distance")


@pytest.mark.parametrize(
    ("shape", "partitioning", "needs"),
    [
        ("8psk", "block", [[], [], [1, 2]]),
        ("8psk", "hybrid1", [[], [1], [1, 2]]),
        ("8psk", "ungerboeck", [[], [1], [1, 2]]),
        ("16qam", "hybrid2", [[], [1], [1, 2], [2]]),
        ("64qam", "block", [[], [], [1], [2], [1, 3], [2, 4]]),
    ],
)
def test_dependencies_follow_from_the_points_even_when_turned(shape, partitioning, needs):
    named = uep.Constellation.of(shape, partitioning=partitioning)
    for turn in (1, 0.8 + 0.6j):
        slot = uep.Slot(uep.Constellation(named.points * turn), ["uncoded"] * named.bits)
        assert [list(slot.depends_on(level + 1)) for level in range(named.bits)] == needs


def test_separations_as_in_part_1():
    layers = summarise(uep.load_scheme("psk8-ungerboeck"))["layers"]
    assert [layer["separation"] for layer in layers] == pytest.approx([12.9, 8, 8], abs=0.02)
