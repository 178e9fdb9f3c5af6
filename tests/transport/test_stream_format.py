"""The marks and the coded streams of docs/packets.md, written again from the page."""

import struct
import zlib
from functools import reduce

import numpy as np
import pytest
from gnuradio import blocks, gr, uep
from packet_format import FIRST, LAST, STREAM, Layer, deliver, encoded_bits, random_bytes

FORM = Layer()
CODED = 10
LOST = bytes(FORM.size)


def transport_stream(packets):
    return b"".join(b"\x47" + random_bytes(187, seed) for seed in range(packets))


def sent_packets(data, **options):
    encoder = uep.packet_encoder("psk8-block", ports=["stream"], live=False, **options)
    top = gr.top_block()
    top.connect(blocks.vector_source_b(list(data)), encoder)
    return FORM.to_packets(encoded_bits(encoder, top)[0])


def received(packets, folder):
    status = deliver(packets, pipes={1: folder / "stream"}).status().layer(1)
    return (folder / "stream").read_bytes(), status


def marked(position, data, marks, flags=0):
    return FORM.packet(STREAM, position, struct.pack(">H", flags | len(data)) + data + marks)


def test_mpeg_ts_is_marked_and_a_version_1_reader_gets_the_bytes():
    data, plain = transport_stream(20), b""
    for packet in sent_packets(data):
        kind, position, header = struct.unpack_from(">BIH", packet)
        length = header & 0x3FFF
        assert kind == 0x13
        plain += packet[7 : 7 + length]
        if length:
            assert packet[7 + length :][:2] == bytes([1, position % 188])
    assert plain == data


def test_mpeg_ts_stays_aligned_after_a_late_join_and_a_fade(tmp_path):
    data = transport_stream(20)
    packets = [marked(at, data[at : at + 250], bytes([1, at % 188])) for at in range(0, 3760, 250)]
    packets[0] = packets[6] = LOST
    stream, status = received(packets, tmp_path)
    assert stream == data[2 * 188 : 7 * 188] + data[10 * 188 :]
    assert (status.stream.bytes, status.stream.bytes_lost) == (15 * 188, 5 * 188)


@pytest.mark.parametrize(
    "data",
    [b"G", b"G" * 2000, transport_stream(9)[:-5], b"junk" + transport_stream(9) + b"more" * 200],
    ids=["a letter", "letters", "cut short", "between other bytes"],
)
def test_what_only_resembles_mpeg_ts_arrives_unchanged(data, tmp_path):
    assert received(sent_packets(data), tmp_path)[0] == data


def test_datagrams_are_cut_by_their_marks(tmp_path):
    packets = [
        marked(0, b"onetwoth", struct.pack(">BBHH", 2, 0, 3, 6), FIRST),
        marked(8, b"reefo", struct.pack(">BBH", 2, 1, 3)),
        LOST,
        marked(17, b"vesix", struct.pack(">BBHH", 2, 1, 2, 5)),
        marked(22, b"", b"", LAST),
    ]
    stream, status = received(packets, tmp_path)
    assert (stream, status.stream.bytes_lost) == (b"onetwothreesix", len("fourfive"))


def times(a, b):
    """In GF(256), for a number `a` and a number or an array `b`."""
    product = b & 0
    for bit in range(8):
        product = product ^ b * (a >> bit & 1)
        b = b << 1 ^ 0x11D * (b >> 7)
    return product


def value_at(point, rows):
    """Lagrange's formula, for the polynomial that has `rows` at the points 0, 1, ..."""
    total = 0
    for index, row in enumerate(rows):
        others = [other for other in range(len(rows)) if other != index]
        above, below = (reduce(times, [x ^ o for o in others], 1) for x in (point, index))
        weight = next(w for w in range(256) if times(w, below) == above)
        total = total ^ times(weight, np.frombuffer(row, np.uint8).astype(int))
    return bytes(total.astype(np.uint8))


