import json
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from command_line import UEP
from gnuradio import uep
from gnuradio.uep.simulation import load_simulation, simulate

VERSION_1 = Path(__file__).parents[1] / "data/simulation-v1.json"
RUN = {"ebn0_db": [8, 8.5], "errors": 30, "max_symbols": 500_000, "workers": 2}


@pytest.mark.parametrize("calls", [1, 4, 9])
def test_an_interrupted_run_resumes_to_the_same_counts(tmp_path, calls):
    path, seen = tmp_path / "run.json", []

    def interrupt(point, fraction):
        seen.append(fraction)
        if len(seen) == calls:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        simulate("psk8-hybrid1", **RUN, result_file=path, progress=interrupt)
    assert load_simulation(path).points[0].layer(1).symbols > 0
    resumed = simulate("psk8-hybrid1", **RUN, result_file=path)
    assert resumed == simulate("psk8-hybrid1", **RUN) == load_simulation(path)
    assert simulate("psk8-hybrid1", **RUN, result_file=path, progress=pytest.fail) == resumed


def test_a_finished_run_can_be_extended(tmp_path):
    path = tmp_path / "run.json"
    short = {"ebn0_db": [8, 20], "errors": 5, "max_symbols": 50_000, "layers": [1, 3]}
    simulate("psk8-hybrid1", **short, result_file=path)
    assert simulate("psk8-hybrid1", **RUN, result_file=path) == simulate("psk8-hybrid1", **RUN)
    assert [point.ebn0_db for point in load_simulation(path).points] == [8, 8.5, 20]


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_command_leaves_counts_that_hold(tmp_path, ending):
    path = tmp_path / "run.json"
    arguments = "ber psk8-block --ebn0 14 --layer 3 --errors 1e9 --max-symbols 1e15 --workers 1"
    process = subprocess.Popen(
        [UEP, *arguments.split(), "--out", path],
        stderr=subprocess.PIPE,
        # A shell's background jobs inherit an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        while not (path.exists() and load_simulation(path).points):
            assert process.poll() is None
            time.sleep(0.05)
        process.send_signal(ending)
        message = process.communicate(timeout=60)[1].decode()
    finally:
        process.kill()
    assert ("continues from" in message) == (ending == signal.SIGINT)
    kept = load_simulation(path).points[0].layer(3)
    again = simulate("psk8-block", ebn0_db=14, layers=[3], errors=10**9, max_symbols=kept.symbols)
    assert again.points[0].layer(3) == kept


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_version_1_is_read_and_continued(tmp_path, encoding):
    path = tmp_path / "old.json"
    path.write_text(VERSION_1.read_text(), encoding=encoding, newline="\r\n")
    stored = load_simulation(path)
    assert (stored.scheme, stored.seed, stored.layers) == ("psk8-block", 7, [1, 2, 3])
    for layer in json.loads(VERSION_1.read_text())["points"][0]["layers"]:
        counts = stored.points[0].layer(layer["layer"])
        assert (counts.ber, counts.wer) == (layer["ber"], layer["wer"])
        assert counts.ber_interval == pytest.approx(layer["ber_interval"])

    options = {"ebn0_db": 12, "seed": 7, "errors": 200, "max_symbols": 1e6}
    continued = simulate("psk8-block", **options, result_file=path)
    assert continued == simulate("psk8-block", **options)
    assert continued.points[0].layer(3).words > stored.points[0].layer(3).words


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"scheme": "psk8-hybrid1"}, "another scheme"),
        ({"seed": 8}, "another seed"),
        ({"metric": "max-log", "fading": "rayleigh"}, "another metric and channel"),
    ],
)
def test_another_run_s_file_is_left_alone(tmp_path, change, cause):
    path = Path(shutil.copy(VERSION_1, tmp_path))
    with pytest.raises(uep.InputError, match=cause):
        simulate(**{"scheme": "psk8-block", "seed": 7} | change, ebn0_db=12, result_file=path)
    assert path.read_bytes() == VERSION_1.read_bytes()


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[:300], "not JSON"),
        (lambda text: "[1]", "no result file"),
        (lambda text: text.replace('"version": 1', '"version": 4'), "version 4"),
        (lambda text: text.replace('"words":', '"wards":'), '"words" is missing'),
        (lambda text: text.replace('"bits": ', '"bits": -'), "impossible"),
        (lambda text: text.replace('"seed": 7', '"seed": "7"'), '"seed" cannot be'),
    ],
)
def test_a_damaged_file_is_named_and_kept(tmp_path, damage, cause):
    path, text = tmp_path / "run.json", damage(VERSION_1.read_text())
    path.write_text(text)
    with pytest.raises(uep.InputError, match=cause):
        simulate("psk8-block", ebn0_db=12, seed=7, result_file=path)
    assert path.read_text() == text


def test_an_unwritable_file_is_refused_before_the_run(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(uep.InputError, match="cannot write"):
        simulate("psk8-block", ebn0_db=0, result_file=tmp_path / "file/x", progress=pytest.fail)
