"""radio_sink and radio_source in running flowgraphs."""

import time

import numpy as np
import pmt
import pytest
from gnuradio import analog, blocks, gr, uep
from radio.programs import run_on, running, stop, until, wait
from scipy.signal import correlate
from stations import SCHEME, arrived, make_files

pytestmark = pytest.mark.realtime
SIGNAL = {"frequency": 915e6, "sample_rate": 1e6, "symbol_rate": 250e3}


def error_of_a_burst(sender, hearer):
    """The largest error of any sample, with the sent ones as the unit."""
    random = np.random.default_rng(1)
    sent = random.uniform(-0.9, 0.9, 2 * 700_001).astype(np.float32).view(np.complex64)
    expected = sent.copy()
    sent[[0, 1000, -1]], expected[[0, 1000, -1]] = [1.5 - 3j, np.nan, -9], [1 - 1j, 0, -1]
    source, heard = uep.radio_source(hearer, offset=0, gain=16, **SIGNAL), blocks.vector_sink_c()
    receiving = running(source, heard)
    running(blocks.vector_source_c(sent), uep.radio_sink(sender, offset=0, **SIGNAL)).wait()
    wait(source, 0.3)
    stop(receiving)
    samples = np.array(heard.data())
    samples -= samples[:1000].mean()
    start = np.abs(correlate(samples, expected[:4096], "valid")).argmax()
    burst = samples[start : start + len(sent)]
    return np.abs(burst * np.vdot(expected, expected) / np.vdot(expected, burst) - expected).max()


def test_every_sample_goes_out_once_and_none_wraps(rig, hackrf):
    assert run_on(rig, error_of_a_burst, rig.add(hackrf), rig.add(hackrf, "loss=0")) < 0.1


def take_turns(device):
    sink = uep.radio_sink(device, gain="AMP=14", **SIGNAL | {"frequency": 433e6})
    source = uep.radio_source(device, gain="AMP=14", **SIGNAL | {"sample_rate": 2e6})
    running(blocks.vector_source_c([0.5] * 1000), sink).wait()
    receiving = running(source, blocks.null_sink(gr.sizeof_gr_complex))
    wait(source, 0.1)
    receiving.lock()
    receiving.unlock()
    wait(source, 0.3)
    second = uep.radio_sink(device, **SIGNAL | {"sample_rate": 2e6}, gain="AMP=14")
    running(blocks.vector_source_c([0.5] * 1000), second).wait()
    stop(receiving)
    with pytest.raises(uep.RunError, match="half duplex"):
        second.check()


def test_one_hackrf_sends_and_receives_by_turns_but_not_at_once(rig, hackrf):
    device = rig.add(hackrf)
    run_on(rig, take_turns, device)
    history = rig.history(device)
    states = [(each["rate"], round(each["oscillator"], -6), each["AMP"]) for each in history]
    assert (1e6, 433e6, 14) in states
    assert states[-1] == (2e6, 915e6, 14)
    assert {state[:2] for state in states} == {(1e6, 433e6), (2e6, 915e6)}


def change_a_lost_radio(device):
    source = uep.radio_source(device, **SIGNAL)
    graph = running(source, blocks.null_sink(gr.sizeof_gr_complex))
    wait(source, 0.1)
    time.sleep(0.6)
    for change, value in [(source.set_gain, 40), (source.set_frequency, 433e6)]:
        with pytest.raises(uep.RunError, match="unplugged"):
            change(value)
    graph.wait()
    with pytest.raises(uep.RunError, match="stopped giving samples"):
        source.check()


def test_changing_a_lost_hackrf_is_an_error_and_not_a_crash(rig, hackrf):
    run_on(rig, change_a_lost_radio, rig.add(hackrf, "unplug_after=0.3"))


def stop_at_once(device):
    source = uep.radio_source(device, **SIGNAL)
    for _ in range(10):
        stop(running(source, blocks.head(8, 0), blocks.null_sink(8)))
    source.check()


def test_an_rtl_sdr_can_be_stopped_as_soon_as_it_starts(rig):
    run_on(rig, stop_at_once, rig.add("real-rtlsdr"))


def stall_the_flowgraph(device):
    source = uep.radio_source(device, **SIGNAL | {"sample_rate": 8e6})
    graph = running(source, blocks.throttle(8, 1e6), blocks.null_sink(8))
    until(lambda: source.report()["overflows"])
    stop(graph)
    return source.notes()


def test_a_slow_flowgraph_overflows_and_is_told(rig, hackrf):
    assert "overflowed" in run_on(rig, stall_the_flowgraph, rig.add(hackrf))[0]


def test_a_radio_with_a_short_queue_recovers_from_an_overflow(rig):
    class StallsOnce(gr.sync_block):
        def __init__(self):
            super().__init__("stalls once", [np.complex64], None)

        def work(self, inputs, _):
            time.sleep(0.5 * (self.nitems_read(0) == 0))
            return len(inputs[0])

    source = uep.radio_source(rig.add("b200"), frequency=915e6, sample_rate=2.4e6, symbol_rate=1e5)
    graph = running(source, sink := StallsOnce())
    deadline = time.monotonic() + 20
    while source.seconds() < 0.5 and time.monotonic() < deadline:
        time.sleep(0.05)
    heard = sink.nitems_read(0)
    stop(graph)
    assert source.report()["overflows"] > 0
    assert heard > 0.4 * 2.4e6


