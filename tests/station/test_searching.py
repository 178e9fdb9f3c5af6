"""`uep scan`, and `uep rx` when it is not told where the signal is."""

import json
import os
import subprocess
import sys
import threading
from signal import SIGINT, SIGTERM
from types import SimpleNamespace

import numpy as np
import pytest
from command_line import run_uep, uep_json
from gnuradio import blocks, gr, uep
from gnuradio.uep._stopping import ExpendableThread
from gnuradio.uep.search import controller
from gnuradio.uep.search.survey import survey
from gnuradio.uep.station.background_search import BackgroundSearch
from gnuradio.uep.station.front_end import FrontEnd
from PIL import Image
from search.bands import RATE, neighbour, noise, ours
from stations import RATES, SCHEME, arrived, make_files, report_of, started, wait_for


def test_scan_lists_and_draws_each_signal(tmp_path):
    count, name = 1_000_000, "gqrx_20260101_120000_915000000_2000000_fc.raw"
    air = ours(count, 250e3, -500e3, 20) + ours(count, 400e3, 100e3, 5, waveform="ofdm")
    air += noise(count) + neighbour(count, 100e3, 700e3, 15)
    (air / 100).astype(np.complex64).tofile(tmp_path / name)
    report = uep_json("scan", "--from", name, "--plot", "band.png", cwd=tmp_path)
    keys = ("frequency", "symbol_rate", "waveform", "layers")
    assert [[signal[key] for key in keys] for signal in report["signals"]] == [
        [914.5e6, 250e3, "single", [1, 2]],
        [915.1e6, 400e3, "ofdm", [1]],
    ]
    assert [signal["esn0_db"] for signal in report["signals"]] == pytest.approx([20, 5], abs=1)
    assert len(report["others"]) == 1
    assert Image.open(tmp_path / "band.png").width > 1000


@pytest.mark.parametrize("given", [[], ["--symbol-rate", "250k"], ["--symbol-rate", "400k"]])
def test_rx_finds_what_it_was_not_told_or_was_told_wrongly(tmp_path, given):
    files, signal = make_files(tmp_path, (3000, 9000, 9000)), tmp_path / "x.ci16"
    rate = ["--sample-rate", "2M"]
    run_uep(
        "tx", SCHEME, *files, "--to", signal, *rate, "--symbol-rate", "400k", "--offset", "-430k"
    )
    result = run_uep("rx", "--from", signal, *rate, *given, "--out", tmp_path / "out")
    assert "--offset -430k --symbol-rate 400k" in result.stderr
    assert all(arrived(files, tmp_path / "out"))


@pytest.mark.parametrize("given", [["--scheme", "broadcast-2"], ["--symbol-rate", "250k"]])
def test_rx_takes_the_signal_that_matches_what_was_given(tmp_path, given):
    stronger, band = tmp_path / "stronger.cf32", tmp_path / "band.cf32"
    signal = ["--sample-rate", "2M", "--symbol-rate", "400k", "--offset", "500k", "--repeat", 0]
    run_uep("tx", SCHEME, *make_files(tmp_path), "--to", stronger, *signal, "--duration", 0.4)
    air = np.fromfile(stronger, np.complex64)
    air += (ours(len(air), 250e3, -500e3, 10) + noise(len(air))) / 100
    air.tofile(band)
    report = uep_json("rx", "--from", band, "--sample-rate", "2M", *given, "--out", tmp_path)
    assert (report["scheme"], report["symbol_rate"]) == ("broadcast-2", 250e3)


@pytest.mark.parametrize(("offset", "rate"), [("100k", 50e3), ("-100k", 40e3), ("-20k", 40e3)])
def test_rx_looks_past_an_earlier_signal_for_one_at_the_offset(tmp_path, offset, rate):
    count, band = 1 << 20, tmp_path / "band.cf32"  # at 400 kS/s, which is a fifth of RATE
    air = np.concatenate([ours(count, 200e3, -500e3, 20), ours(count, 250e3, 500e3, 20)])
    ((air + noise(2 * count)) / 100).astype(np.complex64).tofile(band)
    options = ["--from", band, "--sample-rate", "400k", "--offset", offset, "--out", tmp_path]
    assert uep_json("rx", *options)["symbol_rate"] == rate


