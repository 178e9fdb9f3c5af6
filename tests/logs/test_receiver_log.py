# SPDX-License-Identifier: GPL-3.0-or-later
"""What a receiver writes in its log, for signals whose history is known."""

import json
import math
import os
import time
from datetime import datetime, timezone

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, uep
from gnuradio.uep.errors import InputError, RunError
from gnuradio.uep.logs.reading import read_log
from stations import make_files

RATE = 100e3  # symbols a second, at 2 samples each
FRAME_SECONDS = uep.frame_length("psk8-block") / RATE
NOON = datetime(2025, 6, 1, 12, tzinfo=timezone.utc)


def sent(seconds, scheme="psk8-block", **options):
    options = options if "files" in options else {"test": True, **options}
    sender = uep.transmitter(scheme, 2, symbol_rate=RATE, repeat=0, live=False, **options)
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(sender, blocks.head(gr.sizeof_gr_complex, round(2 * RATE * seconds)), sink)
    graph.run()
    return np.array(sink.data(), np.complex64)


def noisy(samples, esn0_db):
    """The Es/N0 is that of a signal at the usual level, of -12 dB full scale."""
    noise = np.random.default_rng(1).standard_normal(2 * len(samples)).view(complex)
    return (samples + noise * 10 ** ((-12 - esn0_db) / 20)).astype(np.complex64)


def tag(seconds, key, value):
    if key == "rx_time":
        value = pmt.make_tuple(pmt.from_uint64(int(value)), pmt.from_double(value % 1))
    else:
        value = pmt.to_pmt(value)
    offset = round(2 * RATE * seconds)
    return gr.python_to_tag({"offset": offset, "key": pmt.intern(key), "value": value})


def receive(samples, path, *, tags=(), piece=100_000, **options):
    receiver = uep.receiver(2, symbol_rate=RATE, log=path, **options)
    graph = gr.top_block()
    graph.connect(blocks.vector_source_c(samples, tags=tags), receiver)
    graph.run(piece)
    return receiver


def logged(samples, path, **options):
    status = receive(samples, path, **options).status()
    return read_log(path), status


def total(log, name, layer=None):
    intervals = log.of_kind("interval")
    parts = [x.layers[layer - 1] for x in intervals if x.layers] if layer else intervals
    return sum(getattr(part, name) for part in parts)


@pytest.fixture(scope="module")
def drive(tmp_path_factory):
    """Files for 6 s, of which the third and fourth seconds are spent in a tunnel."""
    files = make_files(tmp_path_factory.mktemp("files"), (300, 1500, 9000))
    samples = sent(6, files=files, callsign="N0CALL", text="=1+1")
    samples[round(4.1 * RATE) : round(8.7 * RATE)] = 0
    return noisy(samples * np.exp(2j * np.pi * 300 / (2 * RATE) * np.arange(len(samples))), 20)


