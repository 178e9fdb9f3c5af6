# SPDX-License-Identifier: GPL-3.0-or-later
"""A noise variance for each symbol: in the NumPy functions, and as tags into the blocks."""

import numpy as np
import pytest
from brute_force import random_layers, soft_bit
from coding_flowgraphs import ANY_CHUNK, bit_sinks, decode_with_block, figure_2c, tag
from gnuradio import blocks, gr, uep


def faded(sent, n0, seed=3):
    """Equalised symbols and their noise variances after Rayleigh fading, with a tenth erased."""
    random = np.random.default_rng(seed)
    each = n0 / random.exponential(size=sent.size)
    received = sent + np.sqrt(each / 2) * (random.normal(size=(sent.size, 2)) @ [1, 1j])
    erased = random.random(sent.size) < 0.1
    received[erased], each[erased] = -5 * sent[erased], np.inf
    return received.astype(np.complex64), each


@pytest.mark.parametrize("scheme", ["psk8-hybrid2-a30", "qam64-block"])
@pytest.mark.parametrize("metric", ["exact", "max-log"])
def test_soft_values_equal_the_plain_sums_and_are_0_where_erased(scheme, metric, simd_target):
    constellation = uep.load_scheme(scheme).slots[0].constellation
    labels = np.random.default_rng(1).integers(0, len(constellation.points), 4096 + 333)
    bits = labels >> np.arange(constellation.bits)[::-1, None] & 1
    received, n0 = faded(constellation.points[labels], 0.05)
    options = {"combine": np.max} if metric == "max-log" else {}
    for bit in range(constellation.bits):
        soft = uep.demap(scheme, bit + 1, received, n0, list(bits[:bit]), metric=metric)
        expected = soft_bit(constellation.points, received, n0, bit, labels, bit, **options)
        assert np.all(abs(soft - expected) <= 2e-5 + 2e-6 / n0)  # the series, and single precision
        assert not soft[np.isinf(n0)].any()


def test_a_code_fills_as_many_erasures_as_its_distance_allows(simd_target):
    scheme = uep.Scheme(uep.Slot(uep.Constellation.of("bpsk"), ["ebch(16,5)"]))
    layers = random_layers(scheme, 200)
    erased = np.random.default_rng(2).permuted(np.tile(np.arange(16) < 7, (200, 1)), axis=1)
    received = uep.encode(scheme, layers).reshape(200, 16) * np.where(erased, -9, 1)
    assert np.array_equal(uep.decode(scheme, received, np.where(erased, np.inf, 0.1)), layers)
    assert not np.array_equal(uep.decode(scheme, received, 0.1), layers)


@pytest.mark.parametrize("name", ["broadcast-2", "psk8-hybrid1-conv", "tdcm-2-2"])
def test_erasures_reach_every_kind_of_decoder_in_every_slot(name, simd_target):
    scheme = uep.load_scheme(name)
    layers = random_layers(scheme, scheme.kernel.frame_periods + 1)
    sent = uep.encode(scheme, layers)
    erased = np.arange(sent.size) % 61 == 30
    n0 = np.where(erased, np.inf, 0.01)
    decoded = uep.decode(scheme, np.where(erased, -9 * sent, sent), n0)
    assert all(
        map(np.array_equal, decoded, uep.decode(scheme, np.where(erased, np.nan, sent), 0.01))
    )
    assert np.mean(decoded[0] != layers[0]) < 0.01


def test_n0_may_be_given_for_each_row_and_may_be_0():
    scheme = uep.load_scheme("psk8-block")
    received = uep.add_noise(uep.encode(scheme, random_layers(scheme, 3)), 5).reshape(3, -1)
    soft = uep.demap(scheme, 1, received, [[0.25], [2], [0]])
    rows = [uep.demap(scheme, 1, row, n0) for row, n0 in zip(received, [0.25, 2, 0], strict=True)]
    assert np.array_equal(soft, np.concatenate(rows))


@pytest.mark.parametrize(
    ("n0", "cause"),
    [
        ([0.1] * 63, "shape"),
        ([-3] * 64, "not in dB"),
        ([np.nan] * 64, "variance"),
        ([1j] * 64, "real"),
    ],
)
def test_a_wrong_n0_is_named(n0, cause):
    with pytest.raises(uep.InputError, match=cause):
        uep.decode("psk8-block", np.ones(64), n0)


@pytest.mark.parametrize("chunk", [1, 100, ANY_CHUNK])
def test_reliability_tags_reach_the_multistage_decoder_and_the_stages(chunk):
    scheme = uep.load_scheme("psk8-block")
    received, n0 = faded(uep.encode(scheme, random_layers(scheme, 40)), 0.125)
    reliabilities = (0.125 / n0).astype(np.float32)
    reliabilities[1000:1500] = 1  # no tag covers these
    tags = [
        tag(0, "reliability", reliabilities[:70]),
        tag(70, "reliability", reliabilities[70:1000].astype(float)),
        tag(1100, "reliability", "junk"),
        tag(1500, "reliability", reliabilities[1500:]),
    ]
    with np.errstate(divide="ignore"):
        expected = uep.decode(scheme, received, 0.125 / reliabilities.astype(float))
    assert not np.array_equal(expected[0], uep.decode(scheme, received, 0.125)[0])

    whole = decode_with_block(uep.multistage_decoder(scheme, 0.125), received, 3, chunk, tags)
    top, source = gr.top_block(), blocks.vector_source_c(received, False, 1, tags)
    first, third = figure_2c(top, source, 0.125)
    stages = bit_sinks(top, first, 2) + bit_sinks(top, third, 1)
    top.run(chunk)
    for sinks in (whole, stages):
        for sink, bits in zip(sinks, expected, strict=True):
            assert np.array_equal(sink.data(), bits)
            assert not sink.tags()
