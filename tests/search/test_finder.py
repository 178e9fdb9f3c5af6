"""The search as a block."""

import numpy as np
import pytest
from gnuradio import blocks, gr, uep
from gnuradio.uep.search import controller
from search.bands import RATE, noise, ours

# At a tenth of the rate that the bands are made for, an excerpt has its least length.
SLOW, EXCERPT = RATE / 10, 1 << 19


def band(folder, *parts):
    air = np.concatenate(parts)
    ((air + noise(len(air))) / 100).astype(np.complex64).tofile(folder / "band.cf32")
    return uep.recording_source(folder / "band.cf32")


def frames_in(samples, symbol_rate):
    return samples * symbol_rate / RATE // uep.frame_length("broadcast-2")


def test_a_late_signal_comes_out_centred_from_its_start_with_a_tag(tmp_path):
    count, said = 2 * EXCERPT, []
    source = band(tmp_path, np.zeros(EXCERPT + 999), ours(count, 400e3, -500e3, 20, rolloff=0.35))
    search, receiver = uep.signal_finder(SLOW, say=said.append), uep.receiver(2)
    graph = gr.top_block()
    graph.connect(source, search, receiver)
    graph.run()
    status, signal = receiver.status(), search.signal()
    assert (signal.offset, signal.symbol_rate, signal.rolloff) == (-50e3, 40e3, 0.35)
    assert status.frames >= frames_in(count, 400e3) - 1
    assert status.esn0_db == pytest.approx(20, abs=1)
    assert status.symbol_rate == 40e3
    assert "only noise" in said[0]
    assert said[1:] == [f"found {signal}"]


def test_it_takes_the_signal_nearest_to_an_offset(tmp_path):
    source = band(tmp_path, ours(EXCERPT, 400e3, -500e3, 20) + ours(EXCERPT, 250e3, 300e3, 5))
    search, graph = uep.signal_finder(SLOW, offset=20e3), gr.top_block()
    graph.connect(source, search, blocks.null_sink(gr.sizeof_gr_complex))
    graph.run()
    assert search.signal().symbol_rate == 25e3


def test_it_searches_again_when_the_receiver_has_lost_the_signal(tmp_path):
    later = 6 * EXCERPT
    source = band(tmp_path, ours(EXCERPT, 400e3, -500e3, 20), ours(later, 250e3, 300e3, 20))
    search, receiver, graph = uep.signal_finder(SLOW), uep.receiver(2), gr.top_block()
    graph.connect(source, search, receiver)
    graph.msg_connect(receiver, "status", search, "status")
    graph.run()
    assert (search.signal().offset, receiver.status().symbol_rate) == (30e3, 25e3)
    assert receiver.status().sync["frames"] > frames_in(EXCERPT, 400e3) + 2


@pytest.mark.parametrize("count", [0, 5, 3 * EXCERPT + 5])
def test_noise_gives_nothing_and_the_flowgraph_ends(tmp_path, count):
    search, sink, graph = uep.signal_finder(SLOW), blocks.vector_sink_c(), gr.top_block()
    graph.connect(band(tmp_path, np.zeros(count)), search, sink)
    graph.run()
    search.check()
    assert (search.signal(), len(sink.data())) == (None, 0)


def test_a_search_that_fails_ends_the_stream_and_says_why(monkeypatch):
    monkeypatch.setattr(controller, "survey", lambda *_, **__: 1 / 0)
    search, graph, item = uep.signal_finder(SLOW), gr.top_block(), gr.sizeof_gr_complex
    graph.connect(blocks.null_source(item), search, blocks.null_sink(item))
    graph.run()
    with pytest.raises(uep.RunError, match="ZeroDivisionError"):
        search.check()
