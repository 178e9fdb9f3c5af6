"""Slips on the command line lose no file, and are not answered with something untrue."""

import json
import subprocess
from pathlib import Path

import pytest
from command_line import UEP, refusal, run_uep, uep_json
from gnuradio import uep
from gnuradio.uep.station.reception import has_all
from stations import RATES, SCHEME, arrived, make_files, started

LINK = ["link", SCHEME, "--esn0", 20]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mistakes")
    make_files(folder)
    (folder / "my.toml").write_text(run_uep("info", SCHEME, "--toml").stdout)
    run_uep("tx", SCHEME, "a.txt", "--to", "x.sigmf-meta", *RATES, cwd=folder)
    return folder


@pytest.fixture(autouse=True)
def _in_folder(folder, monkeypatch):
    monkeypatch.chdir(folder)


def contents():
    return {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["rx", "--from", "x.sigmf-meta", "--stream", "1=x.sigmf-data"], "own input"),
        (["rx", "--from", "x.sigmf-data", "--stream", "1=./x.sigmf-meta"], "own input"),
        (["rx", "--from", "x", "--scheme", "my.toml", "--stream", "1=my.toml"], "own input"),
        (["rx", "--from", "x", "--stream", "1=y.cf32", "--record", "./y.cf32"], "two outputs"),
        (["rx", "--from", "x", "--stream", "1=c.bin", "--record", "y.what"], "its format"),
        (["tx", "my.toml", "a.txt", "--to", "my.toml", "--format", "ci8", *RATES], "own input"),
        ([*LINK, "a.txt", "--stream", "1=c.bin"], "carries no stream"),
        ([*LINK, "-", "a.txt", "--stream", "1=c.bin"], "layer 2 carries has nowhere to go"),
        ([*LINK, "a.txt", "--picture-bytes", "5k", "--out", "out"], "needs --picture"),
        ([*LINK, "/proc/version", "--out", "out"], "does not tell its size"),
    ],
)
def test_refused_before_any_file_is_touched(arguments, cause):
    before = contents()
    assert cause in refusal(*arguments, input="")
    assert contents() == before


def test_a_file_on_standard_input_is_an_input_too():
    before = contents()
    with Path("c.bin").open("rb") as file:
        assert "own input" in refusal(*LINK, "-", "--stream", "1=c.bin", stdin=file)
    assert contents() == before


def test_a_wrong_symbol_rate_is_not_blamed_on_a_wav_header(tmp_path):
    run_uep("tx", SCHEME, "a.txt", "--to", tmp_path / "x.wav", *RATES)
    result = run_uep("rx", "--from", tmp_path / "x.wav", "--symbol-rate", "250k", "--out", tmp_path)
    assert "--symbol-rate 500k" in result.stderr
    assert "--format" not in result.stderr


def test_a_wrong_scheme_is_not_blamed_on_the_rates(tmp_path):
    result = run_uep("rx", "--from", "x", "--scheme", "qam16-block", "--out", tmp_path)
    assert "no scheme if it is a preset" in result.stdout
    assert "check the rates" not in result.stderr


def test_a_scheme_file_does_not_keep_the_presets_out(tmp_path):
    (tmp_path / "my.toml").write_text(uep.load_scheme("ldm").to_toml())
    report = uep_json("rx", "--from", "x", "--scheme", tmp_path / "my.toml", "--out", tmp_path)
    assert (report["scheme"], report["complete"]) == (SCHEME, True)


def test_a_stream_that_never_came_is_explained(tmp_path):
    result = run_uep("rx", "--from", "x", "--stream", f"1={tmp_path}/stream")
    assert "layer 1 carried no byte stream" in result.stderr


def test_a_file_over_the_limit_is_refused_rather_than_lost(tmp_path):
    result = run_uep(*LINK, "c.bin", "--max-size", 100, "--out", tmp_path)
    assert "c.bin was refused" in result.stdout


def test_a_duration_counts_only_the_frames_that_fit(tmp_path):
    signal = tmp_path / "x.sigmf"
    sent = run_uep("tx", SCHEME, "c.bin", "--to", signal, *RATES, "--duration", 0.08, "--json")
    assert "before everything was sent" in sent.stderr
    heard = uep_json("rx", "--from", signal, "--out", tmp_path)
    assert json.loads(sent.stdout)["frames"] == heard["frames"] == 2


def test_an_idle_layer_does_not_keep_the_receiver_waiting(tmp_path):
    with started("tx", SCHEME, "a.txt", "", "c.bin", "--to", "-", *RATES, "--repeat", 0) as endless:
        options = ["--from", "-", *RATES, "--out", tmp_path, "--until-layer", 3]
        run_uep("rx", *options, stdin=endless.stdout, timeout=120)
    assert arrived([Path("a.txt"), Path("a.txt"), Path("c.bin")], tmp_path) == [True, False, True]


@pytest.mark.parametrize(("files", "last"), [(["a.txt"], 2), (["", "a.txt"], 1)])
def test_the_last_layer_to_wait_for_may_be_idle_too(tmp_path, files, last):
    with started("tx", SCHEME, *files, "--to", "-", *RATES, "--repeat", 0) as endless:
        options = ["--from", "-", *RATES, "--out", tmp_path, "--until-layer", last]
        report = uep_json("rx", *options, stdin=endless.stdout, timeout=120)
    assert [layer["complete"] for layer in report["layers"][:last]] == [True, False][-last:]


def test_a_stream_that_has_not_begun_is_waited_for():
    idle, done = (
        uep.LayerStatus(2, 5),
        uep.LayerStatus(1, 5, files=(uep.FileStatus("a", 1, 1, True),)),
    )
    assert has_all(uep.Status(layers=(done, idle)), 2, [])
    assert not has_all(uep.Status(layers=(done, idle)), 2, [2])
    assert not has_all(uep.Status(layers=(idle, idle)), 2, [])
    assert not has_all(uep.Status(), 2, [2])


def test_closed_standard_streams_count_as_empty(tmp_path):
    arguments = map(str, [*LINK, "a.txt", "-", "--out", tmp_path])
    subprocess.run(
        ["sh", "-c", '"$@" <&- >&- 2>&-', "sh", UEP, *arguments], check=True, timeout=120
    )
    assert arrived([Path("a.txt")], tmp_path) == [True]
