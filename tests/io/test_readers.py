"""A stream's reader that is late, absent or gone."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from command_line import run_uep, uep_json
from gnuradio import blocks, gr, uep
from packet_format import FIRST, LAST, STREAM, Layer, deliver, files_in, random_bytes
from stations import RATES, SCHEME

FORM = Layer()
HELLO = [FORM.fragment(STREAM, 0, FIRST, b"hello"), FORM.fragment(STREAM, 5, LAST, b"")]


@pytest.fixture
def fifo(tmp_path):
    os.mkfifo(tmp_path / "player")
    return tmp_path / "player"


@contextmanager
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield f"/dev/fd/{writer}"
    os.close(writer)


def test_a_reader_that_has_left_stops_no_other_layer(tmp_path):
    other = Layer(number=2)
    with closed_pipe() as gone:
        decoder = deliver(HELLO, other.file(b"b", b"kept"), pipes={1: gone}, out_dir=tmp_path)
    decoder.check()
    assert files_in(tmp_path) == {"layer2/b": b"kept"}
    stream = decoder.status().layer(1).stream
    assert (stream.reader_left, stream.bytes_dropped) == (True, 5)


def test_the_receiver_ends_only_with_its_last_reader(tmp_path):
    second = [Layer(number=2).fragment(STREAM, 0, FIRST, b"video")]
    with closed_pipe() as gone, closed_pipe() as also_gone:
        deliver(HELLO, second, pipes={1: gone, 2: tmp_path / "video"}).check()
        assert (tmp_path / "video").read_bytes() == b"video"
        with pytest.raises(uep.RunError, match="its reader has closed the pipe"):
            deliver(HELLO, second, pipes={1: gone, 2: also_gone}).check()


def test_a_recordings_only_reader_gets_everything_however_late(fifo):
    with ThreadPoolExecutor() as pool:
        late = pool.submit(lambda: time.sleep(1.5) or fifo.read_bytes())
        deliver(HELLO, pipes={1: fifo})
    assert late.result() == b"hello"


@pytest.mark.parametrize("source", ["-", "file"])
def test_a_reader_that_never_comes_holds_up_nothing(tmp_path, fifo, source):
    (tmp_path / "b").write_bytes(b"kept")
    recording = tmp_path / "signal.cf32"
    run_uep("tx", SCHEME, "-", tmp_path / "b", "--to", recording, *RATES, input="x" * 2000)
    with recording.open("rb") as samples:
        report = uep_json(
            *("rx", "--from", "-" if source == "-" else recording, "--format", "cf32", *RATES),
            *("--stream", f"1={fifo}", "--out", tmp_path / "out"),
            stdin=samples,
            timeout=100,
        )
    assert report["layers"][0]["stream"]["bytes_dropped"] == 2000
    assert (tmp_path / "out/layer2/b").read_bytes() == b"kept"


@pytest.mark.realtime
def test_each_late_reader_gets_what_is_live_in_whole_packets(tmp_path, fifo):
    frames_a_second, units = 30, 3000
    filler = random_bytes(183)
    data = b"".join(b"\x47" + number.to_bytes(4, "big") + filler for number in range(units))
    encoder = uep.packet_encoder(SCHEME, ports=["stream"], live=False)
    decoder = uep.packet_decoder(SCHEME, layers=1, pipes={1: fifo}, out_dir=tmp_path, live=True)
    top = gr.top_block()
    pace = blocks.throttle(1, frames_a_second * FORM.bits)
    top.connect(blocks.vector_source_b(list(data)), encoder, pace, decoder)
    for port in (1, 2):
        top.connect((encoder, port), blocks.null_sink(1))
    top.start()
    try:
        for _ in range(2):
            time.sleep(2.5)
            heard = decoder.status().layer(1).stream.bytes
            with fifo.open("rb") as player:
                first = player.read(188)
            assert (first[0], first[5:]) == (0x47, filler)
            age = (heard - 188 * int.from_bytes(first[1:5], "big")) / (550 * frames_a_second)
            assert age < 1.7
    finally:
        top.stop()
        top.wait()
    decoder.check()
