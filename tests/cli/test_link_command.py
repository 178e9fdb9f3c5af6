"""`uep link`, as a user runs it."""

import os
import pty
import signal
import subprocess
import time

import pytest
from command_line import UEP, refusal, run_uep, uep_json
from packet_format import files_in, random_bytes

NAMES = ["a.bin", "b b [red].bin", "ç.bin"]


@pytest.fixture(autouse=True)
def sent(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for number, name in enumerate(NAMES, 1):
        (tmp_path / name).write_bytes(random_bytes(5000 * number, number))
    return {f"layer{n}/{name}": (tmp_path / name).read_bytes() for n, name in enumerate(NAMES, 1)}


def test_at_20_db_all_three_files_are_identical(tmp_path, sent):
    report = uep_json("link", "psk8-block", *NAMES, "--esn0", 20, "--out", "out")
    assert files_in(tmp_path / "out") == sent
    assert [(x["complete"], x["packets_lost"]) for x in report["layers"]] == [(True, 0)] * 3
    assert [x["packets_ok"] for x in report["layers"]] == [report["frames"] * n for n in (2, 3, 4)]
    assert report["esn0_db"] == pytest.approx(20, abs=0.5)


def test_at_6_db_the_first_is_identical_and_the_others_are_plainly_lost(tmp_path, sent):
    output = run_uep("link", "psk8-block", *NAMES, "--esn0", 6, "--out", "out").stdout
    assert files_in(tmp_path / "out") == {"layer1/a.bin": sent["layer1/a.bin"]}
    assert "a.bin complete" in output
    assert "b b [red].bin was lost" in output
    assert "ç.bin was lost" in output


def test_a_noiseless_link_takes_a_name_that_is_not_utf_8(tmp_path):
    name = os.fsdecode(b"caf\xe9\x1b[1m")
    (tmp_path / name).write_bytes(b"data")
    assert uep_json("link", "psk8-block", name, "--esn0", "inf", "--out", "out")["complete"]
    assert files_in(tmp_path / "out") == {"layer1/caf__[1m": b"data"}


def test_with_no_lock_every_packet_sent_is_counted_lost():
    report = uep_json("link", "psk8-block", "a.bin", "--esn0", -25, "--out", "out")
    assert [(x["packets_ok"], x["packets_lost"]) for x in report["layers"]] == [
        (0, 20),
        (0, 30),
        (0, 40),
    ]
    assert not report["complete"]


def test_a_seed_repeats_the_result_and_more_passes_complete_a_marginal_layer():
    def layers(*more):
        arguments = ("psk8-block", "", NAMES[1], "--esn0", 8.5, "--out", "out", *more)
        return uep_json("link", *arguments, "--carrier-offset", 0.1, "--clock-offset", 50)["layers"]

    once = layers("--seed", 1)
    assert once == layers("--seed", 1) != layers("--seed", 2)
    assert once[1]["packets_ok"] > 0
    assert not once[1]["complete"]
    assert layers("--repeat", 12)[1]["complete"]


def test_standard_input_reaches_standard_output_unchanged():
    data = random_bytes(30_000)
    arguments = ("link", "psk8-block", "-", "--esn0", 10, "--stream", "1=-")
    result = run_uep(*arguments, input=data, text=False)
    assert result.stdout == data
    assert b"stream of 30.0 kB, ended" in result.stderr


def test_a_stream_with_no_pipe_is_saved_without_replacing_an_earlier_one(tmp_path):
    for text in ("first", "second"):
        run_uep("link", "psk8-block", "-", "--esn0", 10, "--out", "out", input=text)
    assert files_in(tmp_path / "out") == {"layer1.stream": b"first", "layer1-2.stream": b"second"}


def test_a_closed_pipe_ends_with_a_message():
    reader, writer = os.pipe()
    os.close(reader)
    arguments = ("link", "psk8-block", "/dev/zero", "--esn0", 10, "--stream", "1=-")
    result = run_uep(*arguments, status=1, capture_output=False, stdout=writer, stderr=-1)
    os.close(writer)
    assert (
        result.stderr == "uep: cannot write the stream of layer 1: its reader has closed the pipe\n"
    )


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_when_killed_finished_files_are_whole_and_no_other_is_seen(tmp_path, sent, number):
    with (tmp_path / "large").open("wb") as large:
        large.truncate(50_000_000)
    command = [UEP, "link", "psk8-block", "a.bin", "large", "--esn0", "20", "--out", "out"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        while not (tmp_path / "out/layer1/a.bin").exists():
            assert process.poll() is None
            time.sleep(0.02)
        time.sleep(0.3)
        process.send_signal(number)
        assert process.wait(30) != 0
    visible = {name: data for name, data in files_in(tmp_path / "out").items() if name[0] != "."}
    assert visible == {"layer1/a.bin": sent["layer1/a.bin"]}


def test_a_terminal_shows_each_layer_live_with_names_as_plain_text():
    screen, terminal = pty.openpty()
    command = [UEP, "link", "psk8-block", "/dev/zero", NAMES[1], "--esn0", "12", "--out", "out"]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    shown = b""
    with subprocess.Popen(command, stderr=terminal, env=environment) as process:
        os.close(terminal)
        while b"b b [red].bin complete" not in shown or b"locked: Es/N0" not in shown:
            shown += os.read(screen, 65536)
        process.kill()
    os.close(screen)
    assert b"########## 100%" in shown


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.bin"], "cannot read missing.bin: No such file"),
        (["a.bin"] * 4, "4 files, but psk8-block has only 3 layers"),
        ([], "nothing to send"),
        (["-", "-"], "only one layer"),
        (["a.bin", "--picture", "a.bin"], "not both"),
        (["--picture", "a.bin"], "a.bin is not a picture"),
        (["a.bin", "--out", "a.bin/out"], "cannot create the folder"),
        (["a.bin", "--stream", "4=x"], "the layers are 1 to 3"),
        (["a.bin", "--stream", "1=./a.bin"], "own input"),
        (["a.bin", "--stream", "x"], "LAYER=PATH"),
        (["a.bin", "--max-size", "lots"], "not a size"),
        (["a.bin", "--esn0", "nan"], "Es/N0"),
    ],
)
def test_wrong_input_gets_one_line_and_writes_nothing(tmp_path, arguments, cause):
    assert cause in refusal("link", "psk8-block", "--esn0", 10, "--out", "out", *arguments)
    assert not (tmp_path / "out").exists()