def test_a_clean_signals_sidelobes_are_not_other_signals(tmp_path):
    clean, rates = tmp_path / "clean.cf32", ["--sample-rate", "1M", "--symbol-rate", "400k"]
    run_uep("tx", SCHEME, *make_files(tmp_path), "--to", clean, *rates)
    found = uep.scan(clean, sample_rate=1e6)
    assert (len(found.signals), found.others) == (1, [])


@pytest.mark.parametrize("cause", [SIGINT, SIGTERM])
def test_a_search_that_is_stopped_ends_with_a_report(virtual, tmp_path, cause):
    radio = ["--device", virtual, "--freq", "915M", "--sample-rate", "1M"]
    with started("rx", *radio, "--out", tmp_path, "--json") as receiver:
        wait_for(receiver, "only noise")
        receiver.send_signal(cause)
        assert report_of(receiver)["interrupted"]


@pytest.mark.realtime
def test_rx_on_a_radio_needs_only_a_frequency_and_says_what_else_is_there(tmp_path, rig):
    files, signal = make_files(tmp_path), ["--symbol-rate", "300k", "--sample-rate", "2M"]
    options = ["--device", rig.add("b200"), "--freq", "915.4M", *signal, "--repeat", 0]
    with started("tx", SCHEME, *files, *options) as sender:
        wait_for(sender, "transmitting on")
        radio = ["--device", rig.add("real-rtlsdr"), "--freq", "915M", "--out", tmp_path / "out"]
        result = run_uep("rx", *radio, "--until-layer", 3, env=rig.env)
        assert "--freq 915.4M --symbol-rate 300k" in result.stderr
        assert all(arrived(files, tmp_path / "out"))
        wrong = ["--symbol-rate", "500k", "--sample-rate", "2M", "--offset", 0, "--duration", 90]
        with started("rx", *radio, *wrong, env=rig.env) as receiver:
            wait_for(receiver, "--freq 915.4M --symbol-rate 300k")


def test_rx_searches_a_pipe_and_loses_none_of_it(tmp_path):
    files, rate = make_files(tmp_path, (3000, 9000, 9000)), ["--sample-rate", "2M"]
    signal = ["--symbol-rate", "400k", "--offset", "-430k", "--format", "cu8"]
    piped = run_uep("tx", SCHEME, *files, "--to", "-", *rate, *signal, text=False).stdout
    options = ["--from", "-", *rate, "--offset", "-200k", "--out", tmp_path / "out"]
    result = run_uep("rx", *options, input=piped, text=False)
    assert b"--offset -430k --symbol-rate 400k" in result.stderr
    assert all(arrived(files, tmp_path / "out"))


def test_a_pipe_of_noise_is_reported_as_such(tmp_path):
    options = ["--from", "-", "--format", "cf32", "--sample-rate", "2M", "--out", tmp_path]
    result = run_uep("rx", *options, input=noise(300_000).tobytes(), text=False, status=1)
    assert b"only noise" in result.stderr
    assert b"no signal was found" in result.stderr


def test_each_capture_of_a_retuned_recording_is_searched(tmp_path):
    count, meta = 600_000, tmp_path / "x.sigmf-meta"
    parts = {433e6: 0, 868e6: ours(count, 250e3, 300e3, 20), 915e6: ours(count, 400e3, -500e3, 10)}
    air = np.concatenate([part + noise(count) for part in parts.values()])
    (air / 100).astype(np.complex64).tofile(meta.with_suffix(".sigmf-data"))
    captures = [{"core:sample_start": i * count, "core:frequency": f} for i, f in enumerate(parts)]
    overall = {"core:datatype": "cf32_le", "core:sample_rate": RATE}
    meta.write_text(json.dumps({"global": overall, "captures": captures}))

    found = [(each.frequency, each.symbol_rate) for each in uep.scan(meta).signals]
    assert found == [(868.3e6, 250e3), (914.5e6, 400e3)]
    result = run_uep("rx", "--from", meta, "--freq", "915M", "--out", tmp_path, "--json")
    assert "--freq 914.5M --symbol-rate 400k" in result.stderr
    assert json.loads(result.stdout)["frames"] >= count / 5 // uep.frame_length("broadcast-2") - 1


