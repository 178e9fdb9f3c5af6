"""The rivals of a layered scheme are as strong as can be, at the same rates."""

import math
from functools import cache

import pytest
from gnuradio import uep
from gnuradio.uep.design.rivals import design_rivals
from gnuradio.uep.station.demo_scenes import DESIGNED_FOR

each_preset = pytest.mark.parametrize("preset", DESIGNED_FOR)


@cache
def rivals(preset):
    return design_rivals(uep.load_scheme(preset), *DESIGNED_FOR[preset])


def frame_bits(scheme):
    return [scheme.kernel.frame_periods * bits for bits in scheme.layer_bits]


@each_preset
def test_their_frames_hold_the_same_symbols_and_bits(preset):
    layered = uep.load_scheme(preset)
    single, divided = (each.scheme for each in rivals(preset))
    assert len({each.kernel.frame_symbols for each in (layered, single, divided)}) == 1
    assert frame_bits(single) == [sum(frame_bits(layered))]
    assert frame_bits(divided) == frame_bits(layered)
    owners = [{layer for level in slot.levels for layer in level.layers} for slot in divided.slots]
    assert owners == [{1}, {2}, {3}]


@each_preset
def test_the_designer_does_no_better_with_a_free_choice_of_period(preset):
    levels, channel = DESIGNED_FOR[preset]
    layers = list(zip(uep.load_scheme(preset).layer_rates, levels, [channel] * 3, strict=True))
    free = uep.design_scheme(layers, confirm=False)
    single, divided = rivals(preset)

    def margin_db(rival):
        rows = zip(levels, free._request.receivers, rival.waterfalls, strict=False)
        return min(db - receiver.channel_db(each.threshold_db) for db, receiver, each in rows)

    assert margin_db(single) == pytest.approx(free.single_code_margin_db, abs=0.1)
    assert margin_db(divided) == pytest.approx(free.time_division_margin_db, abs=0.1)


@each_preset
def test_one_layer_decodes_where_no_single_code_on_gray_qam_does(preset):
    single = rivals(preset).one_layer
    esn0_db, rate = single.waterfalls[0].threshold_db, single.scheme.bits_per_symbol
    fading = None if DESIGNED_FOR[preset][1] == "gaussian" else "rayleigh"

    def wer(scheme):
        run = uep.simulate(scheme, esn0_db=esn0_db, max_symbols=2e5, fading=fading, workers=1)
        return run.points[0].layers[0].wer

    assert wer(single.scheme) == 0
    for bits in (4, 6, 8):
        amplitudes = [2**power for power in reversed(range(bits // 2))]
        points = uep.Constellation.of("layered-qam", amplitudes=[amplitudes])
        n = 8192 * bits
        code = f"ldpc({n},{math.floor(8192 * rate)},interleave={bits})"
        assert wer(uep.Scheme(uep.Slot(points, [uep.Level(code, bits)]))) > 0.1, code
