"""A signal that can be received is received, whatever came before it."""

import time

import numpy as np
import pmt
import pytest
from command_line import run_uep, uep_json
from gnuradio import blocks, gr, uep
from gnuradio.uep.search.excerpt import Excerpt
from gnuradio.uep.search.survey import survey
from gnuradio.uep.station import searching
from search.bands import RATE, noise, ours
from stations import RATES, SCHEME, arrived, listening, make_files, report_of, started, wait_for

# At a tenth of the rate that the bands are made for, an excerpt has its least length.
SLOW, EXCERPT = RATE / 10, 1 << 19


def recorded(path, *parts):
    air = np.concatenate(parts)
    ((air + noise(len(air))) / 100).astype(np.complex64).tofile(path)
    return ["--from", path, "--sample-rate", SLOW, "--out", path.parent / "out"]


def surveyed(air):
    excerpt = Excerpt(RATE)
    excerpt.append(air.astype(np.complex64))
    return [signal.symbol_rate for signal in survey(excerpt).signals]


def test_a_lock_on_a_slightly_wrong_rate_does_not_end_the_search(tmp_path):
    files, signal = make_files(tmp_path, (5000, 12000, 17000)), tmp_path / "x.cf32"
    rate = ["--sample-rate", "2M"]
    run_uep("tx", SCHEME, *files, "--to", signal, *rate, "--symbol-rate", "500k")
    wrong = ["--symbol-rate", "500.25k"]
    result = run_uep("rx", "--from", signal, *rate, *wrong, "--out", tmp_path / "out")
    assert "--symbol-rate 500k" in result.stderr
    assert all(arrived(files, tmp_path / "out"))


def test_a_recording_is_searched_again_when_its_station_changes_rate(tmp_path):
    parts = ours(EXCERPT, 400e3, -500e3, 20), ours(6 * EXCERPT, 250e3, 300e3, 20)
    report = uep_json("rx", *recorded(tmp_path / "x.cf32", *parts))
    assert report["symbol_rate"] == 25e3
    assert report["frames"] > EXCERPT / 5 // uep.frame_length("broadcast-2") + 2


def test_a_signal_asked_for_by_its_place_is_not_left_for_another(tmp_path):
    parts = ours(EXCERPT, 400e3, -500e3, 20), ours(4 * EXCERPT, 250e3, 300e3, 20)
    options = recorded(tmp_path / "x.cf32", *parts)
    assert uep_json("rx", *options, "--offset", "-50k")["symbol_rate"] == 40e3


@pytest.mark.realtime
def test_a_radio_is_searched_again_when_its_station_changes_rate(virtual, tmp_path):
    band = ["--device", virtual, "--freq", "435M", "--sample-rate", "1M"]
    with started("rx", *band, "--out", tmp_path / "out") as receiver:
        for rate in ("125k", "200k"):
            (file := tmp_path / rate).write_text(rate)
            with started("tx", "broadcast-2", file, *band, "--symbol-rate", rate, "--repeat", 0):
                wait_for(receiver, f"--freq 435M --symbol-rate {rate}")
                wait_until_there(tmp_path / "out/layer1" / rate)


@pytest.mark.parametrize("inverted", [False, True])
def test_a_carrier_is_followed_far_beyond_the_range_of_offsets(inverted):
    slide = 1.6e-7  # in symbol rates for each symbol
    symbols = round(0.6 / slide)
    air = ours(3 * symbols, RATE / 3, 0, 15)
    turns = slide / 2 * (np.arange(len(air)) / 3) ** 2 % 1
    air = air * np.exp(2j * np.pi * turns.astype(np.float32))
    excerpt, receiver = Excerpt(RATE), uep.receiver(3)
    excerpt.append(((air.conj() if inverted else air) + noise(len(air))).astype(np.complex64))
    excerpt.play_into(receiver)
    status = receiver.status()
    assert status.frames >= symbols // uep.frame_length("broadcast-2") - 2
    assert status.layers[0].packets_lost == 0
    assert abs(status.sync["carrier_offset"]) == pytest.approx(0.6, abs=0.02)


