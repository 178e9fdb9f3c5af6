"""The receiver on several threads, and when it cannot keep up."""

import time
from dataclasses import replace

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, uep

SCHEME = "broadcast-2"


def broadcast(esn0_db, frames, **faults):
    data = np.random.default_rng(1).integers(0, 256, 1 << 16).tolist()
    sender = uep.transmitter(SCHEME, 2, ports=["stream", "stream"], live=False)
    head = blocks.head(gr.sizeof_gr_complex, 2 * frames * uep.frame_length(SCHEME))
    sink, top = blocks.vector_sink_c(), gr.top_block()
    for port in range(2):
        top.connect(blocks.vector_source_b(data, True), (sender, port))
    top.connect(sender, uep.channel(esn0_db, 2, impairments=uep.Impairments(**faults)), head, sink)
    top.run()
    return sink.data()


def test_any_number_of_threads_gives_the_same_bytes_tags_and_counts(monkeypatch):
    samples = broadcast(14, 40, fading_rate=1e-5, rician_k=3)

    def hear(threads):
        monkeypatch.setenv("UEP_THREADS", str(threads))
        receiver, top = uep.receiver(2, SCHEME, streams=2), gr.top_block()
        sinks = [blocks.vector_sink_b() for _ in range(2)]
        top.connect(blocks.vector_source_c(samples), receiver)
        for port, sink in enumerate(sinks):
            top.connect((receiver, port), sink)
        top.run()
        tags = [[(t.offset, pmt.to_python(t.value)) for t in sink.tags()] for sink in sinks]
        return [sink.data() for sink in sinks], tags, replace(receiver.status(), sync={})

    alone = hear(1)
    upper = alone[2].layer(2)
    assert min(upper.packets_ok, upper.packets_lost) > 40
    assert hear(2) == alone
    assert hear(7) == alone


@pytest.mark.parametrize("threads", ["0", "two", "65", "2x"])
def test_a_wrong_number_of_threads_is_named(monkeypatch, threads):
    monkeypatch.setenv("UEP_THREADS", threads)
    with pytest.raises(ValueError, match="UEP_THREADS must be a number from 1 to 64"):
        uep.receiver(2, SCHEME)


def overloaded(live, frames):
    """The status of a receiver at a symbol rate that no computer keeps up with."""
    receiver, top = uep.receiver(2, SCHEME, live=live, symbol_rate=1e9), gr.top_block()
    top.connect(blocks.vector_source_c(broadcast(20, 20), True), receiver)
    top.start()
    deadline = time.monotonic() + 60
    while time.monotonic() < deadline:
        status = receiver.status()
        if status.layer(2).frames_shed >= 20 or status.frames >= frames:
            break
        time.sleep(0.02)
    top.stop()
    top.wait()
    return receiver.status()


def test_a_live_receiver_that_falls_behind_gives_up_its_upper_layer_and_says_so():
    status = overloaded(live=True, frames=10**9)
    first, second = status.layers
    assert (first.frames_shed, first.packets_ok) == (0, 3 * status.frames)
    assert second.frames_shed >= 20
    assert second.packets_ok == 12 * (status.frames - second.frames_shed)
    assert second.shed
    assert "given up to keep pace" in second.summary
    assert "too weak" not in second.summary
    assert any("layer 2: given up whenever this computer falls" in note for note in status.notes)


def test_a_receiver_that_is_not_live_takes_its_time():
    status = overloaded(live=False, frames=600)
    assert status.layer(2).packets_ok == 12 * status.frames >= 7200
