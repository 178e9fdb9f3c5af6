"""The radio blocks take gr-uhd's and gr-soapy's messages, and say what they ignore."""

import gc

import numpy as np
import pmt
import pytest
from gnuradio import analog, blocks, gr, soapy, uep
from radio.programs import running, stop, until, wait

pytestmark = pytest.mark.realtime
SIGNAL = {"frequency": 915e6, "sample_rate": 1e6, "symbol_rate": 100e3}


def commanded(chain, radio, port, *messages):
    """A running flowgraph in which `radio` gets the messages again and again."""
    graph = gr.top_block()
    graph.connect(*chain)
    for message in messages:
        graph.msg_connect(blocks.message_strobe(message, 50), "strobe", radio, port)
    graph.start()
    return graph


def board_comes_to(rig, device, **settings):
    def has_them():
        last = rig.history(device)[-1:]
        return last and all(last[0][key] == pytest.approx(x, abs=1) for key, x in settings.items())

    until(has_them)


@pytest.mark.parametrize(
    ("message", "settings"),
    [
        (pmt.cons(pmt.intern("freq"), pmt.from_double(433e6)), {"centre": 433e6}),
        (pmt.to_pmt({"freq": 433_000_000, "gain": 12.0, "chan": 0}), {"centre": 433e6, "PGA": 12}),
        (pmt.to_pmt({"freq": 433e6, "lo_offset": 2e5}), {"centre": 433e6, "oscillator": 433.2e6}),
        (
            pmt.dict_add(
                pmt.make_dict(), pmt.intern("tune"), pmt.cons(pmt.to_pmt(433e6), pmt.to_pmt(-3e5))
            ),
            {"centre": 433e6, "oscillator": 432.7e6},
        ),
        (pmt.to_pmt(("gain", 20.0, -1)), {"PGA": 20}),
    ],
    ids=["a Qt sink's pair", "dictionary", "lo_offset", "tune", "tuple"],
)
def test_gr_uhds_commands_reach_both_boards(rig, message, settings):
    sender, hearer = rig.add("b200"), rig.add("b200")
    sink, source = uep.radio_sink(sender, **SIGNAL), uep.radio_source(hearer, **SIGNAL)
    graphs = [
        commanded([blocks.null_source(8), sink], sink, "command", message),
        commanded([source, blocks.null_sink(8)], source, "command", message),
    ]
    # The flowgraphs own the blocks' C++ halves, which must obey without the Python ones.
    del sink, source
    gc.collect()
    for device in (sender, hearer):
        board_comes_to(rig, device, **settings)
    stop(*graphs)


def test_a_message_does_what_it_does_to_gr_soapy(rig):
    message = pmt.to_pmt({"freq": 433e6, "gain": {"name": "LNA", "gain": 32.0}})
    ours, theirs = rig.add("hackrf"), rig.add("hackrf")
    stock = soapy.source(theirs, "fc32", 1, "", "", [""], [""])
    stock.set_sample_rate(0, 1e6)
    for device, radio in ((ours, uep.radio_source(ours, offset=0, **SIGNAL)), (theirs, stock)):
        graph = commanded([radio, blocks.null_sink(8)], radio, "cmd", message)
        board_comes_to(rig, device, centre=433e6, LNA=32, VGA=16)
        stop(graph)


def test_a_retune_by_message_is_tagged_and_moves_the_signal(rig):
    sink = uep.radio_sink(rig.add("b200"), **SIGNAL | {"frequency": 433e6})
    source, heard = uep.radio_source(rig.add("b200"), **SIGNAL), blocks.vector_sink_c()
    graphs = [running(analog.sig_source_c(1, analog.GR_CONST_WAVE, 0, 0, 0.5), sink)]
    graphs.append(commanded([source, heard], source, "command", pmt.to_pmt({"freq": 433e6})))
    until(lambda: source.report()["frequency"] == 433e6)
    wait(source, 0.5)
    stop(*graphs)
    tags = [pmt.to_python(tag.value) for tag in heard.tags() if str(tag.key) == "rx_freq"]
    assert (tags[0], tags[-1]) == (915e6, 433e6)
    assert np.abs(np.fft.fft(heard.data()[-(1 << 16) :])).argmax() == 0


@pytest.mark.parametrize(
    ("message", "words"),
    [
        ({"freq": 1.0}, "tunes from"),
        ({"freq": "high"}, "not a number"),
        ({"gain": float("nan")}, "not nan"),
        ({"rate": 2e6}, "'rate' was ignored"),
        ({"freq": 433e6, "chan": 1}, "only channel 0"),
        ({"freq": 433e6, "direction": "TX"}, "other direction"),
        ({"tag": True, "time": (5, 0.5)}, "at once"),
        (np.zeros(3, np.uint8), "dictionary or a pair"),
        ({"freq": 433e6, "chan": np.zeros(3, np.uint8)}, "only channel 0"),
    ],
)
def test_what_is_ignored_is_said_once_and_the_radio_goes_on(rig, caplog, message, words):
    source = uep.radio_source(rig.add("b200"), **SIGNAL)
    graph = commanded([source, blocks.null_sink(8)], source, "command", pmt.to_pmt(message))
    until(lambda: caplog.messages)
    wait(source, 0.2)
    stop(graph)
    assert len(caplog.messages) == 1
    assert words in caplog.text
    assert caplog.messages[0] in source.notes()
    assert source.report()["frequency"] == 915e6


def test_burst_and_time_tags_are_named_once_each(rig, caplog):
    keys = ["tx_sob", "tx_time", "tx_eob", "other"] * 3
    tags = [
        gr.python_to_tag((1000 * n, pmt.intern(key), pmt.PMT_T, pmt.PMT_F))
        for n, key in enumerate(keys)
    ]
    sink = uep.radio_sink(rig.add("b200"), **SIGNAL)
    running(blocks.vector_source_c([0.1] * 20_000, tags=tags), sink).wait()
    assert [message.split()[0] for message in caplog.messages] == keys[:3]
    assert sink.report()["samples"] == 20_000
