"""`uep tx --to` and `uep rx --from`."""

import json
import os
import resource
import subprocess

import numpy as np
import pytest
from command_line import refusal, run_uep, uep_json
from PIL import Image
from scipy.io import wavfile
from stations import RATES, SCHEME, arrived, make_files, report_of, seconds_to_stop, started


@pytest.fixture(scope="module")
def capture(tmp_path_factory):
    """Three files, and their signal as pairs of floats."""
    folder = tmp_path_factory.mktemp("capture")
    files = make_files(folder)
    report = uep_json("tx", SCHEME, *files, "--to", folder / "x.cf32", *RATES)
    pairs = np.fromfile(folder / "x.cf32", np.float32).reshape(-1, 2)
    assert report["samples"] == len(pairs)
    assert np.abs(pairs).max() <= 1
    return files, pairs


def receive(path, out, *options):
    return uep_json("rx", "--from", path, "--out", out, *options)


@pytest.mark.parametrize(
    ("suffix", "dtype", "scale", "zero"),
    [("ci16", "<i2", 2047, 0), ("ci8", "i1", 127, 0), ("cu8", "u1", 127, 127.4)],
)
def test_one_capture_in_each_format(tmp_path, capture, suffix, dtype, scale, zero):
    files, pairs = capture
    np.round(pairs * scale + zero).astype(dtype).tofile(tmp_path / f"x.{suffix}")
    report = receive(tmp_path / f"x.{suffix}", tmp_path, *RATES)
    assert all(layer["complete"] for layer in report["layers"])
    assert all(arrived(files, tmp_path))


def test_a_wav_from_an_sdr_program_with_the_signal_off_centre(tmp_path, capture):
    files, pairs = capture
    moved = (pairs @ [1, 1j]) * np.exp(-2j * np.pi * 0.3 * np.arange(len(pairs))) + 0.05
    wavfile.write(
        tmp_path / "x.wav", 2_000_000, (moved.view(float).reshape(-1, 2) * 30000).astype("i2")
    )
    receive(tmp_path / "x.wav", tmp_path, "--symbol-rate", "500 kBd", "--offset", "-600k")
    assert all(arrived(files, tmp_path))


def test_a_picture_through_sigmf_needs_no_rates(tmp_path):
    Image.radial_gradient("L").save(tmp_path / "p.png")
    options = [
        "--symbol-rate",
        "1M",
        "--sample-rate",
        "2.4M",
        "--offset",
        "100k",
        "--rolloff",
        0.35,
    ]
    run_uep(
        "tx", SCHEME, "--picture", tmp_path / "p.png", "--to", tmp_path / "x.sigmf-meta", *options
    )
    (picture,) = receive(tmp_path / "x.sigmf-data", tmp_path / "out")["pictures"]
    assert picture["layers"] == 3
    sent, got = (
        np.asarray(Image.open(p).convert("L"), float) for p in (tmp_path / "p.png", picture["path"])
    )
    assert np.abs(sent - got).mean() < 3


def test_a_stream_and_a_file_through_a_pipeline(tmp_path):
    stream, file = make_files(tmp_path, (3000, 20000))
    options = ["--format", "ci8", *RATES]
    with (
        stream.open("rb") as given,
        started("tx", SCHEME, "-", file, "--to", "-", *options, stdin=given) as sender,
    ):
        result = run_uep(
            "rx",
            "--from",
            "-",
            "--out",
            tmp_path,
            "--stream",
            "1=-",
            *options,
            stdin=sender.stdout,
            text=False,
        )
        assert sender.wait() == 0
    assert result.stdout == stream.read_bytes()
    assert arrived([stream, file], tmp_path)[1]


@pytest.mark.parametrize(
    ("dtype", "name", "truth"), [(">i2", "x.ci16", "ci16_be"), ("i1", "x.cu8", "ci8")]
)
def test_the_true_format_of_a_misnamed_recording_is_named(tmp_path, capture, dtype, name, truth):
    (capture[1] * np.iinfo(dtype).max).astype(dtype).tofile(tmp_path / name)
    result = run_uep("rx", "--from", tmp_path / name, "--out", tmp_path, *RATES, status=2)
    assert f"give --format {truth}" in result.stderr


