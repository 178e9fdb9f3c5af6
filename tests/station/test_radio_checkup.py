"""`uep doctor --device`, on boards whose faults are known."""

import json
import re
import signal
import time

import pytest
from command_line import refusal, run_uep
from gnuradio import analog, uep
from radio.programs import running, stop
from stations import started

pytestmark = pytest.mark.realtime
BRIEFLY = ["--sample-rate", "1M", "--duration", 1.5]


def checks(rig, device, *options, status=0):
    result = run_uep(
        "doctor", "--device", device, *BRIEFLY, *options, "--json", status=status, env=rig.env
    )
    return {check["name"]: check for check in json.loads(result.stdout)["checks"]}


def number(check):
    return float(re.findall(r"-?[\d.]+", check["detail"])[-1])


def test_a_sound_usrp_is_reported_in_plain_lines_and_nothing_is_sent(tmp_path, rig):
    board = rig.add("real-b200", "reference=1")
    options = ["--device", f"{board},clock_source=external", *BRIEFLY]
    text = run_uep("doctor", *options, env=rig.env).stdout
    for line in (
        r"hardware +ok +B200, .*uhd module \d",
        r"rate +ok +1 MS/s granted, [\d.]+ MS/s achieved",
        r"gaps +ok +overflows: 0; lost packets: 0",
        r"clipping +ok",
        r"reference +ok +external, locked",
    ):
        assert re.search(f"^{line}", text, re.MULTILINE), text
    assert text.isascii()
    assert "\x1b" not in text
    assert "tx " not in "".join(path.read_text() for path in rig.folder.glob("journal-*"))


def test_the_level_and_the_spike_agree_with_the_link_budget(rig):
    """A carrier of -56 dBm, 20 dB of loss and 32 dB of gain, where -30 dBm is full scale."""
    sink = uep.radio_sink(rig.add("b200"), frequency=915.2e6, sample_rate=1e6, symbol_rate=1e5)
    graph = running(analog.sig_source_c(1, analog.GR_CONST_WAVE, 0, 0, 0.5), sink)
    found = checks(rig, rig.add("real-hackrf"))
    overloaded = checks(rig, rig.add("real-hackrf"), "--gain", 60, status=1)
    stop(graph)
    assert number(found["level"]) == pytest.approx(-56 - 20 + 32 + 30, abs=0.5)
    assert number(found["DC spike"]) == pytest.approx(-28, abs=0.5)
    assert found["clipping"]["state"] == "ok"
    assert overloaded["clipping"]["state"] == "failed"
    assert "--gain" in overloaded["clipping"]["cure"]


@pytest.mark.parametrize(
    ("fault", "argument", "name", "cure"),
    [
        ("lose_packet_at=0.5", "", "gaps", "another cable"),
        ("unplug_after=0.5", "", "radio", "unplugged"),
        ("", ",clock_source=external", "radio", "10 MHz"),
        ("", ",serial=none", "radio", "uhd_images_downloader"),
    ],
)
def test_a_fault_is_named_with_its_cure(rig, fault, argument, name, cure):
    finding = checks(rig, rig.add("real-b200", fault) + argument, status=1)[name]
    assert finding["state"] == "failed"
    assert cure in finding["cure"]


def test_a_computer_that_falls_behind_achieves_less_than_the_rate(rig):
    device = rig.add("b200")
    with started("doctor", "--device", device, *BRIEFLY, "--duration", 4, "--json") as process:
        while not list(rig.folder.glob("journal-*")) or not rig.history(device):
            time.sleep(0.05)
        time.sleep(1.3)
        process.send_signal(signal.SIGSTOP)
        time.sleep(1.5)
        process.send_signal(signal.SIGCONT)
        found = {check["name"]: check for check in json.load(process.stdout)["checks"]}
    assert found["rate"]["state"] == found["gaps"]["state"] == "failed"
    assert number(found["rate"]) < 0.8
    assert "USB 3" in found["rate"]["cure"]


def test_it_transmits_only_when_told_to_and_where(rig):
    device = rig.add("real-b200")
    assert "--freq" in refusal("doctor", "--device", device, "--transmit", env=rig.env)
    assert "--gain needs --device" in refusal("doctor", "--gain", 3)
    found = checks(rig, device, "--transmit", "--freq", "433.9M", "--gain", 40)
    assert found["transmit gaps"]["detail"] == "underflows: 0; lost packets: 0"
    assert rig.history(device)[-1].items() >= {"centre": 433.9e6, "PGA": 0}.items()
