"""Flowgraphs that are run again, reconfigured while running, or stopped at a bad moment."""

import os
import subprocess
import sys
import threading
import time

import numpy as np
import pmt
import pytest
from brute_force import random_layers
from coding_flowgraphs import bit_sinks
from gnuradio import blocks, gr, pdu, uep
from gnuradio.uep.errors import RunError
from gnuradio.uep.pictures.keeper import PictureKeeper
from gnuradio.uep.pictures.part import PART_ENDING
from packet_format import STREAM, Layer, random_bytes

SCHEME = "psk8-block"


def tag(offset, key, value):
    return gr.tag_utils.python_to_tag((offset, pmt.intern(key), pmt.to_pmt(value)))


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def layer_bits(encoder, *streams):
    top = gr.top_block()
    for port, stream in enumerate(streams):
        top.connect(blocks.vector_source_b(list(stream)), (encoder, port))
    sinks = bit_sinks(top, encoder, 3)
    top.run()
    return [sink.data() for sink in sinks]


def test_a_second_run_starts_a_new_period_and_reads_its_tags():
    scheme = uep.load_scheme(SCHEME)
    layers = random_layers(scheme, 20)
    symbols = uep.encode(scheme, layers)
    top, source, decoder = (
        gr.top_block(),
        blocks.vector_source_c([]),
        uep.multistage_decoder(scheme),
    )
    top.connect(source, decoder)
    sinks = bit_sinks(top, decoder, 3)
    for n0 in (0.5, 0.25):
        source.set_data(np.append(symbols, symbols[:5]), [tag(2 * scheme.period, "n0", n0)])
        for sink in sinks:
            sink.reset()
        top.run()
        assert decoder.n0() == n0
        for sink, bits, size in zip(sinks, layers, scheme.layer_bits, strict=True):
            assert np.array_equal(sink.data(), bits)
            assert [found.offset for found in sink.tags()] == [2 * size]


def test_both_kinds_of_receiver_go_on_after_lock_and_unlock(tmp_path):
    (tmp_path / "a.bin").write_bytes(random_bytes(5000))
    top, air = gr.top_block(), uep.channel(20, 2)
    whole, stages = uep.receiver(2, SCHEME), uep.multistage_decoder(SCHEME)
    by_hand = uep.packet_decoder(SCHEME)
    top.connect(uep.transmitter(SCHEME, 2, files=[tmp_path / "a.bin"], repeat=0), air, whole)
    top.connect(air, uep.synchronizer(2), stages)
    for port in range(3):
        top.connect((stages, port), (by_hand, port))

    def good(receiver):
        return receiver.status().layers[2].packets_ok

    top.start()
    try:
        for _ in range(4):
            for receiver in (whole, by_hand):
                wanted = good(receiver) + 40
                wait_until(lambda: good(receiver) >= wanted)  # noqa: B023
            top.lock()
            top.unlock()
    finally:
        top.stop()
        top.wait()


def test_bytes_waiting_at_a_stream_input_outlast_unlock():
    data, form = random_bytes(100_000), Layer()
    source = blocks.vector_source_b(list(data))
    encoder = uep.packet_encoder(SCHEME, ports=["stream"], live=False)
    top, sink = gr.top_block(), blocks.vector_sink_b()
    # The gate takes nothing until its second input flows, so the encoder's input fills up.
    gate, shut = blocks.xor_bb(), pdu.pdu_to_tagged_stream(gr.types.byte_t)
    top.connect(source, encoder, gate, sink)
    top.connect(shut, (gate, 1))
    for port in (1, 2):
        top.connect((encoder, port), blocks.null_sink(1))
    top.start()
    wait_until(lambda: source.nitems_written(0) > 20_000 and encoder.status().frames)
    top.lock()
    top.disconnect(shut, (gate, 1))
    top.connect(blocks.null_source(1), (gate, 1))
    top.unlock()
    top.wait()

    assert encoder.status().layers[0].bytes_sent == len(data)
    packets = form.to_packets(np.array(sink.data(), np.uint8))
    assert len(packets) > 300
    for packet in packets[:-4]:
        position = int.from_bytes(packet[1:5], "big")
        length = int.from_bytes(packet[5:7], "big")
        assert packet == form.fragment(STREAM, position, 0, data[position : position + length])


def test_a_source_of_pdus_that_ended_before_unlock_is_not_counted_twice():
    encoder, top = uep.packet_encoder(SCHEME, ports=["pdu"], live=False), gr.top_block()
    early, late = (
        pdu.tagged_stream_to_pdu(gr.types.byte_t, "length"),
        pdu.pdu_set(pmt.PMT_T, pmt.PMT_T),
    )
    top.connect(
        blocks.vector_source_b([7] * 10), blocks.stream_to_tagged_stream(1, 1, 10, "length"), early
    )
    for source in (early, late):
        top.msg_connect(source, "pdus", encoder, "layer1")
    bit_sinks(top, encoder, 3)
    top.start()
    wait_until(lambda: encoder.status().frames)
    top.lock()
    top.unlock()
    time.sleep(0.2)
    late._post(pmt.intern("pdus"), pmt.cons(pmt.make_dict(), pmt.make_u8vector(5, 0)))
    late._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    top.wait()
    assert encoder.status().layers[0].bytes_sent == 15


