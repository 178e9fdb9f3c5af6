"""Small flowgraphs around the coding blocks."""

import pmt
from gnuradio import blocks, gr, uep

ANY_CHUNK = 10_000_000


def tag(offset, key, value):
    return gr.tag_utils.python_to_tag((offset, pmt.intern(key), pmt.to_pmt(value)))


def bit_sinks(top, block, count):
    sinks = [blocks.vector_sink_b() for _ in range(count)]
    for port, sink in enumerate(sinks):
        top.connect((block, port), sink)
    return sinks


def fed_encoder(top, scheme, layers):
    encoder = uep.multilevel_encoder(scheme)
    for port, bits in enumerate(layers):
        top.connect(blocks.vector_source_b(bits), (encoder, port))
    return encoder


def encode_with_block(scheme, layers, chunk=ANY_CHUNK):
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(fed_encoder(top, scheme, layers), sink)
    top.run(chunk)
    return sink.data()


def decode_with_block(decoder, symbols, outputs, chunk=ANY_CHUNK, tags=()):
    """The sinks on the decoder's first `outputs` ports, after running."""
    top = gr.top_block()
    top.connect(blocks.vector_source_c(symbols, False, 1, tags), decoder)
    sinks = bit_sinks(top, decoder, outputs)
    top.run(chunk)
    return sinks


def figure_2c(top, source, n0, metric="exact"):
    """Part I's decoder of psk8-block, wired by hand: the block of levels 1 and 2, and level 3's."""
    first = uep.parallel_iq_decoder("psk8-block", n0, metric=metric)
    demapper = uep.stage_demapper("psk8-block", 3, n0, metric=metric)
    third = uep.component_decoder("ebch(64,63)")
    top.connect(source, first)
    top.connect(source, demapper, third)
    top.connect((first, 2), (demapper, 1))
    top.connect((first, 3), (demapper, 2))
    return first, third
