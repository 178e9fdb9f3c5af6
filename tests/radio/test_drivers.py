"""`uep tx` and `uep rx` on each driver: real ones over stand-ins, and the virtual profiles."""

import json
import signal
import time

import pytest
from command_line import refusal, run_uep, uep_json
from stations import (
    RATES,
    SCHEME,
    arrived,
    listening,
    make_files,
    report_of,
    send_once,
    started,
    wait_for,
)

pytestmark = pytest.mark.realtime


@pytest.mark.parametrize("megasamples", [1, 2, 8, 20])
def test_a_hackrf_sends_files_once_and_all_arrive(tmp_path, rig, hackrf, megasamples):
    rates = ["--sample-rate", f"{megasamples}M", "--symbol-rate", min(250e3 * megasamples, 1e6)]
    sender, hearer = rig.add(hackrf, "ppm=15"), rig.add(hackrf, "ppm=-15")
    sent, heard = send_once(rig, tmp_path, sender, hearer, rates, rates, (1000, 20_000, 30_000))
    assert sent["underflows"] == heard["overflows"] == 0


def test_a_hackrfs_amplifiers_come_on_in_both_directions(tmp_path, rig, hackrf):
    """Without the transmitter's, the upper layers would be lost."""
    sender, hearer = rig.add(hackrf), rig.add(hackrf, "loss=38")
    options = [*RATES, "--gain", "AMP=14"]
    sent, heard = send_once(rig, tmp_path, sender, hearer, options, options)
    assert sent["gains"] == {"VGA": 0, "AMP": 14}
    assert heard["gains"] == {"LNA": 16, "AMP": 14, "VGA": 16}


def test_a_gain_between_a_hackrfs_steps_is_refused(tmp_path, rig, hackrf):
    options = ["--device", rig.add(hackrf), "--freq", "915M", *RATES, "--out", tmp_path]
    assert "take 16 or 24" in refusal("rx", *options, "--gain", "LNA=20", env=rig.env)


@pytest.mark.parametrize(("gain", "on_board"), [("21", 20.7), ("TUNER=17", 19.7)])
def test_an_rtl_sdr_hears_a_hackrf(tmp_path, rig, gain, on_board):
    sender, hearer = rig.add("real-hackrf"), rig.add("real-rtlsdr", "ppm=30,loss=22")
    options = ["--symbol-rate", "500k", "--sample-rate", "2.4M", "--gain", gain]
    _, heard = send_once(rig, tmp_path, sender, hearer, RATES, options)
    assert (heard["gains"], heard["overflows"]) == ({"TUNER": on_board}, 0)


def test_an_rtl_sdr_refuses_what_it_lacks(tmp_path, rig):
    options = ["--device", rig.add("real-rtlsdr"), "--freq", "915M", "--symbol-rate", "100k"]
    tx = ["tx", SCHEME, *make_files(tmp_path), *options, "--sample-rate", "1M"]
    assert "cannot transmit" in refusal(*tx, env=rig.env)
    rx = ["rx", *options, "--sample-rate", "500k", "--out", tmp_path]
    assert "the nearest is 300 kS/s" in refusal(*rx, env=rig.env)


@pytest.mark.parametrize("rate", [2.4e6, 5e6, 10e6, 20e6])
def test_a_b200_needs_no_master_clock(tmp_path, rig, rate):
    rates = ["--sample-rate", rate, "--symbol-rate", "1M"]
    # At 20 MS/s the deepest queue lasts 49 ms, which a shared computer cannot promise.
    boards = [rig.add("b200", "buffers=4096") for _ in range(2)]
    sent, heard = send_once(rig, tmp_path, *boards, rates, rates)
    assert sent["sample_rate"] == heard["sample_rate"] == rate


