"""Queues are sized in time: deep for files, and short for live payloads."""

import time

import pytest
from command_line import refusal, uep_json
from gnuradio import uep
from radio.programs import run_on, running, stop
from stations import SCHEME, make_files

pytestmark = pytest.mark.realtime
HACKRF_HOLDS = 4 * 131072


def seconds_queued(device, rate, payload, options):
    """What a board that has stalled takes before it takes no more, and the queue as reported."""
    sink = uep.radio_sink(
        device, frequency=915e6, sample_rate=rate, symbol_rate=rate / 8, **options
    )
    graph = running(uep.transmitter(SCHEME, 8, **payload), sink)
    counts = [0]
    while not counts[-1] or counts[-10:] != counts[-1:] * 10:
        time.sleep(0.1)
        counts.append(sink.report()["samples"])
    stop(graph)
    return counts[-1] / rate, sink.report()["queue"]


@pytest.mark.parametrize(
    ("kind", "rate", "is_live", "options", "expected"),
    [
        ("real-b200", 1e6, True, {}, 0.1),
        ("real-b200", 1e6, False, {}, 0.5),
        ("real-b200", 4e6, True, {"queue": 0.2}, 0.2),
        ("real-n210", 1e6, True, {}, 0.1),
        ("b200", 250e3, True, {"queue": 0.05}, 0.05),
        ("lime", 1e6, True, {}, 0.1),
        ("real-hackrf", 2e6, True, {}, 131072 / 2e6),
        ("real-hackrf", 2e6, False, {}, 7 * 131072 / 2e6),
    ],
)
def test_the_board_is_given_as_much_as_is_reported(
    tmp_path, rig, kind, rate, is_live, options, expected
):
    """The board stalls at a known time, so all that it takes after that has been queued."""
    stall, files = 1.0, list(map(str, make_files(tmp_path)))
    payload = {"ports": "pdu"} if is_live else {"files": files, "repeat": 0}
    device = rig.add(kind, f"stall_after={stall}")
    taken, reported = run_on(rig, seconds_queued, device, rate, payload, options)
    assert reported == pytest.approx(expected, rel=0.01)
    lead_in = 0.1 if kind[-4:] in ("b200", "n210") else 5 * 131072 / rate
    # A HackRF's transfers under way begin as silence, so they add nothing here. If the computer
    # let the board run dry, it has taken less.
    assert 0.5 * expected < taken + lead_in - stall < expected + 0.02


def test_a_queue_that_cannot_be_had_is_named(virtual, caplog):
    signal = {"frequency": 915e6, "sample_rate": 1e6, "symbol_rate": 250e3}
    assert uep.radio_sink(virtual, queue=0.02, **signal).report()["queue"] == 0.131072
    assert "asks for 20 ms" in caplog.text
    assert "131 ms" in caplog.text
    with pytest.raises(uep.InputError, match="above 0"):
        uep.radio_sink(virtual, queue=0, **signal)


def test_info_adds_up_the_delay_without_opening_a_radio():
    signal = ["info", SCHEME, "--symbol-rate", "250k"]
    bare = uep_json(*signal)["delay"]
    frame = uep.frame_length(SCHEME) / 250e3
    assert 1.5 * frame < bare["modem"] == bare["total"] < 2.5 * frame
    assert bare["queue"] is None

    hackrfs = uep_json(*signal, "--device", "hackrf", "--sample-rate", "2M")["delay"]
    assert (hackrfs["queue"], hackrfs["boards"]) == (131072 / 2e6, HACKRF_HOLDS / 2e6)
    options = [
        "--device",
        "usrp",
        "--sample-rate",
        "1M",
        "--queue",
        "40ms",
        "--interleave",
        "8frames",
    ]
    usrps = uep_json(*signal, *options)["delay"]
    assert usrps["queue"] == pytest.approx(0.04, rel=0.01)
    assert usrps["interleaver"] == pytest.approx(7 * frame, rel=0.02)
    assert usrps["total"] == pytest.approx(sum(usrps.values()) - usrps["total"])

    assert "--queue needs --device" in refusal(*signal, "--queue", "1s")
    assert "--device needs --sample-rate" in refusal(*signal, "--device", "uhd")
    assert "'hackrf'" in refusal(*signal, "--device", "hakrf", "--sample-rate", "2M")
