"""Device arguments reach the board, or the user is told; and what is particular to some radios."""

import json

import pytest
from command_line import refusal, run_uep
from gnuradio import uep
from gnuradio.uep.radio.drivers import unopened_radio
from stations import RATES, SCHEME, make_files, transmit

pytestmark = pytest.mark.realtime
SLOW = ["--symbol-rate", "100k", "--sample-rate", "1M"]


def receive(rig, folder, device, frequency="915M", rates=SLOW):
    """What the command says, and its radio's report."""
    options = ["--freq", frequency, *rates, "--out", folder, "--duration", 0.3, "--json"]
    result = run_uep("rx", "--device", device, *options, env=rig.env)
    return result.stderr, json.loads(result.stdout)["radio"]


def test_a_hackrfs_bias_tee_is_on_while_it_streams(tmp_path, rig, hackrf):
    """The driver would take 1 for false, and the firmware turns the bias off at each start."""
    sender, hearer = rig.add(hackrf), rig.add(hackrf)
    sent = transmit(make_files(tmp_path), f"{sender},bias_tx=1", *RATES, env=rig.env)["radio"]
    _, heard = receive(rig, tmp_path, f"{hearer},bias_tx=on")
    assert sent["arguments"] == heard["arguments"] == {"bias_tx": "true"}
    assert rig.history(sender)[-1]["bias"] == rig.history(hearer)[-1]["bias"] == 1


def test_an_rtl_sdr_samples_short_waves_directly_with_its_bias_tee_on(tmp_path, rig):
    device = rig.add("real-rtlsdr")
    said, heard = receive(rig, tmp_path, f"{device},direct_samp=2,biastee=true", "7.1M")
    assert heard["arguments"] == {"direct_samp": "2", "biastee": "true"}
    assert rig.history(device)[-1].items() >= {"direct_sampling": 2, "bias": 1}.items()
    assert "the gain has no effect" in said


@pytest.mark.parametrize(
    ("kind", "argument", "words"),
    [
        ("real-rtlsdr", "bias=1", "no such setting; its settings are direct_samp"),
        ("real-rtlsdr", "offset_tune=true", "no offset tuning"),
        ("real-hackrf", "clock_source=external", "offers no choice"),
        ("real-hackrf", "subdev=A:B", "one front end"),
        ("real-b200", "tx_subdev=A:A", "this is a receiver"),
        ("real-b200", "clock=external", "no such setting"),
        ("real-n210", "master_clock_rate=50e6", "the clock runs at 100 MHz"),
        ("real-n210", "num_recv_frames=50", None),
        ("real-hackrf", "buffers=20", None),
    ],
)
def test_an_argument_without_effect_is_named_once(tmp_path, rig, kind, argument, words):
    said, _ = receive(rig, tmp_path, f"{rig.add(kind)},{argument}")
    assert said.count(f"{argument.partition('=')[0]!r} has no effect") == bool(words)
    assert (words or "") in said


def test_a_script_is_warned_too(virtual, caplog):
    signal = {"frequency": 915e6, "sample_rate": 8e6, "symbol_rate": 1e6}
    source = uep.radio_source(f"{virtual},profile=b200,bias_tx=true", **signal)
    assert caplog.messages == source.notes()
    assert "'bias_tx' has no effect" in caplog.text


@pytest.mark.parametrize(
    ("argument", "words"), [("biastee=maybe", "it has true, false"), ("direct_samp=Q", "0, 1, 2")]
)
def test_a_value_that_a_setting_lacks_is_refused(tmp_path, rig, argument, words):
    options = ["--device", f"{rig.add('real-rtlsdr')},{argument}", "--freq", "915M", *SLOW]
    assert words in refusal("rx", *options, "--out", tmp_path, env=rig.env)


def test_a_blog_v4_is_refused_by_a_library_that_would_mistune_it(tmp_path, rig):
    """Other dongles with the same tuner work."""
    v4, other = (rig.add("real-rtlsdr", f"product={name}") for name in ("Blog V4", "Astrometa"))
    receive(rig, tmp_path, other)
    options = ["--device", v4, "--freq", "915M", *SLOW, "--out", tmp_path]
    assert "librtlsdr 2.0" in refusal("rx", *options, status=1, env=rig.env)


def test_a_hackrf_pro_tunes_lower_than_a_one(tmp_path, rig, hackrf):
    pro = rig.add(hackrf, "product=HackRF Pro")
    rig.assert_reached_board(pro, receive(rig, tmp_path, pro, "475k")[1])
    options = ["--device", rig.add(hackrf), "--freq", "475k", *SLOW]
    assert "from 1 MHz" in refusal("tx", SCHEME, *make_files(tmp_path), *options, env=rig.env)


def test_an_sdrplays_gain_rises_and_its_filter_is_no_wider_than_the_rate(tmp_path, rig):
    levels = []
    for total in (0, 30, 60, 99):
        device = rig.add("sdrplay")
        _, heard = receive(rig, tmp_path, device, rates=[*RATES, "--gain", total])
        levels.append(rig.history(device)[-1]["IFGR"] + rig.history(device)[-1]["RFGR"])
        assert heard["bandwidth"] == 1.536e6
    assert [level - levels[0] for level in levels] == pytest.approx([0, 30, 60, 99], abs=3)


def test_a_bladerf_is_not_taken_to_report_underflows():
    radio = unopened_radio("bladerf", transmit=True)
    assert (radio.reports_underflows, radio.reports_overflows) == (False, True)
