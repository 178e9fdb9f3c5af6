"""Finding signals of which nothing is known."""

import numpy as np
import pytest
from command_line import run_uep, uep_json
from gnuradio import blocks, gr, uep
from gnuradio.uep.search.excerpt import Excerpt
from gnuradio.uep.search.survey import survey
from PIL import Image
from search.bands import RATE, neighbour, noise, ours
from stations import SCHEME, arrived, make_files, started, wait_for


def surveyed(samples):
    excerpt = Excerpt(RATE)
    excerpt.append((samples / 100).astype(np.complex64))
    return survey(excerpt)


@pytest.mark.parametrize(
    ("symbol_rate", "offset", "options"),
    [
        (250e3, -430e3, {}),
        (500e3, -30e3, {}),
        (123_457, -700e3, {"rolloff": 0.5}),
        (250e3, -430e3, {"waveform": "ofdm"}),
        (333_333, -300e3, {"waveform": "ofdm-long"}),
        (200e3, -300e3, {"waveform": "ofdm-fast"}),
    ],
)
def test_a_signal_at_0_db_is_found_beside_a_spike_and_a_strong_neighbour(
    symbol_rate, offset, options
):
    count = int(200_000 * RATE / symbol_rate)
    air = ours(count, symbol_rate * (1 - 30e-6), offset, 0, **options)
    found = surveyed(air + noise(count) + 3 + neighbour(count, 200e3, 700e3, 30))
    (signal,), (other,) = found.signals, found.foreign
    assert signal.symbol_rate == pytest.approx(symbol_rate, rel=1.2e-4)
    assert signal.offset == pytest.approx(offset, abs=symbol_rate / 100)
    assert signal.rolloff == pytest.approx(options.get("rolloff", 0.2), abs=0.11)
    assert signal.waveform == options.get("waveform", "single")
    assert (signal.scheme, signal.layers) == ("broadcast-2", [1])
    assert (other.centre, other.width) == pytest.approx((700e3, 200e3), abs=1e4)


def test_the_widest_signal():
    (signal,) = surveyed(ours(400_000, 1e6, -60e3, 0) + noise(400_000) + 3).signals
    assert (signal.symbol_rate, signal.offset, signal.flags[:11]) == (1e6, -60e3, "--offset 0 ")


def test_the_narrowest_signal_and_its_rolloff():
    count = 4_000_000
    (signal,) = surveyed(ours(count, 20e3, 555e3, 15, rolloff=0.35) + noise(count)).signals
    assert (signal.symbol_rate, signal.offset, signal.rolloff) == (20e3, 555e3, 0.35)


@pytest.mark.parametrize("samples", [noise(500_000) + 3, np.zeros(500_000), np.full(9, np.nan), []])
def test_noise_and_nothing_are_reported_as_such(samples):
    assert "only noise" in surveyed(np.array(samples, complex)).describe_absence()


def test_scan_lists_and_draws_each_signal(tmp_path):
    count, name = 1_000_000, "gqrx_20260101_120000_915000000_2000000_fc.raw"
    air = ours(count, 250e3, -500e3, 20) + ours(count, 400e3, 100e3, 5, waveform="ofdm")
    air += noise(count) + neighbour(count, 100e3, 700e3, 15)
    (air / 100).astype(np.complex64).tofile(tmp_path / name)
    report = uep_json("scan", "--from", name, "--plot", "band.png", cwd=tmp_path)
    keys = ("frequency", "symbol_rate", "waveform", "layers")
    assert [[signal[key] for key in keys] for signal in report["signals"]] == [
        [914.5e6, 250e3, "single", [1, 2]],
        [915.1e6, 400e3, "ofdm", [1]],
    ]
    assert [signal["esn0_db"] for signal in report["signals"]] == pytest.approx([20, 5], abs=1)
    assert len(report["others"]) == 1
    assert Image.open(tmp_path / "band.png").width > 1000


@pytest.mark.parametrize("given", [[], ["--symbol-rate", "250k"], ["--symbol-rate", "400k"]])
def test_rx_finds_what_it_was_not_told_or_was_told_wrongly(tmp_path, given):
    files, signal = make_files(tmp_path, (3000, 9000, 9000)), tmp_path / "x.ci16"
    rate = ["--sample-rate", "2M"]
    run_uep(
        "tx", SCHEME, *files, "--to", signal, *rate, "--symbol-rate", "400k", "--offset", "-430k"
    )
    result = run_uep("rx", "--from", signal, *rate, *given, "--out", tmp_path / "out")
    assert "--offset -430k --symbol-rate 400k" in result.stderr
    assert all(arrived(files, tmp_path / "out"))


@pytest.mark.realtime
def test_rx_on_a_radio_needs_only_a_frequency_and_says_what_else_is_there(tmp_path, rig):
    files, signal = make_files(tmp_path), ["--symbol-rate", "300k", "--sample-rate", "2M"]
    options = ["--device", rig.add("b200"), "--freq", "915.4M", *signal, "--repeat", 0]
    with started("tx", SCHEME, *files, *options) as sender:
        wait_for(sender, "transmitting on")
        radio = ["--device", rig.add("real-rtlsdr"), "--freq", "915M", "--out", tmp_path / "out"]
        result = run_uep("rx", *radio, "--until-layer", 3, env=rig.env)
        assert "--freq 915.4M --symbol-rate 300k" in result.stderr
        assert all(arrived(files, tmp_path / "out"))
        wrong = ["--symbol-rate", "500k", "--sample-rate", "2M", "--offset", 0, "--duration", 90]
        with started("rx", *radio, *wrong, env=rig.env) as receiver:
            wait_for(receiver, "--freq 915.4M --symbol-rate 300k")


def test_a_carrier_that_drifts_as_a_low_satellites_does_is_followed():
    """300 Hz/s over 20 kHz takes 67 s, so this is its start, its middle and its end."""
    sink, graph = blocks.vector_sink_c(), gr.top_block()
    sender = uep.transmitter("broadcast-2", 2, ports="pdu")
    graph.connect(sender, blocks.head(gr.sizeof_gr_complex, 600_000), sink)
    graph.run()
    time = np.arange(600_000) / 200e3
    for start, esn0_db, layers in [(10e3, 1, 1), (450, 17, 2), (-9.1e3, 17, 2)]:
        drifting = sink.data() * np.exp(2j * np.pi * (start - 150 * time) * time)
        receiver, graph = uep.receiver(2), gr.top_block()
        graph.connect(blocks.vector_source_c(drifting), uep.channel(esn0_db, 2), receiver)
        graph.run()
        status = receiver.status()
        assert status.frames >= 300_000 // uep.frame_length("broadcast-2") - 1
        assert [layer.packets_lost for layer in status.layers[:layers]] == [0] * layers
