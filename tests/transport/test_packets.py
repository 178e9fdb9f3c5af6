"""The packet blocks against a second implementation of the format, and wired by hand."""

import gc
import os
import threading
import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, pdu, uep
from gnuradio.uep.blocks.packets import packet_decoder, packet_encoder
from packet_format import (
    FIRST,
    LAST,
    PDU,
    STREAM,
    Layer,
    deliver,
    encoded_bits,
    files_in,
    finished_in,
    random_bytes,
)


def wire(top, encoder, decoder, scheme="psk8-block", esn0_db=30):
    mapper, stages = uep.multilevel_encoder(scheme), uep.multistage_decoder(scheme)
    top.connect(mapper, uep.awgn(esn0_db, seed=1), stages)
    for port in range(uep.load_scheme(scheme).layers):
        top.connect((encoder, port), (mapper, port))
        top.connect((stages, port), (decoder, port))


def test_each_kind_of_packet_is_as_documented(tmp_path):
    content, text = random_bytes(1500), random_bytes(600, 1)
    (tmp_path / "a.bin").write_bytes(content)
    encoder = packet_encoder(
        "psk8-block", files=[tmp_path / "a.bin"], ports=["none", "stream", "pdu"], live=False
    )
    encoder.send(3, b"one")
    encoder.send(3, text)
    encoder.finish()
    top = gr.top_block()
    top.connect(blocks.vector_source_b(list(text)), encoder)
    first, second, third = forms = [Layer(number=number) for number in (1, 2, 3)]
    sent = [f.to_packets(bits) for f, bits in zip(forms, encoded_bits(encoder, top), strict=True)]

    assert [(form.packets, form.size) for form in forms] == [(2, 288), (3, 480), (4, 504)]
    assert sent[0][:7] == first.file(b"a.bin", content)
    assert sent[1][:3] == [
        second.fragment(STREAM, 0, FIRST, text[:469]),
        second.fragment(STREAM, 469, 0, text[469:]),
        second.fragment(STREAM, 600, LAST, b""),
    ]
    assert sent[2][:2] == [
        third.packet(PDU, 0, b"\xc0\x03one\x81\xe8" + text[:488]),
        third.fragment(PDU, 1, LAST, text[488:]),
    ]


def test_zeros_and_idle_fill_give_equiprobable_symbols_of_unit_energy(tmp_path):
    (tmp_path / "zeros").write_bytes(bytes(10_000))
    scheme = uep.load_scheme("qam16-block")
    bits = encoded_bits(packet_encoder(scheme, files=[tmp_path / "zeros"]), layers=scheme.layers)
    symbols = uep.encode(scheme, bits)
    _, counts = np.unique(symbols, return_counts=True)
    assert len(counts) == 16
    assert counts / counts.mean() == pytest.approx(1, abs=0.06)
    assert np.mean(abs(symbols) ** 2) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("chunk", [1, 16, None])
def test_bytes_and_tags_do_not_depend_on_the_chunk_size(chunk):
    form, data = Layer(), random_bytes(2000)
    packets = [
        form.fragment(STREAM, start, 0 if start else FIRST, data[start : start + 200])
        for start in range(0, 2000, 200)
    ]
    packets[3] = packets[4] = bytes(form.size)
    decoder, sink = packet_decoder("psk8-block", layers=1, streams=1), blocks.vector_sink_b()
    top = gr.top_block()
    top.connect(blocks.vector_source_b(form.to_bits(packets).tolist()), decoder, sink)
    top.run(*([chunk] if chunk else []))

    assert bytes(sink.data()) == data[:600] + data[1000:]
    tags = [(tag.offset, str(tag.key), pmt.to_uint64(tag.value)) for tag in sink.tags()]
    assert tags == [(600, "lost_bytes", 400)]
    layer = decoder.status().layer(1)
    assert (layer.packets_ok, layer.packets_lost, layer.stream.bytes_lost) == (8, 2, 400)


