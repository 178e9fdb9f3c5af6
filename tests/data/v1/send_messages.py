#!/usr/bin/env python3
"""Send an urgent and a routine message as PDUs, to a near and a far receiver."""

import pmt
from gnuradio import blocks, gr, uep

transmitter = uep.transmitter("psk8-block", 2, ports="pdu", live=False)
transmitter.send(1, b"Storm warning")
transmitter.send(3, b"Wind 9, pressure 978 hPa and falling")
transmitter.finish()

graph = gr.top_block()
inboxes = {}
for place, esn0_db in {"near": 22, "far": 5}.items():
    receiver = uep.receiver(2)
    inboxes[place] = blocks.message_debug()
    graph.connect(transmitter, uep.channel(esn0_db, 2, seed=1), receiver)
    for port in ("layer1", "layer3"):
        graph.msg_connect(receiver, port, inboxes[place], "store")
graph.run()

for place, inbox in inboxes.items():
    for index in range(inbox.num_messages()):
        payload = pmt.u8vector_elements(pmt.cdr(inbox.get_message(index)))
        print(f"{place}: {bytes(payload).decode()}")