LOST = SimpleNamespace(sync={"frames": 50, "locked": False}, layers=())


@pytest.fixture
def background(monkeypatch):
    """A search beside a flowgraph whose receiver has lost its signal, and what it says."""
    monkeypatch.setattr(BackgroundSearch, "FIRST_WAIT_SECONDS", 0)
    rate, count, said = RATE / 10, 1 << 19, []
    air = (ours(count, 400e3, -500e3, 20) + noise(count)) / 100
    search, graph = BackgroundSearch(rate, 915e6, 0, said.append), gr.top_block()
    pace = blocks.throttle(gr.sizeof_gr_complex, RATE)
    graph.connect(blocks.vector_source_c(air, repeat=True), pace, *search.blocks)
    graph.start()
    search.update(LOST)  # its frames are new to the search
    assert not ExpendableThread.any_alive()
    yield search, said
    search.cancel()
    graph.stop()
    graph.wait()
    wait_for_searches()


def wait_for_searches():
    for thread in threading.enumerate():
        if isinstance(thread, ExpendableThread):
            thread.join()


def test_a_background_search_begins_once_frames_have_stopped_coming(background):
    search, said = background
    search.update(LOST)
    wait_for_searches()
    (line,) = said
    assert line.endswith("frequency=914950000, symbol_rate=40000")
    search.update(LOST)
    assert not ExpendableThread.any_alive()


def test_a_background_search_gives_way_to_the_receiver(background, monkeypatch):
    (search, said), steps = background, []

    def survey_while_the_signal_returns(excerpt, centre):
        search.update(SimpleNamespace(sync={"frames": 50, "locked": True}, layers=()))
        return survey(excerpt, centre)

    monkeypatch.setattr(os, "nice", lambda step: steps.append((threading.current_thread(), step)))
    monkeypatch.setattr(controller, "survey", survey_while_the_signal_returns)
    search.update(LOST)
    wait_for_searches()
    assert said == []
    assert [(type(thread), step > 0) for thread, step in steps] == [(ExpendableThread, True)]


def test_a_background_search_that_fails_says_so(background, monkeypatch):
    search, said = background
    monkeypatch.setattr(controller, "survey", lambda *_: 1 / 0)
    search.update(LOST)
    wait_for_searches()
    assert "has failed: ZeroDivisionError" in said[0]


def test_rx_ends_with_its_report_though_a_background_search_is_stuck(virtual, tmp_path):
    program = (
        "import sys, threading; from gnuradio.uep import cli, search; "
        "import gnuradio.uep.search.controller; "
        "search.controller.survey = "
        "lambda *_: (print('stuck', file=sys.stderr), threading.Event().wait()); cli.main()"
    )
    options = ["--device", virtual, "--freq", "915M", *RATES, "--out", tmp_path, "--json"]
    options += ["--duration", "120"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", program, "rx", *options], **pipes) as receiver:
        try:
            wait_for(receiver, "stuck")
            receiver.send_signal(SIGINT)
            assert report_of(receiver)["interrupted"]
        finally:
            receiver.kill()


def test_rx_does_not_load_the_search_when_it_is_told_everything(tmp_path):
    run_uep("tx", SCHEME, *make_files(tmp_path), "--to", tmp_path / "x.cf32", *RATES)
    options = ["--from", tmp_path / "x.cf32", *RATES, "--out", tmp_path / "out"]
    imports = run_uep("rx", *options, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "uep.station.reception" in imports
    assert "uep.search.survey" not in imports
    assert "scipy.signal" not in imports


def test_a_fifo_under_a_tilde_is_not_taken_for_a_stored_recording(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    os.mkfifo(tmp_path / "fifo")
    assert [FrontEnd(path=path).is_stored for path in ("~/fifo", "~/file")] == [False, True]