def test_a_receiver_that_waits_for_a_pipe_goes_on_after_unlock(tmp_path):
    os.mkfifo(tmp_path / "fifo")
    encoder = uep.packet_encoder(SCHEME, files=[None, None, "/dev/zero"])
    decoder = uep.packet_decoder(SCHEME, streams=1, pipes={3: tmp_path / "fifo"})
    top = gr.top_block()
    for port in range(3):
        top.connect((encoder, port), (decoder, port))
    top.connect(decoder, blocks.null_sink(1))

    def is_held_up():
        before = decoder.status().frames
        time.sleep(0.1)
        return decoder.status().frames == before > 2000

    top.start()
    with (tmp_path / "fifo").open("rb") as reader:
        wait_until(is_held_up)
        top.lock()
        top.unlock()
        wanted = decoder.status().frames + 20
        reader.read(1_000_000)
        wait_until(lambda: decoder.status().frames > wanted)
        top.stop()
        top.wait()


def test_a_stop_after_the_source_has_finished_waits_for_no_pipe(tmp_path):
    encoder = uep.packet_encoder(SCHEME, ports=["stream", "stream"], live=False)
    bits = layer_bits(encoder, random_bytes(200_000), b"unread")
    os.mkfifo(tmp_path / "fifo")
    decoder = uep.packet_decoder(SCHEME, layers=2, streams=1, pipes={2: tmp_path / "fifo"})
    top = gr.top_block()
    sources = [blocks.vector_source_b(layer) for layer in bits[:2]]
    for port, source in enumerate(sources):
        source.set_min_output_buffer(2 * len(bits[port]))
        top.connect(source, (decoder, port))
    stalled = blocks.xor_bb()
    top.connect(decoder, stalled, blocks.null_sink(1))
    top.connect(pdu.pdu_to_tagged_stream(gr.types.byte_t), (stalled, 1))
    top.start()
    wait_until(lambda: decoder.status().frames and sources[0].nitems_written(0) == len(bits[0]))
    time.sleep(0.1)
    top.stop()
    waiter = threading.Thread(target=top.wait, daemon=True)
    waiter.start()
    waiter.join(10)
    assert not waiter.is_alive()


def test_a_failure_while_keeping_a_picture_ends_the_block_with_one_line(tmp_path, monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(PictureKeeper, "add", fail)
    (tmp_path / f"a{PART_ENDING}").write_bytes(b"part")
    bits = layer_bits(uep.packet_encoder(SCHEME, files=[tmp_path / f"a{PART_ENDING}"]))
    top, decoder = gr.top_block(), uep.packet_decoder(SCHEME, layers=1, out_dir=tmp_path / "out")
    top.connect(blocks.vector_source_b(bits[0], True), decoder)
    top.start()
    with pytest.raises(RunError, match=r"\Acannot use .*: MemoryError\(\)\Z"):
        wait_until(decoder.check)
    top.wait()


DROPPED = """
import threading, time
from gnuradio import gr, uep
from gnuradio.uep.pictures.keeper import PictureKeeper

begun, kept = threading.Event(), threading.Event()

# In globals of its own, or its thread would keep `top` alive at exit.
slowly = "lambda *_: (begun.set(), time.sleep(0.5), kept.set())"
PictureKeeper.add = eval(slowly, {"begun": begun, "kept": kept, "time": time})
top = gr.top_block()
top.connect(uep.transmitter("psk8-block", 2, files=["a.uep-picture"], repeat=0),
            uep.receiver(2, "psk8-block", out_dir="out"))
top.start()
assert begun.wait(60)
"""


@pytest.mark.parametrize("ending", ["del top; assert kept.wait(60)", "pass"])
def test_dropping_a_flowgraph_while_it_keeps_a_picture_does_not_deadlock(tmp_path, ending):
    (tmp_path / f"a{PART_ENDING}").write_bytes(b"part")
    subprocess.run([sys.executable, "-c", DROPPED + ending], cwd=tmp_path, check=True, timeout=100)


def test_a_flowgraph_waits_for_a_picture_however_long_it_takes(tmp_path, monkeypatch):
    kept = []
    # Longer than a caller waits for a Python that is blocked.
    monkeypatch.setattr(PictureKeeper, "add", lambda *given: kept.append(time.sleep(3.5)))
    (tmp_path / f"a{PART_ENDING}").write_bytes(b"part")
    top = gr.top_block()
    sender = uep.transmitter(SCHEME, 2, files=[tmp_path / f"a{PART_ENDING}"])
    top.connect(sender, uep.receiver(2, SCHEME, out_dir=tmp_path / "out"))
    top.run()
    assert len(kept) == 1
