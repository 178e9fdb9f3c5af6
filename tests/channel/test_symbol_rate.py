"""Where the channel block gets the symbol rate from, and what it says about it."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from air import SCHEME, qpsk, receive, through
from gnuradio import blocks, gr, uep

ECHO = {"multipath": "0/0, 8/-10"}


def channel(**faults):
    return uep.channel(30, 2, seed=3, impairments=uep.Impairments(**faults))


def sent_through(rate, *chain, chunk=None):
    return through(qpsk(3), uep.modulator(SCHEME, 2, symbol_rate=rate), *chain, chunk=chunk)


def echo_in_symbols(samples):
    return round(receive(samples).status["echoes"][1]["delay"])


def warnings(capfd):
    return [line for line in "".join(capfd.readouterr()).splitlines() if "symbols a second" in line]


def test_it_follows_the_signal_through_stock_blocks(capfd):
    stock = [blocks.throttle(gr.sizeof_gr_complex, 1e9), blocks.multiply_const_cc(1)]
    assert echo_in_symbols(sent_through(500e3, *stock, channel(**ECHO))) == 4
    assert warnings(capfd) == []


def test_a_transmitter_tells_it_too():
    sender = uep.transmitter(SCHEME, 2, ports=["stream"], live=False, symbol_rate=250e3)
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(blocks.vector_source_b([1] * 1000), sender, channel(**ECHO), sink)
    top.run()
    assert echo_in_symbols(sink.data()) == 2


@pytest.mark.parametrize("chunk", [None, 777])
def test_a_learnt_rate_gives_the_same_samples_as_a_given_one(chunk):
    faults = {"multipath": "tu6", "doppler": 50, "tones": "9k/-9", "impulse_db": 9, "echo_db": -9}
    given = sent_through(None, channel(symbol_rate=300e3, fading_rate=1e-4, **faults))
    learnt = sent_through(300e3, channel(fading_rate=1e-4, **faults), chunk=chunk)
    np.testing.assert_allclose(learnt, given, atol=1e-5)


@pytest.mark.parametrize("own", [1e6, 2e6])
def test_its_own_rate_wins_and_it_says_once_that_the_signal_disagrees(capfd, own):
    assert echo_in_symbols(sent_through(500e3, channel(symbol_rate=own, **ECHO))) == 8e-6 * own
    (warning,) = warnings(capfd)
    assert f"the signal has 500000 symbols a second, but the channel uses {own:.0f}" in warning


@pytest.mark.parametrize(
    "faults", [ECHO, {"doppler": 5}, {"tones": "1k/0"}, {"impulse_db": 0}, {"multipath": "0/0/1Hz"}]
)
def test_with_no_rate_it_says_once_what_it_assumes(capfd, faults):
    assumed = sent_through(None, channel(**faults))
    (warning,) = warnings(capfd)
    assert "assuming 2000000 symbols a second" in warning
    assert np.array_equal(assumed, sent_through(2e6, channel(symbol_rate=2e6, **faults)))
    assert warnings(capfd) == []


@pytest.mark.parametrize(("signal", "own"), [(None, {}), (500e3, {"symbol_rate": 1e6})])
def test_it_is_silent_until_a_setting_depends_on_the_rate(capfd, signal, own):
    air = channel(echo_db=-6, fading_rate=1e-4, multipath="rayleigh", carrier_offset=0.1, **own)
    sent_through(signal, air)
    assert warnings(capfd) == []
    air.set_impairments(doppler=10)
    sent_through(signal, air)
    assert len(warnings(capfd)) == 1


def test_a_change_of_settings_keeps_the_learnt_rate_and_a_new_run_learns_anew():
    air = channel()
    sent_through(500e3, air)
    air.set_impairments(**ECHO)
    assert echo_in_symbols(sent_through(None, air)) == 4
    assert echo_in_symbols(sent_through(1e6, air)) == 8


def test_it_learns_the_rate_even_if_it_misses_the_start(capfd):
    samples = sent_through(500e3, blocks.skiphead(gr.sizeof_gr_complex, 999), channel(**ECHO))
    assert echo_in_symbols(samples) == 4
    assert "now using the signal's rate, 500000" in warnings(capfd)[-1]


def test_a_rate_that_the_settings_do_not_fit_is_refused_with_the_reason(capfd):
    samples = sent_through(100e3, channel(tones="1M/0"))
    (warning,) = warnings(capfd)
    assert "uses 2000000" in warning
    assert "a tone's frequency in Hz must be from" in warning
    assert np.array_equal(samples, sent_through(None, channel(tones="1M/0")))


def test_the_default_reads_as_2e6_and_stays_a_default_when_copied():
    faults = pickle.loads(pickle.dumps(replace(uep.Impairments(), **ECHO)))
    assert faults.symbol_rate == 2e6
    assert echo_in_symbols(sent_through(500e3, uep.channel(math.inf, 2, impairments=faults))) == 4