def test_a_duration_that_cuts_the_last_frame_is_reported_despite_announcements(tmp_path):
    sending = ["tx", SCHEME, *make_files(tmp_path), "--to", tmp_path / "x.sigmf", *RATES]
    sending += ["--callsign", "N0CALL"]
    seconds = uep_json(*sending)["samples"] / 2e6
    assert "before everything" in run_uep(*sending, "--duration", seconds - 0.005).stderr
    assert "before everything" not in run_uep(*sending, "--duration", seconds + 0.005).stderr


def test_a_recording_cut_short_gives_the_files_that_it_holds(tmp_path):
    files = make_files(tmp_path, (30, 30000))
    run_uep("tx", SCHEME, *files, "--to", tmp_path / "x.sigmf", *RATES)
    os.truncate(tmp_path / "x.sigmf", (tmp_path / "x.sigmf").stat().st_size // 2 + 1)
    result = run_uep("rx", "--from", tmp_path / "x.sigmf", "--out", tmp_path)
    assert "cut short" in result.stderr
    assert arrived(files, tmp_path) == [True, False]


def test_a_closed_pipe_ends_the_transmitter(capture):
    with started("tx", SCHEME, *capture[0], "--to", "-", "--repeat", 0, *RATES) as sender:
        sender.stdout.buffer.read(1000)
        sender.stdout.close()
        assert "closed the pipe" in sender.stderr.read()
        assert sender.wait() == 1


def test_ctrl_c_ends_both_ends_of_a_stalled_pipe(tmp_path, capture):
    files, pairs = capture
    with started("tx", SCHEME, *files, "--to", "-", "--repeat", 0, *RATES) as sender:
        sender.stdout.buffer.read(1000)
        assert seconds_to_stop(sender) < 2
        assert sender.returncode == 0
    options = ["--from", "-", "--out", tmp_path, "--json", *RATES]
    with started("rx", *options, stdin=subprocess.PIPE) as receiver:
        receiver.stdin.buffer.write(pairs.tobytes())
        assert seconds_to_stop(receiver) < 2
        assert report_of(receiver)["interrupted"]


def test_a_disk_that_fills_while_recording_keeps_what_was_finished(tmp_path, capture):
    files, pairs = capture
    np.tile(pairs, (12, 1)).tofile(tmp_path / "x.cf32")
    room = 8 * pairs.nbytes
    result = run_uep(
        "rx",
        "--from",
        tmp_path / "x.cf32",
        "--out",
        tmp_path,
        *RATES,
        "--record",
        tmp_path / "y.sigmf-meta",
        "--json",
        status=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )
    assert "cannot write" in result.stderr
    assert json.loads(result.stdout)["frames"] > 0
    assert all(arrived(files, tmp_path))
    assert (tmp_path / "y.sigmf-data").read_bytes() == pairs.tobytes() * 8


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("tx psk8-block a.cf32 --symbol-rate 1M --sample-rate 2M", "either --device or --to"),
        ("tx psk8-block a.cf32 --to x.cf32 --symbol-rate 1M", "and --sample-rate"),
        ("tx psk8-block a.cf32 --to x.cf32 --symbol-rate 1,5M", "a comma"),
        ("tx psk8-block a.cf32 --to x.cf32 --repeat 0", "fill the disk"),
        ("tx psk8-block a.cf32 --to - --json", "both need standard output"),
        ("tx psk8-block a.cf32 --to a.cf32 --symbol-rate 1M --sample-rate 2M", "own input"),
        ("tx psk8-block none --to a.cf32 --symbol-rate 1M --sample-rate 2M", "none"),
        ("rx --from a.cf32 --out o --record a.cf32 --symbol-rate 1M --sample-rate 2M", "own input"),
        ("rx --from - --out o", "--sample-rate is needed"),
        ("rx --from a.cf32 --out o --gain 3", "applies to a radio"),
    ],
)
def test_wrong_usage_is_refused_and_nothing_is_lost(tmp_path, arguments, message):
    (tmp_path / "a.cf32").write_text("precious")
    assert message in refusal(*arguments.split(), cwd=tmp_path, input="")
    assert (tmp_path / "a.cf32").read_text() == "precious"
