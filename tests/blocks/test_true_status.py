"""Every figure in a status is of now and of this station, and a named cause is the real one."""

import json
import math
import time

import numpy as np
import pmt
import pytest
from air import FRAME, impaired
from command_line import run_uep
from gnuradio import blocks, gr, uep
from gnuradio.uep.cli import _status

RATES = ["--symbol-rate", "500k", "--sample-rate", "1M"]


def sent(scheme, frames, **options):
    """The samples of a stream on layer 1 that lasts about this many frames."""
    scheme = uep.load_scheme(scheme)
    size = frames * scheme.kernel.frame_periods * scheme.layer_bits[0] // 8
    ports = ["stream"] + ["none"] * (scheme.layers - 1)
    sender = uep.transmitter(scheme, 2, ports=ports, live=False, **options)
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(blocks.null_source(1), blocks.head(1, size), sender, sink)
    top.run()
    return np.array(sink.data(), np.complex64)


def silence(frames):
    return np.zeros(2 * FRAME * frames, np.complex64)


def heard(*parts, scheme=None, messages=None):
    hearer, top = uep.receiver(2, scheme, symbol_rate=2e6), gr.top_block()
    top.connect(blocks.vector_source_c(np.concatenate(parts)), hearer)
    if messages:
        top.msg_connect(hearer, "status", messages, "store")
    top.run()
    return hearer.status()


@pytest.fixture(scope="module")
def plain():
    return sent("psk8-block", 20)


def test_after_the_signal_no_layer_is_good_and_the_report_still_says_what_arrived(plain):
    messages = blocks.message_debug()
    before = heard(impaired(plain, esn0_db=23))
    after = heard(impaired(np.concatenate([plain, silence(5)]), esn0_db=23), messages=messages)
    assert [layer.quality for layer in before.layers] == [1, 1, 1]
    assert [(x.quality, x.margin_db, x.cause) for x in after.layers] == [(0, None, None)] * 3
    assert [x.last_margin_db for x in after.layers] == pytest.approx(
        [x.margin_db for x in before.layers], abs=0.1
    )
    assert (after.complete, after.frames, after.scheme) == (True, before.frames, "psk8-block")
    assert after.sync["esn0_db"] == pytest.approx(23, abs=0.7)
    last = pmt.to_python(messages.get_message(messages.num_messages() - 1))
    assert (last["quality"], last["margin_db"]) == ([0, 0, 0], [])


def test_a_running_receiver_with_no_signal_has_no_measurements(plain):
    hearer, top, joined = uep.receiver(2), gr.top_block(), blocks.stream_mux(8, [plain.size, 2**30])
    top.connect(blocks.vector_source_c(impaired(plain, esn0_db=23), True), joined, hearer)
    top.connect(blocks.null_source(8), (joined, 1))
    top.start()
    deadline = time.monotonic() + 30
    while not (status := hearer.status()).sync["lock_losses"] and time.monotonic() < deadline:
        time.sleep(0.01)
    top.stop()
    top.wait()
    assert not any(layer.quality or layer.margin_db for layer in status.layers)
    keys = ("esn0_db", "median_esn0_db", "level_db", "carrier_offset", "clock_offset_ppm")
    # A program that formats them must still get floats, and JSON has no NaN.
    assert all(math.isnan(status.sync[key]) for key in keys)
    report = json.loads(json.dumps(status.report(), allow_nan=False))
    assert [report["sync"][key] for key in keys] == [None] * 5
    assert status.channel == ""


@pytest.mark.parametrize(("first_db", "then_db"), [(23, 5), (5, 23)])
def test_the_margin_follows_a_step_within_three_frames(plain, first_db, then_db):
    step = plain.size - 2 * 3 * FRAME
    status = heard(
        impaired(plain[:step], esn0_db=first_db), impaired(plain[step:], esn0_db=then_db)
    )
    steady = heard(impaired(plain, esn0_db=then_db))
    assert status.layer(3).margin_db == pytest.approx(steady.layer(3).margin_db, abs=0.6)


def test_one_spoilt_frame_moves_neither_the_margin_nor_the_locked_line(plain):
    clean = impaired(plain, esn0_db=18)
    status = heard(clean[: -2 * FRAME], impaired(plain[-2 * FRAME :], esn0_db=0))
    assert status.sync["esn0_db"] < 6
    assert status.layer(1).margin_db == pytest.approx(heard(clean).layer(1).margin_db, abs=0.3)
    assert float(_status._signal(status).split()[2]) == pytest.approx(18, abs=0.5)
    assert [layer.cause for layer in status.layers] == [None] * 3


