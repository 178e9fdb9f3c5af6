"""The transmitter and the receiver, joined to stock blocks."""

import gc
import os
import time

import numpy as np
import pmt
import pytest
from air import qpsk, receive, send
from gnuradio import blocks, gr, pdu, uep
from gnuradio.uep.blocks.packets import packet_decoder, packet_encoder
from gnuradio.uep.blocks.receiver import receiver
from gnuradio.uep.blocks.transmitter import transmitter
from gnuradio.uep.blocks.waveform import channel
from gnuradio.uep.station.simulated_link import SimulatedLink
from packet_format import Layer, files_in, random_bytes


def joined(tx, rx, *between):
    top = gr.top_block()
    top.connect(tx, *between, channel(25, 2, seed=1), rx)
    return top


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.parametrize(("chunk", "live"), [(1, False), (16, False), (None, False), (None, True)])
def test_stock_byte_streams_of_unequal_length_pass_and_the_graph_ends(chunk, live):
    sent = [random_bytes(size, size) for size in (700, 0, 3000)]
    tx, rx = transmitter("psk8-block", 2, live=live), receiver(2, "psk8-block", streams=3)
    top, sinks = joined(tx, rx), [blocks.vector_sink_b() for _ in sent]
    for port, data in enumerate(sent):
        top.connect(blocks.vector_source_b(list(data)), (tx, port))
        top.connect((rx, port), sinks[port])
    top.run(*([chunk] if chunk else []))
    assert [bytes(sink.data()) for sink in sinks] == sent
    assert rx.status().complete


@pytest.mark.parametrize("around", ["nothing", "frame", "frame less manifest"])
def test_files_around_a_frame_in_size_arrive_whole(tmp_path, around):
    forms = [Layer(number=number) for number in (1, 2, 3)]
    for step in (-1, 0, 1):
        sizes = [
            {"nothing": 1, "frame": f.bits // 8, "frame less manifest": (f.packets - 1) * f.chunk}[
                around
            ]
            + step
            for f in forms
        ]
        files = [tmp_path / f"{step}-{number}" for number in range(3)]
        for file, size in zip(files, sizes, strict=True):
            file.write_bytes(random_bytes(size, size))
        out = tmp_path / f"out{step}"
        assert SimulatedLink("psk8-block", 22, files=files, out_dir=out).run().complete
        assert files_in(out) == {
            f"layer{number}/{file.name}": file.read_bytes() for number, file in enumerate(files, 1)
        }


def test_stock_pdus_pass_beside_a_file(tmp_path):
    (tmp_path / "a").write_bytes(b"beside")
    data = random_bytes(7 * 900)
    tx = transmitter("psk8-block", 2, files=[tmp_path / "a"], ports=["none", "pdu"], live=False)
    rx = receiver(2, out_dir=tmp_path / "out")
    top, pdus = joined(tx, rx), blocks.message_debug()
    producer = pdu.tagged_stream_to_pdu(gr.types.byte_t, "length")
    cutter = blocks.stream_to_tagged_stream(1, 1, 900, "length")
    top.connect(blocks.vector_source_b(list(data)), cutter, producer)
    top.msg_connect(producer, "pdus", tx, "layer2")
    top.msg_connect(rx, "layer2", pdus, "store")
    top.run()

    assert files_in(tmp_path / "out") == {"layer1/a": b"beside"}
    received = [pmt.to_python(pdus.get_message(index)) for index in range(pdus.num_messages())]
    assert [(facts, bytes(body)) for facts, body in received] == [
        ({"layer": 2}, data[start : start + 900]) for start in range(0, len(data), 900)
    ]


@pytest.mark.parametrize("layers", [(1, 1), (1, 1, 2)])
def test_a_transmitter_outlasts_every_source_of_pdus_even_one_that_starts_late(layers):
    tx = transmitter("psk8-block", 2, ports=["pdu"] * max(layers), live=False)
    rx = receiver(2, "psk8-block")
    top = joined(tx, rx)
    late, writer = os.pipe()
    sources = [blocks.file_descriptor_source(1, late)]
    sources += [blocks.vector_source_b([7] * 30) for _ in layers[1:]]
    for source, layer in zip(sources, layers, strict=True):
        producer = pdu.tagged_stream_to_pdu(gr.types.byte_t, "length")
        top.connect(source, blocks.stream_to_tagged_stream(1, 1, 10, "length"), producer)
        top.msg_connect(producer, "pdus", tx, f"layer{layer}")
    top.start()
    wait_for(lambda: sum(x.bytes_sent for x in tx.status().layers) == 30 * len(layers[1:]))
    os.write(writer, bytes(50))
    os.close(writer)
    top.wait()
    assert [rx.status().layer(number).pdus for number in (1, 2)] == [8, 3 * layers.count(2)]


