"""Finding signals of which nothing is known."""

import numpy as np
import pytest
from gnuradio import blocks, gr, uep
from gnuradio.uep.search.excerpt import Excerpt
from gnuradio.uep.search.survey import survey
from search.bands import RATE, neighbour, noise, ours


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
    (signal,), (other,) = found.signals, found.others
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
