"""Each flowgraph in apps/, compiled by grcc against the installed module and run with no screen."""

import json
import os
import subprocess
import sys
import uuid
from pathlib import Path

import pytest
from command_line import refusal, run_uep
from radios import isolated
from stations import SCHEME, arrived, make_files

TESTS = Path(__file__).parents[1]
APPS = Path(__file__).parents[2] / "apps"
NAMES = sorted(path.stem for path in APPS.glob("*.grc"))
SAVED = TESTS / "data/link-v1.grc"


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """Has the compiled flowgraphs on its path, and a home of its own for GRC's cache."""
    folder = tmp_path_factory.mktemp("compiled")
    variables = {
        "HOME": str(folder),
        "XDG_CONFIG_HOME": str(folder),
        "XDG_CACHE_HOME": str(folder),
        "QT_QPA_PLATFORM": "offscreen",
    }
    run_uep("grc", "--compile", folder, *NAMES, SAVED, cwd=folder, env=os.environ | variables)
    return os.environ | variables | {"PYTHONPATH": str(folder)}


def start(name, folder, environment, *options):
    command = [sys.executable, Path(__file__).with_name("scenarios.py"), name, *options]
    environment = environment | {"PYTHONPATH": f"{environment['PYTHONPATH']}:{TESTS}"}
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    return subprocess.Popen(isolated(command, environment), cwd=folder, env=environment, **output)


def passes(process):
    output, _ = process.communicate()
    assert process.returncode == 0, output
    return "scenario passed" in output


@pytest.mark.parametrize(
    "name",
    ["simulated_link", "near_and_far", "multistage_by_hand", "error_rate_simulated", "link_v1"],
)
def test_simulations(tmp_path, environment, name):
    assert passes(start(name, tmp_path, environment))


def test_the_recording_receiver(tmp_path, environment):
    files, rates = make_files(tmp_path), ["--symbol-rate", "300k", "--sample-rate", "1.5M"]
    run_uep("tx", SCHEME, *files, "--to", tmp_path / "signal.sigmf", *rates)
    assert passes(start("recording_rx", tmp_path, environment))
    assert all(arrived(files, tmp_path / "received"))


@pytest.mark.realtime
@pytest.mark.parametrize(
    ("radio", "kind", "rate", "manual_gain"),
    [
        ("hackrf", "real-hackrf", "2M", {"LNA": 16, "VGA": 16}),
        ("usrp", "b200", "2.4M", {"PGA": 38}),
    ],
)
def test_the_radio_pairs_tuned_and_turned_up_while_they_run(
    tmp_path, environment, rig, radio, kind, rate, manual_gain
):
    files, sender, hearer = make_files(tmp_path), rig.add(kind), rig.add(kind)
    environment = rig.env | dict(environment.items() - os.environ.items())
    signal = ["--samp-rate", rate, "--symbol-rate", "250k"]
    payload = ["--freq=433.9M", *(f"--file{layer}={path}" for layer, path in enumerate(files, 1))]
    transmitter = start(f"{radio}_tx", tmp_path, environment, "--device", sender, *signal, *payload)
    try:
        assert passes(start(f"{radio}_rx", tmp_path, environment, "--device", hearer, *signal))
    finally:
        (tmp_path / "stop").touch()
        assert passes(transmitter)
    assert all(arrived(files, tmp_path / "received"))
    first, *_, last = rig.history(sender)
    stage = "VGA" if radio == "hackrf" else "PGA"
    assert (first[stage], last[stage]) == (0, 3)
    assert last["oscillator"] - first["oscillator"] == 868e6 - 433.9e6
    assert rig.history(hearer)[-1].items() >= manual_gain.items()


@pytest.mark.realtime
def test_the_error_rate_pair_draws_and_logs(tmp_path, environment, rig):
    sender, hearer = rig.add("real-hackrf"), rig.add("real-hackrf", "loss_schedule=0/60 0.5/45")
    environment = rig.env | dict(environment.items() - os.environ.items())
    signal = ["--samp-rate", "2M", "--symbol-rate", "250k"]
    transmitter = start(
        "error_rate_tx", tmp_path, environment, "--device", sender, "--freq=433.9M", *signal
    )
    try:
        assert passes(start("error_rate_rx", tmp_path, environment, "--device", hearer, *signal))
    finally:
        (tmp_path / "stop").touch()
        assert passes(transmitter)
    first, *_, last = rig.history(sender)
    assert (first["VGA"], first["AMP"], last["VGA"]) == (0, 0, 3)
    records = map(json.loads, (tmp_path / "error_rate.jsonl").read_text().splitlines())
    assert any(layer["bit_errors"] for each in records for layer in each.get("layers", ()))


@pytest.mark.realtime
def test_files_sent_once_cross_two_usrps_while_a_core_is_busy(
    tmp_path, environment, rig, busy_core
):
    files = make_files(tmp_path, (20_000, 200_000, 200_000))
    sender, hearer = rig.add("real-b200"), rig.add("real-b200")
    environment = rig.env | dict(environment.items() - os.environ.items())
    payload = [f"--file{layer}={path}" for layer, path in enumerate(files, 1)]
    receiver = start(
        "usrp_rx", tmp_path, environment | {"SCENARIO": "hears_once"}, "--device", hearer
    )
    assert "listening\n" in receiver.stdout
    options = ["--device", sender, "--freq=915M", "--repeat=1", *payload]
    assert passes(start("usrp_tx", tmp_path, environment | {"SCENARIO": "sends_once"}, *options))
    (tmp_path / "stop").touch()
    assert passes(receiver)
    assert all(arrived(files, tmp_path / "received"))


@pytest.mark.realtime
def test_a_flowgraph_whose_radio_is_lost_says_so_and_fails(tmp_path, environment, rig):
    device = rig.add("b200", "unplug_after=0.5")
    script = Path(environment["PYTHONPATH"], "usrp_rx.py")
    command = [sys.executable, script, "--device", device]
    result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert (result.returncode, result.stderr.count("is it unplugged?")) == (1, 1), result.stderr


@pytest.mark.parametrize(
    ("name", "payload"), [("hackrf_tx", [f"--file1={__file__}"]), ("error_rate_tx", [])]
)
def test_a_transmitter_needs_a_frequency(tmp_path, environment, name, payload):
    device = f"driver=virtual,air=test-{uuid.uuid4().hex}"
    process = start(name, tmp_path, environment, "--device", device, *payload)
    assert "set freq" in process.communicate()[0].lower()
    assert process.returncode == 1


def test_examples_are_listed_and_the_users_copy_is_kept(tmp_path):
    assert [line.split()[0] for line in run_uep("grc", "--list").stdout.splitlines()] == NAMES
    assert "'simulated_link'" in refusal("grc", "simulated", cwd=tmp_path)
    (tmp_path / "usrp_rx.grc").write_text("mine")
    no_screen = {k: v for k, v in os.environ.items() if not k.endswith("DISPLAY")}
    assert "no screen" in refusal("grc", "usrp_rx", status=1, cwd=tmp_path, env=no_screen)
    assert (tmp_path / "usrp_rx.grc").read_text() == "mine"