def test_a_drive_through_a_tunnel(tmp_path, drive):
    start = [tag(0, "rx_time", NOON.timestamp())]
    log, status = logged(drive, tmp_path / "a.csv", tags=start, out_dir=tmp_path)
    assert [each.record for each in (log.records[0], log.records[-1])] == ["start", "end"]
    assert all((x.time - NOON).total_seconds() == pytest.approx(x.seconds) for x in log.records)
    changes = [(x.record, x.seconds) for x in log.records if x.record in ("lock", "loss")]
    assert changes == [
        (kind, pytest.approx(seconds + 1.1 * FRAME_SECONDS, abs=1.1 * FRAME_SECONDS))
        for kind, seconds in (("lock", 0), ("loss", 2.05), ("lock", 4.35))
    ]
    assert (log.of_kind("station")[0].callsign, log.of_kind("station")[0].text) == (
        "N0CALL",
        "=1+1",
    )
    assert sorted((x.layer, x.name, x.size) for x in log.of_kind("file")) == [
        (1, "a.txt", 300),
        (2, "día 2.bin", 1500),
        (3, "c.bin", 9000),
    ]

    by_end = {each.seconds: each for each in log.of_kind("interval")}
    assert set(by_end) == {1, 2, 3, 4, changes[2][1], 5, 6}
    clear, dark, outage = by_end[2], by_end[4], by_end[changes[2][1]]
    assert (clear.locked, clear.scheme, clear.waveform) == (True, "psk8-block", "single")
    assert clear.frames == pytest.approx(1 / FRAME_SECONDS, abs=1)
    assert (clear.esn0_db, clear.level_db) == pytest.approx((20, -12), abs=0.3)
    assert clear.carrier_offset_hz == pytest.approx(300, abs=2)
    assert clear.layers[0].bits is None
    assert (dark.locked, dark.frames, dark.esn0_db, dark.level_db) == (False, 0, None, None)
    assert (outage.frames, outage.esn0_db) == (0, None)
    assert outage.frames_missed == pytest.approx(2.3 / FRAME_SECONDS, abs=2)
    assert by_end[5].layers[0].packets_lost == 0
    assert by_end[6].layers[0].margin_db == pytest.approx(status.layer(1).margin_db, abs=0.5)

    assert total(log, "duration") == pytest.approx(6)
    assert (total(log, "frames"), total(log, "frames_missed")) == (
        status.frames,
        status.frames_missed,
    )
    for layer in status.layers:
        assert total(log, "packets_ok", layer.layer) == layer.packets_ok
        assert total(log, "packets_lost", layer.layer) == layer.packets_lost


def test_every_run_gives_the_same_records_in_both_forms(tmp_path, drive):
    options = {"tags": [tag(0, "rx_time", NOON.timestamp())], "log_interval": 0.25}
    first, _ = logged(drive, tmp_path / "a.csv", out_dir=tmp_path / "a", **options)
    again, _ = logged(drive, tmp_path / "b.jsonl", out_dir=tmp_path / "b", piece=777, **options)
    assert len(first.of_kind("interval")) == 25
    assert first.records == again.records


@pytest.mark.parametrize("options", [{}, {"waveform": "ofdm", "interleave": 0.25}])
def test_no_record_mixes_two_levels_of_a_sweep(tmp_path, options):
    samples = noisy(sent(4.4, sweep=[-12, 0, -6], dwell=1.5, **options), 17)
    log, status = logged(samples, tmp_path / "a.jsonl", log_interval=10)
    counted = [each for each in log.of_kind("interval") if each.frames]
    assert [each.esn0_db for each in counted] == pytest.approx([5, 17, 11], abs=0.9)
    assert all(each.test and each.layers[0].packets_ok is None for each in counted)
    worst = [each.layers[2].bit_errors / each.layers[2].bits for each in counted]
    assert worst[0] > worst[2] > worst[1]
    assert total(log, "frames_left_out") == status.frames_left_out > 0
    for name in ("bits", "bit_errors", "word_errors", "periods", "bit_error_squares"):
        assert total(log, name, 3) == getattr(status.layer(3), name)


def test_no_record_mixes_two_schemes_and_an_announced_one_is_described(tmp_path):
    own = uep.Scheme(
        uep.Slot(uep.Constellation.of("qpsk"), ["ebch(16,5)", "ebch(16,11)"]), name="=mine"
    )
    samples = np.concatenate([sent(0.6), 0.5 * sent(3, own)])
    log, _ = logged(noisy(samples, 20), tmp_path / "a.csv", log_interval=10)
    first, *_, last = log.of_kind("interval")
    assert (first.scheme, last.scheme) == ("psk8-block", own.name)
    assert (first.esn0_db, last.esn0_db) == pytest.approx((20, 14), abs=0.5)
    assert len(last.layers) == own.layers
    assert log.scheme_toml(first.identity) is None
    (tmp_path / "again.toml").write_text(log.scheme_toml(last.identity))
    assert uep.load_scheme(tmp_path / "again.toml").kernel.identity == int(last.identity, 16)


