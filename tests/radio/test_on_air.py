"""`uep tx` and `uep rx` in separate processes, joined by the virtual radio."""

import json

import pytest
from command_line import refusal, run_uep
from stations import (
    RATES,
    SCHEME,
    arrived,
    listening,
    make_files,
    report_of,
    seconds_to_stop,
    started,
    transmit,
    wait_for,
)

pytestmark = pytest.mark.realtime


def test_one_pass_reaches_a_near_and_a_far_receiver(tmp_path, virtual):
    """The radio swallows its first four buffers and sends only whole ones; crystals differ."""
    files, record = make_files(tmp_path), tmp_path / "heard.sigmf"
    with (
        listening(
            f"{virtual},ppm=-20",
            tmp_path / "near",
            *RATES,
            "--until-layer",
            3,
            "--record",
            record,
            "--format",
            "ci16",
        ) as near,
        listening(
            f"{virtual},loss=41,invert=1",
            tmp_path / "far",
            *RATES,
            "--until-layer",
            1,
            "--offset",
            0,
        ) as far,
    ):
        sent = transmit(files, f"{virtual},swallow=4,ppm=20", *RATES)
        near_report, far_report = report_of(near), report_of(far)
    assert sent["radio"]["gains"] == {"VGA": 0, "AMP": 0}
    assert arrived(files, tmp_path / "near") == [True, True, True]
    assert arrived(files, tmp_path / "far") == [True, False, False]
    assert near_report["sync"]["carrier_offset"] == pytest.approx(915 * 40 / 500e3, abs=2e-3)
    assert far_report["esn0_db"] == pytest.approx(-50 - 12 - 41 + 166 - 57, abs=1)
    assert far_report["sync"]["inverted"]

    run_uep("rx", "--from", record, "--out", tmp_path / "again")
    assert all(arrived(files, tmp_path / "again"))


def test_radios_that_change_the_rate_and_mix_for_themselves(tmp_path, virtual):
    files, rates = make_files(tmp_path), ["--symbol-rate", "1M", "--sample-rate", "3M"]
    receiver = f"{virtual},profile=b200,master_clock_rate=20e6"
    with listening(receiver, tmp_path / "out", *rates, "--until-layer", 3) as process:
        sent = transmit(files, f"{virtual},profile=b200,master_clock_rate=32e6", *rates)["radio"]
        heard = report_of(process)["radio"]
    assert (sent["sample_rate"], heard["sample_rate"]) == (32e6 / 11, 20e6 / 7)
    assert sent["offset"] == heard["offset"] == 1.25e6
    assert all(arrived(files, tmp_path / "out"))


def test_an_overflow_is_counted_and_the_next_pass_repairs_it(tmp_path, virtual):
    files = make_files(tmp_path, (300, 15000, 15000))
    # Nine buffers of silence last 0.59 s, so this falls inside the first pass.
    device = f"{virtual},overflow_at=0.66"
    with listening(device, tmp_path / "out", *RATES, "--until-layer", 3) as process:
        transmit(files, virtual, *RATES, "--repeat", 2)
        report = report_of(process)
    assert report["radio"]["overflows"] == 1
    assert report["layers"][2]["packets_lost"] > 0
    assert all(arrived(files, tmp_path / "out"))


def test_a_receiver_joins_a_carousel_late_and_ctrl_c_ends_it(tmp_path, virtual):
    files = make_files(tmp_path)
    options = ["--device", virtual, "--freq", "915M", *RATES, "--repeat", 0, "--json"]
    with started("tx", SCHEME, *files, *options) as sender:
        wait_for(sender, "transmitting on")
        with listening(virtual, tmp_path / "out", *RATES, "--until-layer", 3) as process:
            report_of(process)
        seconds_to_stop(sender)
        assert report_of(sender)["interrupted"]
    assert all(arrived(files, tmp_path / "out"))


def test_a_dc_spike_and_noise_give_no_frames_and_overload_is_named(tmp_path, virtual):
    options = ["--device", virtual, "--freq", "915M", *RATES, "--out", tmp_path, "--json"]
    result = run_uep("rx", *options, "--duration", 0.3, "--gain", 80)
    assert json.loads(result.stdout)["frames"] == 0
    assert "lower the gain" in result.stderr


def test_ctrl_c_ends_a_receiver_whose_radio_has_stalled(tmp_path, virtual):
    with listening(f"{virtual},stall_after=0.1", tmp_path, *RATES) as process:
        assert seconds_to_stop(process) < 2
        assert report_of(process)["interrupted"]


def test_transmitting_needs_a_frequency(tmp_path, virtual):
    assert "--freq" in refusal("tx", SCHEME, *make_files(tmp_path), "--device", virtual, *RATES)


def test_an_interleaved_pass_arrives_whole_though_the_transmitter_simply_ends(tmp_path, virtual):
    files = make_files(tmp_path)
    with listening(virtual, tmp_path / "out", *RATES, "--until-layer", 3) as receiver:
        transmit(files, f"{virtual},swallow=4", *RATES, "--interleave", "500ms")
        report = report_of(receiver)
    assert report["complete"]
    assert report["sync"]["interleaver_depth"] > 1
