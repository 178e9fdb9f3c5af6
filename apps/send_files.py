#!/usr/bin/env python3
"""Send up to three files through a noisy channel, and say which arrive.

send_files.py ESN0_DB OUT_DIR FILE...
"""

import sys

from gnuradio import gr, uep

esn0_db, out_dir, *files = sys.argv[1:]
samples_per_symbol = 2

transmitter = uep.transmitter("psk8-block", samples_per_symbol, files=files)
channel = uep.channel(float(esn0_db), samples_per_symbol, seed=1)
receiver = uep.receiver(samples_per_symbol, out_dir=out_dir)

graph = gr.top_block()
graph.connect(transmitter, channel, receiver)
graph.run()

for layer in receiver.status().layers:
    print(f"layer {layer.layer}: {layer.summary}")