@pytest.mark.parametrize("kind", ["hackrf", "b200", "x300", "lime", "plutosdr"])
def test_a_tone_stays_at_0_hz_when_both_ends_are_retuned(rig, kind):
    """The second tuning uses no digital mixer, where the first has left one set."""
    sender, hearer = rig.add(kind), rig.add(kind)
    rates = {"sample_rate": 2e6, "symbol_rate": 1e6}
    earlier = [uep.radio_sink(sender, frequency=1e9, **rates)]
    # Another symbol rate gives another offset, so that the two ends' errors cannot cancel.
    earlier += [uep.radio_source(hearer, frequency=1e9, **rates | {"symbol_rate": 8e5})]
    sink = uep.radio_sink(sender, frequency=915e6, offset=300e3, **rates)
    source = uep.radio_source(hearer, frequency=433e6, offset=-200e3, gain=30, **rates)
    heard = blocks.vector_sink_c()
    graphs = running(analog.sig_source_c(1, analog.GR_CONST_WAVE, 0, 0, 0.5), sink)
    graphs = graphs, running(source, heard)
    wait(source, 0.1)
    sink.set_frequency(868.1e6)
    source.set_frequency(868.1e6)
    wait(source, 0.8)
    stop(*graphs)
    spectrum = np.abs(np.fft.fft(heard.data()[-(1 << 18) :]))
    assert spectrum.argmax() == 0
    tags = [pmt.to_python(tag.value) for tag in heard.tags() if str(tag.key) == "rx_freq"]
    assert tags == [433e6, 868.1e6]
    rig.assert_reached_board(sender, sink.report())
    rig.assert_reached_board(hearer, source.report())


def test_resampling_hides_a_changed_rate(tmp_path, rig):
    files, rates = make_files(tmp_path), SIGNAL | {"sample_rate": 3e6, "symbol_rate": 1e6}
    sink = uep.radio_sink(rig.add("b200", "master_clock_rate=32e6"), resample=True, **rates)
    source = uep.radio_source(rig.add("b200", "master_clock_rate=13e6"), resample=True, **rates)
    assert sink.samples_per_symbol == source.samples_per_symbol == 3
    receiving = running(source, uep.receiver(3, out_dir=tmp_path / "out"))
    running(uep.transmitter(SCHEME, 3, files=files), sink).wait()
    wait(source, 0.5)
    stop(receiving)
    assert all(arrived(files, tmp_path / "out"))


def follow_levels(sender, hearer, sample_rate, transmit_gains):
    """Es/N0 2 s after each new level, and the changes of gain before then and after."""
    signal = SIGNAL | {"sample_rate": sample_rate, "symbol_rate": min(sample_rate / 4, 1e6)}
    sink = uep.radio_sink(sender, gain=transmit_gains[0], queue=0.5, **signal)
    source = uep.radio_source(hearer, gain="auto", **signal)
    receiver = uep.receiver(source.samples_per_symbol)
    transmitter = uep.transmitter(SCHEME, sink.samples_per_symbol, ports="pdu")
    graphs = [running(transmitter, sink)]
    until(lambda: sink.report()["samples"] > 1e6)
    graphs.append(running(source, receiver))

    def esn0_db(seconds):
        readings = []
        end = source.seconds() + seconds
        while source.seconds() < end:
            time.sleep(0.02)
            readings.append(receiver.status().sync["esn0_db"])
        return float(np.mean(readings))

    results = []
    for gain in transmit_gains:
        before = source.report()["gain_changes"]
        sink.set_gain(gain)
        wait(source, 2)
        settled = source.report()["gain_changes"]
        result = {"esn0_db": esn0_db(1.5), "changes": settled - before}
        results.append(result | {"fixed": [], "later": source.report()["gain_changes"] - settled})
        stages = source.report()["gains"]
        reduction = stages.get("IFGR", 20) - 20 + stages.get("RFGR", 0) * 60 / 9
        results[-1]["gain"] = 99 - reduction if "IFGR" in stages else sum(stages.values())
    # Es/N0 has one peak against the gain, so the best fixed gain lies near or not at all.
    for gain, result in zip(transmit_gains[:2], results, strict=False):
        sink.set_gain(gain)
        for step in (-4, 2):
            source.set_gain(min(max(result["gain"] + step, 0), 49 if "rtl" in hearer else 99))
            wait(source, 0.5)
            result["fixed"].append(esn0_db(1.5))
    stop(*graphs)
    return results


@pytest.mark.parametrize(
    ("kind", "loss", "rate", "levels"),
    [
        ("real-hackrf", 50, 1e6, [0, 50, 0]),
        ("hackrf", 44, 4e6, [50, 0]),
        ("real-rtlsdr", 48, 2.4e6, [50, 0]),
        ("sdrplay", 48, 2e6, [50, 0]),
    ],
)
def test_automatic_gain_follows_50_db(rig, kind, loss, rate, levels):
    boards = rig.add("b200"), rig.add(kind, f"loss={loss}")
    results = run_on(rig, follow_levels, *boards, rate, levels)
    for result in results:
        assert result["esn0_db"] > max(result["fixed"] or results[0]["fixed"]) - 1, results
        assert result["changes"] <= 3, results
        assert result["later"] == 0, results