def test_idle_fill_holds_the_lock_and_status_is_published_until_a_pdu_comes():
    tx, rx = transmitter("psk8-block", 2, ports="pdu"), receiver(2, "psk8-block")
    top = joined(tx, rx, blocks.throttle(gr.sizeof_gr_complex, 1e6))
    statuses = blocks.message_debug()
    top.msg_connect(rx, "status", statuses, "store")
    top.start()

    def good():
        told = map(pmt.to_python, map(statuses.get_message, range(statuses.num_messages())))
        return [status for status in told if status.get("quality") == [1, 1, 1]]

    # Which frames the messages describe depends on timing, so several are averaged.
    wait_for(lambda: len({status["esn0_db"] for status in good()}) >= 5)
    assert np.mean([*{status["esn0_db"] for status in good()}]) == pytest.approx(25, abs=0.3)
    published = good()[-1]
    assert published["locked"]
    assert published["packets_ok"][2] == 2 * published["packets_ok"][0] > 0
    assert tx.send(3, b"late")
    tx.finish()
    top.wait()
    assert [layer.pdus for layer in rx.status().layers] == [0, 0, 1]
    assert rx.status().layer(3).packets_lost == 0


@pytest.mark.parametrize("waveform", ["single", "ofdm"])
@pytest.mark.parametrize(("esn0_db", "limit_db"), [(0, 0.3), (10, 0.22), (25, 0.22)])
def test_each_frame_measures_es_n0_as_well_as_promised(waveform, esn0_db, limit_db):
    got = receive(send(qpsk(100), 2, esn0_db, waveform=waveform))
    errors = np.array([tag["esn0_db"] for tag in got.tags]) - esn0_db
    assert len(errors) == 100
    assert abs(errors.mean()) < 0.1
    assert np.sqrt(np.mean(errors**2)) < limit_db


def test_a_stalled_pipe_does_not_hold_up_a_live_receiver_or_its_stop(tmp_path):
    os.mkfifo(tmp_path / "unread")
    encoder = packet_encoder("psk8-block", files=[None, None, "/dev/zero"])
    decoder = packet_decoder("psk8-block", pipes={3: tmp_path / "unread"}, live=True)
    top = gr.top_block()
    for port in range(3):
        top.connect((encoder, port), (decoder, port))
    top.start()
    wait_for(lambda: (stream := decoder.status().layer(3).stream) and stream.bytes_dropped)
    top.stop()
    top.wait()
    decoder.check()


def test_blocks_built_in_a_function_outlive_their_python_objects(tmp_path):
    (tmp_path / "a").write_bytes(b"kept")
    top = joined(
        transmitter("psk8-block", 2, files=[tmp_path / "a"]),
        receiver(2, "psk8-block", out_dir=tmp_path / "out"),
    )
    gc.collect()
    top.run()
    assert files_in(tmp_path / "out") == {"layer1/a": b"kept"}


def test_a_receiver_with_a_scheme_of_its_own_takes_the_presets_too(tmp_path):
    own = uep.Scheme(uep.Slot(uep.Constellation.of("qpsk"), ["ebch(32,16)"] * 2), name="own")
    for scheme in (own, uep.load_scheme("psk8-block")):
        tx = transmitter(scheme, 2, live=False)
        rx = receiver(2, own, streams=2, out_dir=tmp_path)
        assert (rx.status().scheme, len(rx.status().layers)) == ("own", 2)
        top, sinks = joined(tx, rx), [blocks.vector_sink_b(), blocks.vector_sink_b()]
        for port in range(scheme.layers):
            top.connect(blocks.vector_source_b([port] * 9), (tx, port))
        for port, sink in enumerate(sinks):
            top.connect((rx, port), sink)
        top.run()
        assert rx.status().scheme == scheme.name
        assert [list(sink.data()) for sink in sinks] == [[0] * 9, [1] * 9]
    assert files_in(tmp_path) == {"layer3.stream": bytes([2] * 9)}


def test_the_symbols_output_follows_the_byte_outputs():
    tx = transmitter("psk8-block", 2, ports=["stream"], live=False)
    rx = receiver(2, "psk8-block", streams=1, symbols=True)
    top, data, symbols = joined(tx, rx), blocks.vector_sink_b(), blocks.vector_sink_c()
    top.connect(blocks.vector_source_b([1, 2, 3]), tx)
    top.connect((rx, 0), data)
    top.connect((rx, 1), symbols)
    top.run()
    assert (list(data.data()), len(symbols.data())) == ([1, 2, 3], 16384)


@pytest.mark.parametrize("name", uep.preset_names())
def test_every_preset_is_received_with_no_setting(tmp_path, name):
    (tmp_path / "a").write_bytes(random_bytes(1000))
    layers = uep.load_scheme(name).layers
    tx, rx = (
        transmitter(name, 2, files=[tmp_path / "a"] * layers),
        receiver(2, out_dir=tmp_path / "o"),
    )
    top = gr.top_block()
    top.connect(tx, channel(38, 2), rx)
    top.run()
    assert rx.status().scheme == name
    assert list(files_in(tmp_path / "o").values()) == [random_bytes(1000)] * layers
