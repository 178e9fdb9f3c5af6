"""Small flowgraphs around the coding blocks."""

from gnuradio import blocks, gr, uep

ANY_CHUNK = 10_000_000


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
