"""A carrier that drifts, as a low satellite's does. The signal has 100 ksymbol/s."""

import numpy as np
import pytest
from air import qpsk, receive, send
from gnuradio import uep
from phy.ofdm.test_receiver import MODES, equivalent_db

# The dB that a drift may cost. The single carrier follows it within a frame as it does fading.
COSTS = {"single": 0.7} | dict.fromkeys(MODES, 0.15)


def heard(sent, mode, esn0_db, hertz, **faults):
    """`hertz` is the carrier's offset, as the coefficients of a polynomial in seconds."""
    samples = send(sent, waveform=mode)
    cycles = np.polynomial.Polynomial(hertz).integ()(np.arange(samples.size) / 200e3)
    air = uep.channel(esn0_db, 2, impairments=uep.Impairments(**faults))
    return receive(samples * np.exp(2j * np.pi * cycles), before=[air])


@pytest.mark.parametrize("mode", COSTS)
@pytest.mark.parametrize(
    ("esn0_db", "hertz"),
    [(-3, [10e3, -300]), (20, [-10e3, 300]), (20, [200, -300]), (0, [0, 40]), (20, [0, -5])],
    ids=str,
)
def test_it_is_followed_from_the_first_frame_at_little_cost(mode, esn0_db, hertz):
    sent, inverted = qpsk(8), hertz[0] < 0
    got = heard(sent, mode, esn0_db, hertz, inverted=inverted)
    assert got.counters == list(range(8))
    steady = equivalent_db(heard(sent, mode, esn0_db, [0]), sent)
    assert equivalent_db(got, sent) > steady - COSTS[mode]
    last = hertz[0] + hertz[1] * 7.5 * uep.frame_length("psk8-block", mode) / 100e3
    assert 100e3 * got.status["carrier_offset"] == pytest.approx(-last if inverted else last, abs=5)


@pytest.mark.parametrize("mode", COSTS)
def test_the_drift_may_change_faster_than_in_any_pass(mode):
    sent = qpsk(30)
    got = heard(sent, mode, 15, [0, 50, -10])
    assert got.counters == list(range(30))
    assert equivalent_db(got, sent) > 15 - 0.7


@pytest.mark.parametrize("mode", MODES)
def test_it_is_followed_through_echoes_and_fading(mode):
    sent, faults = qpsk(16), {"multipath": "tu6", "doppler": 20}
    got = heard(sent, mode, 15, [3e3, -300], **faults)
    assert got.counters == list(range(16))
    assert equivalent_db(got, sent) > equivalent_db(heard(sent, mode, 15, [0], **faults), sent) - 1
