"""A sweep of the transmit gain, between real drivers over their stand-ins."""

import signal

import numpy as np
import pytest
from air import receive
from air_format import pattern_symbols
from command_line import refusal
from stations import RATES, SCHEME, report_of, started, transmit, wait_for


@pytest.mark.realtime
@pytest.mark.parametrize(("kind", "stage"), [("real-hackrf", "VGA"), ("real-b200", "PGA")])
def test_the_gain_steps_only_within_frames_that_are_left_out(rig, tmp_path, kind, stage):
    record = tmp_path / "heard.cf32"
    sender, hearer = rig.add(kind), rig.add("real-hackrf", "loss=22")
    listen = ["rx", "--device", hearer, "--freq", "915M", *RATES, "--record", record, "--json"]
    with started(*listen, env=rig.env) as process:
        wait_for(process, "listening on")
        sweep = ["--test", "--sweep", "15,0,15", "--dwell", "1.3s"]
        sent = transmit([], sender, *RATES, *sweep, env=rig.env)
        process.send_signal(signal.SIGINT)
        report = report_of(process)
    gains = [board[stage] for board in rig.history(sender)]
    assert gains == [15, 0, 15]
    assert (sent["frames"], sent["sweep_db"]) == (3 * 36, 15)
    assert [(x["bits"] > 0, x["bit_errors"]) for x in report["layers"]] == [(True, 0)] * 3

    heard = receive(np.fromfile(record, np.complex64), 4)
    counted = {
        tag["counter"]: tag["esn0_db"]
        for tag, symbols in zip(heard.tags, heard.frames, strict=True)
        if np.vdot(pattern_symbols(SCHEME, tag["counter"]), symbols).real > 0
    }
    assert report["frames_left_out"] == len(heard.frames) - len(counted)
    steps = [[db for counter, db in counted.items() if counter // 36 == n] for n in range(3)]
    assert min(map(len, steps)) >= 5
    assert max(steps[1]) - min(steps[1]) < 1
    assert min(steps[0] + steps[2]) > max(steps[1]) + 8


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--sweep", "0:70:10"], "goes from 0 to 61 dB, not 70"),
        (["--sweep", "0:4:2", "--dwell", "300ms"], "frames with the radio's queue"),
        (["--sweep", "0:4:2", "--gain", "3"], "leave out --gain"),
    ],
)
def test_a_sweep_that_the_radio_cannot_do_sends_nothing(rig, options, words):
    sender = rig.add("real-hackrf")
    command = ["tx", SCHEME, "--test", "--device", sender, "--freq", "915M", *RATES, *options]
    assert words in refusal(*command, env=rig.env)
    assert not any(path.read_text() for path in rig.folder.glob("journal-*"))
