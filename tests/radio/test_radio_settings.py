"""What the device path asks of a radio, and what it does with the answers."""

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio.uep import InputError, RunError
from gnuradio.uep.radio import drivers, radio_sink, radio_source

SIGNAL = {"frequency": 915e6, "sample_rate": 8e6, "symbol_rate": 500e3}


@pytest.mark.parametrize(
    ("profile", "gain", "expected"),
    [
        ("hackrf", None, {"VGA": 0, "AMP": 0}),
        ("hackrf", 30, {"VGA": 30, "AMP": 0}),
        ("hackrf", "50 dB", {"VGA": 36, "AMP": 14}),
        ("hackrf", "vga=12", {"VGA": 12, "AMP": 0}),
        ("b200", None, {"PGA": 0}),
        ("b200", {"PGA": 89.75}, {"PGA": 89.75}),
    ],
)
def test_transmit_gains(virtual, profile, gain, expected):
    sink = radio_sink(f"{virtual},profile={profile}", gain=gain, **SIGNAL)
    assert sink.report()["gains"] == expected


def test_every_hackrf_receive_total_is_met_within_a_step(virtual):
    for total in range(0, 117, 3):
        gains = radio_source(virtual, gain=total, **SIGNAL).report()["gains"]
        assert total - 2 < sum(gains.values()) <= total
        assert gains["AMP"] == 0 or total > 102


@pytest.mark.parametrize(
    ("extra", "change", "message"),
    [
        ("", {"sample_rate": 2.4e6}, "the nearest is 2 MS/s"),
        ("", {"sample_rate": 25e6}, "the nearest is 20 MS/s"),
        ("", {"symbol_rate": 5e6}, "at least twice"),
        ("", {"frequency": 915}, "from 1 MHz to 6 GHz, not to 915 Hz"),
        (",profile=b200", {"frequency": 50e6}, "from 70 MHz to 6 GHz"),
        ("", {"gain": 62}, "from 0 to 61 dB"),
        ("", {"gain": "VGA=48"}, "from 0 to 47 dB"),
        ("", {"gain": "AMP=7"}, "take 0 or 14"),
        ("", {"gain": "LNA=8"}, "it has VGA, AMP"),
        ("", {"gain": "loud"}, "not a gain"),
        ("", {"gain": "auto"}, "only a receiver"),
        (",profile=b200", {"sample_rate": 70e6}, "the nearest is 61.44 MS/s"),
        (",profile=airspy", {}, "cannot transmit"),
        (",profile=b300", {}, "there are airspy, b200, b210, hackrf"),
        ("", {"frequency": float("nan")}, "tunes from"),
        ("", {"gain": "nan"}, "not nan"),
        ("", {"antenna": "RX2"}, "it has TX/RX"),
        ("", {"offset": 3.9e6}, "the most is 3.7 MHz"),
        (",receive_only=1", {}, "cannot transmit"),
        (",los=3", {}, "unknown argument 'los'"),
        (",loss=much", {}, "loss must be a number"),
        (",air=a/b", {}, "air must be a name"),
    ],
)
def test_what_a_radio_cannot_do_is_refused(virtual, extra, change, message):
    with pytest.raises(InputError, match=message):
        radio_sink(virtual + extra, **SIGNAL | change)


def test_a_receive_only_radio_receives(virtual):
    source = radio_source(f"{virtual},receive_only=1,profile=b200", antenna="tx/rx", **SIGNAL)
    assert source.report()["antenna"] == "TX/RX"


def test_a_refused_stream_is_an_error_and_not_a_hang(virtual):
    with pytest.raises(RunError, match="will not stream"):
        radio_source(f"{virtual},refuse_stream=1", **SIGNAL)


def test_a_changed_rate_is_followed_or_refused(virtual):
    device = f"{virtual},profile=b200,master_clock_rate=32e6"
    source = radio_source(device, **SIGNAL | {"sample_rate": 3e6})
    assert source.samples_per_symbol == pytest.approx(32e6 / 11 / 500e3)
    assert "granted 2.909091 MS/s, not 3 MS/s" in source.notes()[0]
    with pytest.raises(RunError, match="under 2 samples a symbol"):
        radio_source(device, frequency=915e6, sample_rate=3e6, symbol_rate=1.5e6)