def test_wired_by_hand_the_weak_layer_is_right_and_the_others_are_reported_lost(tmp_path):
    files = [tmp_path / name for name in "abc"]
    for seed, file in enumerate(files):
        file.write_bytes(random_bytes(3000, seed))
    decoder, top = packet_decoder("psk8-block", out_dir=tmp_path / "out"), gr.top_block()
    wire(top, packet_encoder("psk8-block", files=files), decoder, esn0_db=6)
    top.run()
    assert files_in(tmp_path / "out") == {"layer1/a": files[0].read_bytes()}
    assert [layer.complete for layer in decoder.status().layers] == [True, False, False]


def test_the_longest_period_with_very_unequal_layers_does_not_stall(tmp_path):
    qpsk = uep.Constellation.of("qpsk")
    levels = [uep.Level("repetition(255)"), uep.Level("uncoded(1024)")]
    scheme = uep.Scheme([uep.Slot(qpsk, levels)])
    assert scheme.period > 250_000
    (tmp_path / "a").write_bytes(random_bytes(700))
    decoder, top = packet_decoder(scheme, out_dir=tmp_path / "out"), gr.top_block()
    wire(top, packet_encoder(scheme, files=[tmp_path / "a"] * 2), decoder, scheme)
    top.run()
    assert list(files_in(tmp_path / "out").values()) == [random_bytes(700)] * 2


def test_a_layer_too_thin_for_a_packet_is_refused():
    scheme = uep.Scheme(
        [uep.Slot(uep.Constellation.of("qpsk"), [uep.Level("repetition(256)")] * 2)]
    )
    with pytest.raises(uep.InputError, match="layer 1 carries 64 bits a frame"):
        packet_encoder(scheme)


def test_a_late_receiver_with_losses_completes_over_passes(tmp_path):
    content = random_bytes(50_000)
    (tmp_path / "a").write_bytes(content)
    bits = encoded_bits(packet_encoder("psk8-block", files=[tmp_path / "a"], repeat=5))[0]
    packets = Layer().to_packets(bits)[77:]
    lost = np.random.default_rng(1).random(len(packets)) < 0.1
    heard = [bytes(len(p)) if gone else p for p, gone in zip(packets, lost, strict=True)]

    early = deliver(heard[:180], out_dir=tmp_path / "early").status().layer(1)
    assert not early.complete
    assert (early.files[0].name, early.files[0].size) == ("a", 50_000)
    assert finished_in(tmp_path / "early") == {}
    assert deliver(heard, out_dir=tmp_path / "out").status().layer(1).complete
    assert files_in(tmp_path / "out") == {"layer1/a": content}


def test_a_layer_can_carry_many_files(tmp_path):
    contents = {f"file {number}": random_bytes(37 * number, number) for number in range(50)}
    for name, content in contents.items():
        (tmp_path / name).write_bytes(content)
    encoder = packet_encoder("psk8-block", files=[[tmp_path / name for name in contents]])
    deliver(Layer().to_packets(encoded_bits(encoder)[0]), out_dir=tmp_path / "out")
    assert files_in(tmp_path / "out/layer1") == contents


def test_a_file_that_changes_while_it_is_sent_ends_the_block_with_a_message(tmp_path):
    (tmp_path / "a").write_bytes(bytes(1000))
    encoder = packet_encoder("psk8-block", files=[tmp_path / "a"], repeat=0)
    (tmp_path / "a").write_bytes(bytes(999))
    encoded_bits(encoder)
    with pytest.raises(uep.RunError, match="changed while it was being sent"):
        encoder.check()


def test_a_fast_producer_of_pdus_meets_a_bounded_queue_and_drops_are_counted():
    encoder = packet_encoder("psk8-block", ports=["pdu"], live=False)
    accepted = sum(encoder.send(1, bytes(1024)) for _ in range(3000))
    assert accepted == 1024
    assert not encoder.send(1, bytes(65536))
    assert encoder.status().layers[0].pdus_dropped == 3000 - 1024 + 1
    with pytest.raises(uep.InputError, match="layer 2 does not carry PDUs"):
        encoder.send(2, b"")


