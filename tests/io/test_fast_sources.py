"""A live source that outruns its layer."""

import fcntl
import math
import os
import select
import struct
import subprocess
import time

import pytest
from command_line import uep_json
from gnuradio import blocks, gr, uep
from stations import started

SYMBOL_RATE = 250e3
FRAME_SECONDS = uep.frame_length("psk8-block") / SYMBOL_RATE
RATE = uep.usable_bit_rates("psk8-block", SYMBOL_RATE)[0]


def transport_stream(bit_rate, seconds):
    """Each packet has a programme clock reference."""
    ticks = (round(90000 * n * 1504 / bit_rate) for n in range(int(seconds * bit_rate / 1504)))
    head = bytes([0x47, 1, 0, 0x20, 183, 0x10])
    return b"".join(head + struct.pack(">Q", tick << 31).ljust(182, b"\xff") for tick in ticks)


def offer(data, **streaming):
    """The status of a live layer whose pipe holds all of `data` from the start."""
    reader, writer = os.pipe()
    fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, 1 << 20)
    os.write(writer, data)
    os.close(writer)
    encoder = uep.packet_encoder(
        "psk8-block",
        files=[f"/dev/fd/{reader}"],
        streaming=uep.Streaming(**streaming),
        symbol_rate=SYMBOL_RATE,
    )
    os.close(reader)
    top = gr.top_block()
    for port in range(3):
        top.connect((encoder, port), blocks.null_sink(1))
    top.run()
    status = encoder.status()
    assert status.layers[0].bytes_sent + status.layers[0].bytes_dropped == len(data)
    return status.frames * FRAME_SECONDS, status.layers[0]


def test_mpeg_ts_that_is_too_fast_keeps_to_its_own_clock():
    seconds, layer = offer(transport_stream(3 * RATE, 20))
    assert layer.too_fast
    assert 19.5 < seconds < 22.5


@pytest.mark.parametrize(
    ("data", "streaming"),
    [
        (transport_stream(RATE, 20), {}),
        (transport_stream(3 * RATE, 10), {"max_delay": math.inf}),
        (bytes(200_000), {}),
    ],
    ids=["MPEG-TS that fits", "told never to drop", "a file"],
)
def test_a_writer_that_can_wait_loses_nothing(data, streaming):
    assert offer(data, **streaming)[1].bytes_dropped == 0


def test_max_delay_bounds_any_pipe_and_pdus():
    seconds, layer = offer(bytes(200_000), max_delay=1)
    assert layer.too_fast
    assert seconds < 1.2
    options = {"streaming": uep.Streaming(max_delay=1), "symbol_rate": SYMBOL_RATE}
    encoder = uep.packet_encoder("psk8-block", ports=["pdu"], **options)
    taken = sum(encoder.send(1, bytes(100)) for _ in range(1000))
    assert taken * 800 == pytest.approx(RATE, rel=0.1)


def test_a_live_transmitter_ends_when_what_follows_it_does():
    top = gr.top_block()
    head = blocks.head(gr.sizeof_gr_complex, 100_000)
    sender = uep.transmitter("psk8-block", 2, ports="pdu")
    top.connect(sender, head, blocks.null_sink(gr.sizeof_gr_complex))
    top.run()
    assert head.nitems_written(0) == 100_000


def test_info_gives_the_usable_rates():
    def rates(*options):
        summary = uep_json("info", "psk8-block", "--symbol-rate", "250k", *options)
        return [layer["usable_bit_rate"] for layer in summary["layers"]]

    # By docs/packets.md a frame has 2 packets of 277 bytes, before marks and announcements.
    assert 0.95 < rates()[0] / (2 * 277 * 8 / FRAME_SECONDS) < 0.975
    assert 0.6 < rates("--repair-delay", "2s")[0] / RATE < 0.8


@pytest.mark.realtime
def test_the_transmitter_says_so_at_once_and_keeps_the_pipe_short(virtual):
    radio = ["--device", virtual, "--freq", "915M", "--symbol-rate", "250k", "--sample-rate", "1M"]
    with started("tx", "psk8-block", "-", *radio, stdin=subprocess.PIPE) as sender:
        assert "transmitting on" in sender.stderr.readline()
        for pipe in (sender.stdin, sender.stderr):
            os.set_blocking(pipe.fileno(), False)
        said, start = b"", time.monotonic()
        while b"too fast" not in said:
            assert time.monotonic() - start < 5
            time.sleep(0.1)
            if pipe_has_room(sender.stdin):
                os.write(sender.stdin.fileno(), bytes(2500))
            said += sender.stderr.buffer.read() or b""
        assert f"{RATE // 100 / 10:g} kbit/s".encode() in said
        assert fcntl.fcntl(sender.stdin, fcntl.F_GETPIPE_SZ) <= 2 * RATE / 8


def pipe_has_room(pipe):
    return bool(select.select([], [pipe], [], 0)[1])