def test_a_late_signal_is_received_and_a_scan_says_where_it_stopped(tmp_path):
    late = tmp_path / "x.ci8"
    signal = (ours(EXCERPT, 400e3, -500e3, 20) + noise(EXCERPT)).astype(np.complex64)
    quiet = (4 * noise(EXCERPT)).astype(np.complex64).view(np.float32).astype(np.int8).tobytes()
    excerpts = searching._EXCERPTS_PER_CENTRE + 1
    late.write_bytes(excerpts * quiet + (4 * signal.view(np.float32)).astype(np.int8).tobytes())
    report = uep_json("rx", "--from", late, "--sample-rate", SLOW, "--out", tmp_path / "out")
    assert report["frames"] >= EXCERPT / 5 // uep.frame_length("broadcast-2") - 1
    assert "only the first 2.621 s" in uep.scan(late, sample_rate=SLOW, duration=2).summary


def test_a_scan_of_all_of_a_recording_names_no_limit(tmp_path):
    recorded(tmp_path / "x.cf32", np.zeros(EXCERPT))
    assert "first" not in uep.scan(tmp_path / "x.cf32", sample_rate=SLOW).summary


def test_a_loud_moment_does_not_blind_the_search():
    air = ours(EXCERPT, 400e3, -500e3, 10) + noise(EXCERPT)
    air[100_000:105_000] += 300 * noise(5000, 2)
    assert surveyed(air) == [400e3]


@pytest.mark.parametrize("seed", range(3))
def test_the_widest_rolloff_is_found(seed):
    assert surveyed(ours(1 << 18, 500e3, 0, 20, rolloff=1) + noise(1 << 18, seed)) == [500e3]


def test_the_finder_keeps_each_tag_on_its_sample():
    air = (ours(EXCERPT, 400e3, 0, 20) + noise(EXCERPT)).astype(np.complex64)
    mark = gr.tag_utils.python_to_tag((400_000, pmt.intern("mark"), pmt.PMT_T, pmt.PMT_F))
    sink, graph = blocks.vector_sink_c(), gr.top_block()
    graph.connect(blocks.vector_source_c(air, tags=[mark]), uep.signal_finder(SLOW), sink)
    graph.run()
    assert [(str(tag.key), tag.offset) for tag in sink.tags()] == [("tuning", 0), ("mark", 400_000)]


def wait_until_there(path):
    deadline = time.monotonic() + 60
    while not path.exists():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.realtime
def test_reconnect_waits_for_a_lost_radio_and_goes_on_counting(virtual, tmp_path):
    radio, out = ["--device", virtual, "--freq", "915M", *RATES], tmp_path / "out"
    (file := tmp_path / "later").write_text("sent after the loss")
    with listening(f"{virtual},unplug_after=2", out, *RATES, "--reconnect") as receiver:
        assert "unplugged?" in wait_for(receiver, "waiting to reconnect")
        with started("tx", "broadcast-2", file, *radio, "--repeat", 0):
            wait_for(receiver, "the radio is back")
            wait_until_there(out / "layer1/later")
        wait_for(receiver, "waiting to reconnect")
        receiver.terminate()
        report = report_of(receiver)
    assert report["radio"]["reconnections"] >= 1
    assert report["radio"]["samples"] > 1.5 * 2 * 2e6


def test_a_beacon_needs_only_its_call_sign(tmp_path):
    beacon = ["tx", "broadcast-2", "--callsign", "N0CALL", "--to", tmp_path / "x.sigmf", *RATES]
    assert "add --duration" in run_uep(*beacon, status=2).stderr
    assert "before everything" not in run_uep(*beacon, "--duration", 0.3, timeout=60).stderr
    assert uep_json("rx", "--from", tmp_path / "x.sigmf", "--out", tmp_path)["callsign"] == "N0CALL"