def test_a_stalled_encoder_drops_messages_instead_of_queueing_them():
    pdus, size = 3000, 1000
    encoder = packet_encoder("psk8-block", ports=["pdu"])
    cutter = blocks.stream_to_tagged_stream(1, 1, size, "length")
    producer = pdu.tagged_stream_to_pdu(gr.types.byte_t, "length")
    top = gr.top_block()
    top.connect(blocks.null_source(1), blocks.head(1, pdus * size), cutter, producer)
    top.msg_connect(producer, "pdus", encoder, "layer1")
    for port in range(3):
        top.connect((encoder, port), blocks.throttle(1, 100_000), blocks.null_sink(1))
    top.start()
    deadline = time.monotonic() + 120
    while encoder.status().layers[0].pdus_dropped < 1000 and time.monotonic() < deadline:
        time.sleep(0.02)
    top.stop()
    top.wait()
    assert encoder.status().layers[0].pdus_dropped >= 1000


def pdu_sender(top, source):
    """A block that sends the bytes of `source` in PDUs of 10, and ends with it."""
    sender = pdu.tagged_stream_to_pdu(gr.types.byte_t, "length")
    top.connect(source, blocks.stream_to_tagged_stream(1, 1, 10, "length"), sender)
    return sender


def pdu_flowgraph():
    encoder, top = packet_encoder("psk8-block", ports=["pdu"], live=False), gr.top_block()
    for port in range(3):
        top.connect((encoder, port), blocks.null_sink(1))
    return encoder, top


def ends(top):
    waiter = threading.Thread(target=top.wait)
    waiter.start()
    waiter.join(30)
    ended = not waiter.is_alive()
    top.stop()
    return ended


@pytest.mark.parametrize("alias", [None, "my encoder"])
@pytest.mark.parametrize("held", ["before the start", "while it runs"])
def test_the_encoder_ends_with_its_last_sender_though_its_alias_is_held(alias, held):
    encoder, top = pdu_flowgraph()
    if alias:
        encoder.set_block_alias(f"{alias} {held}")
    late, writer = os.pipe()
    for source in (blocks.vector_source_b([7] * 30), blocks.file_descriptor_source(1, late)):
        top.msg_connect(pdu_sender(top, source), "pdus", encoder, "layer1")
    symbols = [encoder.alias_pmt()] if held == "before the start" else []
    top.start()
    symbols.append(encoder.alias_pmt())
    while not encoder.status().frames:
        time.sleep(0.01)
    time.sleep(0.1)  # in which an encoder that counted one sender would end
    os.write(writer, bytes(50))
    os.close(writer)
    assert ends(top)
    assert encoder.status().layers[0].bytes_sent == 80


def test_a_sender_that_has_been_disconnected_is_not_waited_for():
    encoder, top = pdu_flowgraph()
    silent = pdu.pdu_set(pmt.PMT_T, pmt.PMT_T)
    for sender in (silent, pdu_sender(top, blocks.vector_source_b([7] * 30))):
        top.msg_connect(sender, "pdus", encoder, "layer1")
    top.start()
    top.lock()
    top.msg_disconnect(silent, "pdus", encoder, "layer1")
    top.unlock()
    assert ends(top)


def test_messages_posted_before_finish_are_sent_and_a_later_pdu_is_counted_as_dropped():
    encoder, top = pdu_flowgraph()
    for _ in range(3):
        encoder._post(pmt.intern("layer1"), pmt.cons(pmt.make_dict(), pmt.make_u8vector(5, 0)))
    encoder.finish()
    assert not encoder.send(1, b"late")
    top.run()
    layer = encoder.status().layers[0]
    assert (layer.bytes_sent, layer.pdus_dropped) == (15, 1)


def test_blocks_built_in_a_function_outlive_their_python_objects(tmp_path):
    (tmp_path / "a").write_bytes(b"kept")

    def build():
        top = gr.top_block()
        encoder = packet_encoder("psk8-block", files=[tmp_path / "a"])
        wire(top, encoder, packet_decoder("psk8-block", out_dir=tmp_path / "out"))
        return top

    top = build()
    gc.collect()
    top.run()
    assert files_in(tmp_path / "out") == {"layer1/a": b"kept"}