EVEN = FORM.body // 2 * 2


def test_the_repair_packets_are_the_pages():
    options = {"streaming": uep.Streaming(repair_delay=0.5), "symbol_rate": 500e3}
    data = random_bytes(3000)
    packets = sent_packets(data, **options)
    _, _, _, count, repair = packets[0][:5]
    assert (count + 2 * repair) * uep.frame_length("psk8-block") / 500e3 <= 0.5
    for lane in range(FORM.packets):
        block = packets[lane :: FORM.packets][: count + repair]
        assert [p[:5] for p in block] == [
            bytes([0x10 | CODED, 0, frame, count, repair]) for frame in range(count + repair)
        ]
        bodies = [packet[5:][:EVEN] for packet in block]
        assert bodies[count:] == [value_at(count + r, bodies[:count]) for r in range(repair)]
    inner = packets[0][5:][:EVEN]
    assert inner[-4:] == struct.pack(">I", zlib.crc32(inner[:-4]))
    assert inner[7:-4] == data[: EVEN - 11]


@pytest.mark.parametrize(
    ("lost", "expected"), [((0, 2), b"abcdef"), ((1, 2, 4), b"ab"), ((0, 3, 4), b"cdef")]
)
def test_a_block_from_the_page_is_repaired_or_gives_what_it_has(lost, expected, tmp_path):
    def inner(position):
        covered = struct.pack(">BIHB", 0x13, position, 1, b"abcdef"[position]).ljust(
            EVEN - 4, b"\0"
        )
        return covered + struct.pack(">I", zlib.crc32(covered))

    lanes = [[inner(2 * frame + lane) for frame in range(3)] for lane in range(2)]
    lanes = [[*rows, value_at(3, rows), value_at(4, rows)] for rows in lanes]
    packets = [
        LOST if frame in lost else FORM.packet(CODED, 0x07000302 | frame << 16, rows[frame])
        for frame in range(5)
        for rows in lanes
    ]
    stream, status = received(packets, tmp_path)
    assert stream == expected
    assert status.packets_repaired == (4 if expected == b"abcdef" else 0)


@pytest.mark.parametrize("block", ["packet_decoder", "frame_decoder"])
def test_what_waits_for_repair_when_the_input_ends_leaves_by_the_port(block, tmp_path):
    options = {"streaming": uep.Streaming(repair_delay=0.5), "symbol_rate": 500e3}
    packets = sent_packets(random_bytes(3000), **options)[: 3 * FORM.packets]
    packets[1] = LOST
    bits = FORM.to_bits(packets)
    top, sink = gr.top_block(), blocks.vector_sink_b()
    if block == "packet_decoder":
        decoder = uep.packet_decoder("psk8-block", layers=1, streams=1)
        top.connect(blocks.vector_source_b([*bits, 0]), decoder, sink)  # ends inside a period
    else:
        idle = [Layer(number=number).to_bits([], 3) for number in (2, 3)]
        symbols = blocks.vector_source_c(uep.encode("psk8-block", [bits, *idle]))
        decoder = uep.receiver(2, "psk8-block", streams=1)
        top.connect(symbols, uep.modulator("psk8-block", 2), decoder, sink)
    top.run()
    piped, _ = received(packets, tmp_path)
    assert len(piped) > 4 * FORM.body
    assert bytes(sink.data()) == piped


def test_pdus_are_repaired_too():
    options = {"streaming": uep.Streaming(repair_delay=0.5), "symbol_rate": 500e3}
    encoder = uep.packet_encoder("psk8-block", ports=["pdu"], live=False, **options)
    for seed in range(20):
        encoder.send(1, random_bytes(400, seed))
    encoder.finish()
    packets = FORM.to_packets(encoded_bits(encoder)[0])
    packets[2:6] = [LOST] * 4
    assert deliver(packets).status().layer(1).pdus == 20