def test_the_level_is_corrected_for_the_gain_and_a_gap_moves_the_time(tmp_path):
    samples = noisy(sent(2), 20)
    samples[round(RATE) :] *= 0.1
    tags = [
        *(tag(0, "rx_gain", 30.0), tag(0, "rx_freq", 915e6), tag(0, "rx_time", NOON.timestamp())),
        *(tag(0.5, "rx_gain", 10.0), tag(1.5, "rx_gap", True)),
        tag(1.5, "rx_time", NOON.timestamp() + 1.75),
    ]
    log, _ = logged(samples, tmp_path / "a.jsonl", tags=tags)
    intervals = log.of_kind("interval")
    assert [each.level_db for each in intervals] == pytest.approx([-42, -42], abs=0.3)
    assert [(each.gain_db, each.frequency) for each in intervals] == [(10, 915e6)] * 2
    assert [(each.seconds, each.seconds_lost) for each in log.of_kind("gap")] == [(1.5, 0.25)]
    assert [(each.time - NOON).total_seconds() for each in intervals] == [1, 2.25]


def test_an_echo_and_the_doppler_spread(tmp_path):
    samples = sent(1.5, waveform="ofdm")
    samples[20:] += 0.5 * samples[:-20].copy()
    log, _ = logged(noisy(samples, 25), tmp_path / "a.csv")
    last = log.of_kind("interval")[-1]
    assert last.echoes == (
        pytest.approx({"delay_us": 0, "power_db": 0}),
        pytest.approx({"delay_us": 100, "power_db": -6}, abs=2),
    )
    assert last.doppler_spread_hz < 1


def test_a_stalled_reader_holds_up_only_the_log(tmp_path):
    os.mkfifo(fifo := tmp_path / "fifo")
    reader = os.open(fifo, os.O_RDONLY | os.O_NONBLOCK)
    receiver = uep.receiver(2, symbol_rate=RATE, log=fifo, log_interval=0.01, live=True)
    graph = gr.top_block()
    graph.connect(blocks.vector_source_c(noisy(sent(3), 20)), receiver)
    graph.start()
    deadline = time.monotonic() + 60
    while not any("log is held up" in note for note in receiver.status().notes):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    assert receiver.status().frames >= math.floor(3 / FRAME_SECONDS) - 2

    os.set_blocking(reader, True)
    with os.fdopen(reader) as lines:
        kinds = []
        while "end" not in kinds:
            kinds.append(json.loads(lines.readline())["record"])
    graph.wait()
    assert kinds.count("interval") == 300


def test_a_full_disk_is_reported_and_reception_goes_on(caplog):
    receiver = receive(noisy(sent(0.5), 20), "/dev/full")
    assert receiver.status().frames == 2
    assert "No space left" in caplog.text
    with pytest.raises(RunError, match="cannot write the log /dev/full: No space left"):
        receiver.check()


def test_a_display_can_listen_without_a_file():
    receiver, records = uep.receiver(2, symbol_rate=RATE), []
    receiver._logbook.listen(records.append)
    graph = gr.top_block()
    graph.connect(blocks.vector_source_c(noisy(sent(1.5), 20)), receiver)
    graph.run()
    intervals = [each for each in records if each.record == "interval"]
    assert [each.seconds for each in intervals] == [1, 1.5]
    assert receiver._logbook.scheme(intervals[0].identity).name == "psk8-block"


def test_what_a_log_needs(tmp_path):
    with pytest.raises(InputError, match="`log` needs `symbol_rate`"):
        uep.receiver(2, log=tmp_path / "a.csv")
    with pytest.raises(InputError, match="both need standard output"):
        uep.receiver(2, symbol_rate=RATE, log="-", pipes={1: "-"})
    with pytest.raises(InputError, match=r"`log_interval` must be from 0\.01"):
        uep.receiver(2, symbol_rate=RATE, log=tmp_path / "a.csv", log_interval=0)
    assert not list(tmp_path.iterdir())