def test_each_scheme_is_credited_with_its_own_frames(plain, tmp_path):
    parts = impaired(plain, esn0_db=20), impaired(sent("broadcast-2", 5), esn0_db=8)
    alone = [heard(part) for part in parts]
    status = heard(*parts)
    assert [(x.name, x.frames) for x in status.schemes] == [(x.scheme, x.frames) for x in alone]
    assert [x.esn0_db for x in status.schemes] == pytest.approx([20, 8], abs=0.4)
    assert (status.scheme, status.esn0_db) == ("broadcast-2", pytest.approx(8, abs=0.4))
    assert [(x.quality, x.margin_db) for x in status.layers[2:]] == [(0, None)]
    assert status.layer(2).quality == 0

    np.concatenate(parts).tofile(tmp_path / "x.cf32")
    words = run_uep("rx", "--from", tmp_path / "x.cf32", *RATES, "--out", tmp_path).stdout
    assert all(f"{each.frames} frames of {each.scheme}" in words for each in alone)


def test_a_station_of_an_unknown_scheme_does_not_inherit_the_last_ones_figures(plain):
    status = heard(plain, sent("broadcast-2", 3), scheme="psk8-block")
    assert (status.locked, status.scheme) == (True, None)
    assert not any(layer.quality or layer.margin_db for layer in status.layers)
    assert [each.name for each in status.schemes] == ["psk8-block"]


def test_a_call_sign_survives_a_fade_and_ends_with_its_transmission():
    named, frame = sent("psk8-block", 40, callsign="N0CALL", symbol_rate=2e6), 2 * FRAME
    faded = heard(named[: 4 * frame], silence(30), named[34 * frame :])
    assert (faded.callsign, faded.sync["announcements"]) == ("N0CALL", 1)
    assert faded.frames + faded.frames_missed == heard(named).frames

    # The counter of the second station is ahead, but not by the time that has passed.
    other = heard(named[: 4 * frame], silence(60), sent("psk8-block", 12)[8 * frame :])
    assert (other.callsign, other.frames_missed, other.sync["frames_lost"]) == (None, 0, 0)


def test_a_stream_that_breaks_off_is_not_complete(plain):
    status = heard(plain[: 10 * FRAME], silence(1), plain)
    stream = status.layer(1).stream
    assert (stream.breaks, stream.ended, status.complete) == (1, True, False)
    assert "broke off" in status.layer(1).summary
    assert heard(plain, silence(1), plain).complete


def test_an_interleaved_station_joined_late_and_left_early_is_not_called_weak(tmp_path):
    samples = sent("broadcast-2", 24, interleave="16 frames")
    part = impaired(samples[samples.size // 3 :][: samples.size // 4], esn0_db=25)
    status = heard(part)
    assert status.frames > 0 == status.layer(2).packets_ok
    assert [(layer.skipped, layer.cause) for layer in status.layers] == [(False, None)] * 2
    whole = heard(impaired(samples, esn0_db=25))
    assert status.layer(2).margin_db == pytest.approx(whole.layer(2).margin_db, abs=0.5)
    part.tofile(tmp_path / "x.cf32")
    assert uep.scan(tmp_path / "x.cf32", sample_rate=1e6).signals[0].layers == [1, 2]


@pytest.mark.parametrize(
    ("waveform", "esn0_db", "faults", "cause"),
    [
        ("single", 8, {}, "weak"),
        ("ofdm", 8, {"doppler": 40}, "weak"),
        ("single", 23, {"doppler": 3000}, "motion"),
        ("ofdm", 23, {"doppler": 300}, "motion"),
        ("single", 21, {"doppler": 800}, "fading"),
        ("single", 23, {"multipath": "0/0,1/-1"}, "echoes"),
    ],
    ids=str,
)
def test_the_cause_is_what_the_channel_did(waveform, esn0_db, faults, cause):
    samples = sent("broadcast-3", 8, waveform=waveform)
    status = heard(impaired(samples, esn0_db=esn0_db, symbol_rate=2e6, **faults))
    assert (status.layer(1).cause, status.layer(3).cause) == (None, cause)
    assert ("too weak" in status.layer(3).summary) == (cause == "weak")
    assert ("too fast" in status.channel) == (cause == "motion")


def test_an_announced_scheme_is_told_from_a_given_one_of_the_same_identity(tmp_path):
    def hamming(name, *rows):
        slot = uep.Slot(uep.Constellation.of("bpsk"), [f"generator{rows}"])
        return uep.Scheme(slot, name=name)

    one = hamming("one", "1000110", "0100101", "0010011", "0001111")
    other = hamming("other", "1000011", "0100101", "0010110", "0001111")
    assert one.kernel.identity == other.kernel.identity
    status = heard(sent(one, 2), sent(other, 3), sent(one, 2), scheme=other)
    assert (status.scheme, status.layer(1).packets_lost) == ("one", 0)
    assert [each.name for each in status.schemes] == ["other", "one"]
    assert any("same identity" in note for note in status.notes)
    assert heard(sent(other, 2), scheme=other).notes == ()