@pytest.mark.parametrize(
    ("profile", "frequency", "sample_rate"),
    [("hackrf", 915e6, 2e6), ("hackrf", 915e6, 8e6), ("b200", 70e6, 8e6), ("b200", 915e6, 1e6)],
)
def test_the_dc_spike_is_kept_a_symbol_rate_away(virtual, profile, frequency, sample_rate):
    settings = SIGNAL | {"frequency": frequency, "sample_rate": sample_rate}
    source = radio_source(f"{virtual},profile={profile},buffers=4096", **settings)
    sink, graph = blocks.vector_sink_c(), gr.top_block()
    graph.connect(source, blocks.head(gr.sizeof_gr_complex, 1 << 16), sink)
    graph.run()
    spectrum = np.abs(np.fft.fft(sink.data()))
    inside = np.abs(np.fft.fftfreq(1 << 16, 1 / sample_rate)) < 499e3
    assert abs(source.report()["offset"]) >= 500e3
    assert spectrum[inside].max() < 5 * np.median(spectrum)


def test_it_says_when_the_spike_cannot_be_cleared_or_crystals_matter(virtual):
    notes = " ".join(
        radio_source(virtual, frequency=5.8e9, sample_rate=1e6, symbol_rate=5e5).notes()
    )
    assert "DC spike" in notes
    assert "232 kHz apart" in notes


@pytest.mark.parametrize("device", ["", "serial=123", "driver="])
def test_a_device_must_name_its_driver(device):
    with pytest.raises(InputError, match="names no driver"):
        drivers.parse_arguments(device)


def test_driver_names(monkeypatch):
    monkeypatch.setattr(drivers, "installed_drivers", lambda: ["virtual"])
    assert drivers.parse_arguments(" Virtual, loss = 3") == {"driver": "virtual", "loss": "3"}
    with pytest.raises(RunError, match="apt install soapysdr-module-uhd"):
        drivers.parse_arguments("usrp")
    with pytest.raises(RunError, match="SoapyPlutoSDR"):
        drivers.parse_arguments("pluto")
    with pytest.raises(InputError, match="the nearest is 'hackrf'"):
        drivers.parse_arguments("driver=hakrf")


def test_an_airspys_total_is_shared_among_its_stages(virtual):
    settings = SIGNAL | {"sample_rate": 10e6}
    for total, expected in [(None, [9, 9, 9]), (22, [7, 7, 8]), (45, [15, 15, 15])]:
        source = radio_source(f"{virtual},profile=airspy", gain=total, **settings)
        assert list(source.report()["gains"].values()) == expected


@pytest.mark.parametrize(
    ("profile", "overflows", "underflows"),
    [("hackrf", 0, 0), ("b200", 0, 0), ("plutosdr", None, None), ("lime", 0, None)],
)
def test_gaps_that_a_driver_would_not_report_are_unknown(virtual, profile, overflows, underflows):
    device = f"{virtual},profile={profile}"
    assert radio_source(device, **SIGNAL).report()["overflows"] == overflows
    assert radio_sink(device, **SIGNAL).report()["underflows"] == underflows


def test_a_plutos_filter_is_wider_than_its_driver_lists(virtual):
    settings = {"frequency": 915e6, "sample_rate": 30e6, "symbol_rate": 15e6}
    assert radio_source(f"{virtual},profile=plutosdr", **settings).report()["bandwidth"] >= 18e6


def test_a_refused_change_leaves_the_radio_as_it_was(virtual):
    source = radio_source(virtual, gain="auto", **SIGNAL)
    before = source.report()
    for change, value in [(source.set_frequency, 7e9), (source.set_gain, "LNA=16,VGA=3")]:
        with pytest.raises(InputError):
            change(value)
    assert source.report() == before