@pytest.mark.parametrize(
    ("sender", "hearer", "gain"),
    [
        ("x300", "lime", 30),
        ("lime", "x300", 30),
        ("plutosdr", "plutosdr", 30),
        ("b200", "airspy", 20),
        ("n210", "sdrplay", 60),
    ],
)
def test_other_radios_carry_files(tmp_path, rig, sender, hearer, gain):
    """At 2.5 samples a symbol, those with a digital mixer use it to clear the DC spike."""
    rates = ["--sample-rate", "2.5M", "--symbol-rate", "1M"]
    # Some of these queue only milliseconds, which a shared computer cannot promise.
    boards = rig.add(sender, "buffers=512"), rig.add(hearer)
    reports = send_once(rig, tmp_path, *boards, rates, [*rates, "--gain", gain])
    for kind, report in zip((sender, hearer), reports, strict=True):
        expected = 0 if kind in ("plutosdr", "airspy", "sdrplay") else 1.25e6
        assert report["offset"] == pytest.approx(expected, abs=7e3)


def test_two_hackrfs_are_told_apart(tmp_path, rig):
    first, second = rig.add("real-hackrf"), rig.add("real-hackrf")
    options = ["--freq", "915M", *RATES, "--out", tmp_path, "--duration", 0.1, "--json"]
    result = run_uep("rx", "--device", "hackrf", *options, env=rig.env)
    assert "for another, add serial=a061" in result.stderr
    assert json.loads(result.stdout)["radio"]["serial"] in first

    with listening("hackrf,serial=a061", tmp_path, *RATES, env=rig.env):
        assert rig.history(second)
        assert "and free?" in refusal("rx", "--device", second, *options, status=1, env=rig.env)
    found = uep_json("doctor", "--driver", "hackrf", "--search", env=rig.env)["radios"]
    assert [f"driver=hackrf,serial={radio['serial']}" for radio in found] == [first, second]


@pytest.mark.parametrize(
    ("kind", "fault"),
    [
        *(
            (kind, "unplug_after=1")
            for kind in ("real-hackrf", "hackrf", "real-rtlsdr", "b200", "real-b200")
        ),
        ("b200", "abort_after=1"),
    ],
)
def test_a_lost_receiver_is_named_and_finished_files_stay(tmp_path, rig, kind, fault):
    files, hearer = make_files(tmp_path), rig.add(kind, fault)
    options = ["--device", rig.add("b200"), "--freq", "915M", *RATES, "--repeat", 0]
    with started("tx", SCHEME, *files, *options) as sender:
        wait_for(sender, "transmitting on")
        with listening(hearer, tmp_path / "out", *RATES, "--gain", 20, env=rig.env) as process:
            assert "unplugged?" in wait_for(process, "uep: ")
            assert process.wait() == 1
    assert all(arrived(files, tmp_path / "out"))


@pytest.mark.parametrize(
    ("kind", "seconds"), [("real-hackrf", 0.6), ("hackrf", 0.6), ("b200", 0.11), ("plutosdr", 0.11)]
)
def test_a_transmitter_lost_with_all_its_signal_queued_is_no_success(tmp_path, rig, kind, seconds):
    options = ["--device", rig.add(kind, f"unplug_after={seconds}"), "--freq", "915M", *RATES]
    result = run_uep("tx", SCHEME, *make_files(tmp_path), *options, status=1, env=rig.env)
    assert "stopped taking samples" in result.stderr


def test_an_underflow_in_files_that_are_sent_once_is_a_failure(tmp_path, rig, hackrf):
    files = make_files(tmp_path, [60_000])
    options = ["--device", rig.add(hackrf), "--freq", "915M", *RATES, "--json"]
    with started("tx", SCHEME, *files, *options, env=rig.env) as sender:
        wait_for(sender, "transmitting on")
        time.sleep(1)
        sender.send_signal(signal.SIGSTOP)
        time.sleep(1.2)
        sender.send_signal(signal.SIGCONT)
        assert "did not keep up" in wait_for(sender, "uep: ")
        assert report_of(sender, status=1)["radio"]["underflows"] > 0
