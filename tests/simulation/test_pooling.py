"""Pooling a log's records into points, and the quick curves that they are compared with."""

import numpy as np
import pytest
from gnuradio import uep
from gnuradio.uep.logs.records import LayerRecord, Record
from gnuradio.uep.simulation.pooling import pool_records
from gnuradio.uep.simulation.theory import theory_curves
from scipy.stats import binom, norm


def record(esn0_db, errors_by_word=(0,) * 100, frames=10, missed=0):
    """One layer whose period is a word of 20 bits."""
    errors = np.asarray(errors_by_word)
    wrong = int(np.count_nonzero(errors))
    layer = LayerRecord(
        layer=1,
        bits=20 * len(errors),
        bit_errors=int(errors.sum()),
        bit_error_squares=int((errors**2).sum()),
        words=len(errors),
        periods=len(errors),
        word_errors=wrong,
        word_error_squares=wrong,
    )
    return Record(
        record="interval", esn0_db=esn0_db, frames=frames, frames_missed=missed, layers=(layer,)
    )


@pytest.mark.parametrize("step", [0.5, 1, 2])
def test_each_step_of_a_sweep_is_one_point_wherever_it_lies(step):
    random = np.random.default_rng(1)
    for start in np.arange(0, 0.5, 0.05):
        levels = start + step * np.arange(8)
        ratios = random.permutation(np.repeat(levels, 4)) + random.uniform(-0.1, 0.1, 32)
        points = pool_records(map(record, ratios), rate_db=3)
        assert [p.layer(1).frames for p in points] == [40] * 8
        assert [p.ebn0_db for p in points] == pytest.approx(levels - 3, abs=0.1)


def test_a_drive_is_cut_into_bins():
    points = pool_records(map(record, np.linspace(0, 10, 400)), bin_db=1)
    assert [p.esn0_db for p in points] == pytest.approx(np.arange(0.5, 10), abs=0.02)
    assert sum(p.layer(1).bits for p in points) == 400 * 2000


def test_a_point_lies_at_the_mean_of_its_frames_and_silence_is_no_point():
    silence = Record(record="interval", frames=0, frames_missed=7)
    (point,) = pool_records([record(5, frames=30), silence, record(5.2, frames=10)])
    assert point.esn0_db == pytest.approx(5.05)
    assert pool_records([silence]) == ()


def test_the_limits_hold_the_true_rate_though_errors_come_in_bursts():
    random = np.random.default_rng(2)
    held = held_if_independent = 0
    for _ in range(200):
        errors = 8 * (random.random((3, 1000)) < 0.01)
        counts = pool_records(record(5, each) for each in errors)[0].layer(1)
        low, high = counts.ber_interval
        held += low <= 0.004 <= high
        low, high = binom.interval(0.95, counts.bits, 0.004)
        held_if_independent += low <= counts.bit_errors <= high
    assert held_if_independent < 140
    assert 184 <= held < 200


@pytest.mark.parametrize("errors", [0, 1, 10, 12])
def test_missed_frames_never_improve_a_rate_or_its_upper_limit(errors):
    whole, holed = (
        pool_records([record(5, [errors] * 50 + [errors // 2 * 2] * 50, 30, missed)])[0].layer(1)
        for missed in (0, 10)
    )
    assert holed.ber == pytest.approx(max(0.75 * whole.ber + 0.25 * 0.5, whole.ber))
    assert holed.wer == pytest.approx(0.75 * whole.wer + 0.25)
    assert holed.ber_interval[0] <= holed.ber <= holed.ber_interval[1] >= whole.ber_interval[1]


def test_impossible_counts_are_refused():
    with pytest.raises(uep.InputError, match="impossible counts for layer 1"):
        pool_records([record(5, [21] * 100)])


def test_the_theory_curve_of_uncoded_qpsk_is_the_q_function():
    scheme = uep.Scheme(uep.Slot(uep.Constellation.of("qpsk"), ["uncoded(64)"] * 2))
    curve = theory_curves(scheme, layers=[2]).curve(2)
    assert curve[0][1].ber > 0.1 > 1e-4 > curve[-1][1].ber
    for point, counts in curve:
        expected = norm.sf(10 ** (point.esn0_db / 20)) * counts.bits
        assert abs(counts.bit_errors - expected) < 4 * expected**0.5
