"""Signals that every release must make alike."""

import numpy as np
from gnuradio import blocks, gr, uep


def content(layer, size):
    return bytes((layer * 7 + place * place) % 251 for place in range(size))


def excerpt(scheme):
    """Every 61st sample of the first two frames of streams, in 8 bits."""
    top, sink = gr.top_block(), blocks.vector_sink_c()
    sender = uep.transmitter(scheme, 2, live=False)
    for port in range(sender.scheme.layers):
        top.connect(blocks.vector_source_b(list(content(port + 1, 40_000))), (sender, port))
    top.connect(sender, blocks.head(gr.sizeof_gr_complex, 4 * uep.frame_length(scheme)), sink)
    top.run()
    return np.rint(127 * np.array(sink.data()[::61], np.complex64).view(np.float32)).astype(np.int8)
