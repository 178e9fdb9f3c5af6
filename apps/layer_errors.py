#!/usr/bin/env python3
"""Count each layer's bit errors with the coding blocks alone: no frames, no synchroniser.

layer_errors.py SCHEME ESN0_DB
"""

import sys

import numpy as np
from gnuradio import blocks, gr, uep

scheme, esn0_db = uep.load_scheme(sys.argv[1]), float(sys.argv[2])
periods = 1 + 50_000 // scheme.period
random = np.random.default_rng(1)
sent = [random.integers(0, 2, periods * bits, np.uint8) for bits in scheme.layer_bits]

encoder, decoder = uep.multilevel_encoder(scheme), uep.multistage_decoder(scheme)
sinks = [blocks.vector_sink_b() for _ in sent]

graph = gr.top_block()
# The noise block tells the decoder its variance in a tag.
graph.connect(encoder, uep.awgn(esn0_db, seed=1), decoder)
for port, bits in enumerate(sent):
    graph.connect(blocks.vector_source_b(bits.tolist()), (encoder, port))
    graph.connect((decoder, port), sinks[port])
graph.run()

for layer, (bits, sink) in enumerate(zip(sent, sinks, strict=True), 1):
    print(f"layer {layer}: {np.count_nonzero(bits != sink.data())} errors in {len(bits)} bits")
