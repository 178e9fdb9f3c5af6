import gc

import numpy as np
import pmt
import pytest
from brute_force import random_layers
from coding_flowgraphs import ANY_CHUNK, bit_sinks, decode_with_block, fed_encoder, figure_2c, tag
from gnuradio import blocks, digital, gr, uep

CHUNKS = [1, 16, ANY_CHUNK]


def tags_of(sink):
    return [(t.offset, str(t.key), pmt.to_python(t.value)) for t in sink.tags()]


def received(scheme, periods, esn0_db):
    return uep.add_noise(
        uep.encode(scheme, random_layers(uep.load_scheme(scheme), periods)), esn0_db
    )


def assert_sinks_hold(sinks, layers):
    for sink, bits in zip(sinks, layers, strict=True):
        assert np.array_equal(sink.data(), bits)


def build_link(scheme, layers, esn0_db):
    top = gr.top_block()
    decoder = uep.multistage_decoder(scheme, n0=50)  # the channel's tag must correct this
    top.connect(fed_encoder(top, scheme, layers), uep.awgn(esn0_db, seed=4), decoder)
    return top, bit_sinks(top, decoder, len(layers))


@pytest.mark.parametrize("chunk", CHUNKS)
def test_a_link_of_blocks_equals_the_arrays_even_after_garbage_collection(chunk):
    scheme = uep.load_scheme("qam16-hybrid1")
    layers = random_layers(scheme, 30)
    top, sinks = build_link(scheme, layers, 7)
    gc.collect()
    top.run(chunk)
    noisy = uep.add_noise(uep.encode(scheme, layers), 7, seed=4)
    assert_sinks_hold(sinks, uep.decode(scheme, noisy, 10**-0.7))


def test_the_longest_period_passes_through_default_buffers():
    levels = ["repetition(1024)", "parity(255)", "uncoded"]
    scheme = uep.Scheme(uep.Slot(uep.Constellation.of("8psk"), levels))
    assert scheme.period == 261_120
    layers = random_layers(scheme, 3)
    top, sinks = build_link(scheme, layers, 30)
    top.run()
    assert_sinks_hold(sinks, layers)


@pytest.mark.parametrize("chunk", CHUNKS)
def test_n0_tags_act_from_their_period_and_tags_keep_their_place(chunk):
    symbols = received("psk8-block", 60, -3)
    tags = [tag(64 * 20 + 32, "n0", 2.0), tag(64 * 30, "n0", "junk"), tag(64 * 40, "n0", -1.0)]
    sinks = decode_with_block(uep.multistage_decoder("psk8-block", 1e-3), symbols, 3, chunk, tags)
    early = uep.decode("psk8-block", symbols[: 64 * 20], 1e-3)
    late = uep.decode("psk8-block", symbols[64 * 20 :], 2)
    assert not np.array_equal(late[0], uep.decode("psk8-block", symbols[64 * 20 :], 1e-3)[0])
    assert_sinks_hold(sinks, map(np.concatenate, zip(early, late, strict=True)))
    assert tags_of(sinks[0]) == [
        (18 * 20 + 9, "n0", 2),
        (18 * 30, "n0", "junk"),
        (18 * 40, "n0", -1),
    ]


@pytest.mark.parametrize("layers", [1, 2, None])
def test_the_decoder_stops_after_any_layer(layers):
    symbols = received("qam64-block", 50, 5)
    decoder = uep.multistage_decoder("qam64-block", 1, layers=layers, metric="max-log")
    decoder.set_n0(0.3)
    sinks = decode_with_block(decoder, symbols, layers or 3)
    assert_sinks_hold(
        sinks, uep.decode("qam64-block", symbols, 0.3, metric="max-log")[: len(sinks)]
    )


@pytest.mark.parametrize("chunk", CHUNKS)
@pytest.mark.parametrize("metric", ["exact", "projection"])
def test_figure_2c_wired_by_hand_equals_the_multistage_decoder(metric, chunk):
    symbols = received("psk8-block", 20 if chunk < 100 else 2000, 6)
    top, source = gr.top_block(), blocks.vector_source_c(symbols)
    first, third = figure_2c(top, source, 0.25, metric)
    sinks = bit_sinks(top, first, 2) + bit_sinks(top, third, 2)
    top.run(chunk)
    layers = uep.decode("psk8-block", symbols, 0.25, metric=metric)
    assert_sinks_hold(sinks, [*layers, uep.parse_code("ebch(64,63)").encode(layers[2])])


def test_stages_in_series_do_not_stall_on_a_period_longer_than_the_buffers():
    codes = ["repetition(1000)", "parity(99)"]
    scheme = uep.Scheme(uep.Slot(uep.Constellation.of("qpsk", partitioning="ungerboeck"), codes))
    layers = random_layers(scheme, 2)
    top, source = gr.top_block(), blocks.vector_source_c(uep.encode(scheme, layers))
    decoders = [uep.component_decoder(code) for code in codes]
    demappers = [uep.stage_demapper(scheme, level) for level in (1, 2)]
    for demapper, decoder in zip(demappers, decoders, strict=True):
        top.connect(source, demapper, decoder)
    top.connect((decoders[0], 1), (demappers[1], 1))
    sinks = [bit_sinks(top, decoder, 1)[0] for decoder in decoders]
    top.run()
    assert_sinks_hold(sinks, layers)


def test_the_component_decoder_takes_gr_digitals_soft_values():
    code = uep.parse_code("ebch(32,16)")
    info = np.random.default_rng(1).integers(0, 2, 16 * 50, np.uint8)
    bpsk = digital.constellation_bpsk().base()
    top, decoder = gr.top_block(), uep.component_decoder(code)
    top.connect(
        blocks.vector_source_b(code.encode(info)),
        digital.chunks_to_symbols_bc(bpsk.points()),
        uep.awgn(3),
        digital.constellation_soft_decoder_cf(bpsk),
        decoder,
    )
    sinks = bit_sinks(top, decoder, 1)
    top.run()
    assert_sinks_hold(sinks, [info])


def test_the_channel_announces_its_noise():
    top, channel, sink = gr.top_block(), uep.awgn(0), blocks.vector_sink_c()
    channel.set_esn0_db(10)
    top.connect(blocks.vector_source_c([0] * 20_000), channel, sink)
    top.run()
    assert tags_of(sink) == [(0, "n0", pytest.approx(0.1))]
    assert np.var(sink.data()) == pytest.approx(0.1, rel=0.03)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: uep.parallel_iq_decoder("psk8-hybrid1"), "no second level that is independent"),
        (lambda: uep.stage_demapper("psk8-block", 4), "level must be a whole number from 1 to 3"),
        (lambda: uep.multistage_decoder("psk8-block", layers=0), "from 1 to 3"),
        (lambda: uep.multistage_decoder("psk8-block").set_n0(-1), "noise variance"),
        (lambda: uep.multilevel_encoder("psk8-blok"), "nearest is 'psk8-block'"),
        (lambda: uep.awgn(0, seed=-1), "seed"),
    ],
)
def test_wrong_parameters_name_the_cause(make, message):
    with pytest.raises(uep.InputError, match=message):
        make()
