"""SoapyHackRF's faults, shown through SoapySDR alone on the real module and on its imitation."""

import time

import numpy as np
import pytest
import SoapySDR
from gnuradio import uep  # noqa: F401  It makes the virtual radio known.
from radio.programs import run_on
from SoapySDR import SOAPY_SDR_CF32, SOAPY_SDR_TIMEOUT, SOAPY_SDR_UNDERFLOW
from SoapySDR import SOAPY_SDR_RX as RX
from SoapySDR import SOAPY_SDR_TX as TX

pytestmark = pytest.mark.realtime
BUFFER = 131072


def streaming(device, direction, rate, before=lambda radio: None):
    radio = SoapySDR.Device(device)
    radio.setSampleRate(direction, 0, rate)
    radio.setFrequency(direction, 0, 915e6)
    for name in radio.listGains(direction, 0):
        radio.setGain(direction, 0, name, 16 * (name == "LNA"))
    before(radio)
    stream = radio.setupStream(direction, SOAPY_SDR_CF32)
    radio.activateStream(stream)
    return radio, stream


def close(radio, stream):
    radio.deactivateStream(stream)
    radio.closeStream(stream)


def write(radio, stream, count, level=0.0, timeout_us=1_000_000):
    samples = np.full(count, level, np.complex64)
    return radio.writeStream(stream, [samples], count, timeoutUs=timeout_us).ret


def answers(device):
    radio = SoapySDR.Device(device)
    found = {}
    for way in (TX, RX):
        ranges = [radio.getGainRange(way, 0, name) for name in radio.listGains(way, 0)]
        ranges += [*radio.getFrequencyRange(way, 0), *radio.getSampleRateRange(way, 0)]
        ranges += radio.getBandwidthRange(way, 0)
        shares = []
        for total in (0, 20, 24, 45, 55, 61) + (80,) * (way == RX):
            radio.setGain(way, 0, total)
            shares.append([radio.getGain(way, 0, name) for name in radio.listGains(way, 0)])
        radio.setSampleRate(way, 0, 8e6)
        radio.setBandwidth(way, 0, 4.9e6)
        found[way] = [
            [(each.minimum(), each.maximum(), each.step()) for each in ranges],
            [radio.listGains(way, 0), radio.listAntennas(way, 0), radio.getFullDuplex(way, 0)],
            shares,
            radio.getBandwidth(way, 0),
        ]
    return found


def is_0_3_3(rig):
    """Later versions of the module give gain steps, and count a write that was partly taken."""
    return run_on(rig, answers, rig.add("real-hackrf"))["0"][0][0][2] == 0


def test_both_give_the_same_answers(rig):
    real, virtual = (run_on(rig, answers, rig.add(kind)) for kind in ("real-hackrf", "hackrf"))
    if not is_0_3_3(rig):
        for ranges, *_ in (*real.values(), *virtual.values()):
            ranges[:] = [each[:2] for each in ranges]
        real, virtual = ({way: x[:3] for way, x in each.items()} for each in (real, virtual))
    assert real == virtual


def amplify_early_then_late(device):
    radio, stream = streaming(device, RX, 8e6, lambda radio: radio.setGain(RX, 0, "AMP", 14))
    claimed = radio.getGain(RX, 0, "AMP")
    time.sleep(0.1)
    radio.setGain(RX, 0, "AMP", 14)
    time.sleep(0.1)
    radio.deactivateStream(stream)
    radio.activateStream(stream)
    time.sleep(0.1)
    radio.setGain(RX, 0, "LNA", 20)
    time.sleep(0.1)
    close(radio, stream)
    return claimed, radio.getGain(RX, 0, "AMP"), radio.getGain(RX, 0, "LNA")


def test_the_amplifier_obeys_only_while_streaming_and_gains_read_back_as_asked(rig, hackrf):
    device = rig.add(hackrf)
    assert run_on(rig, amplify_early_then_late, device) == [14, 14, 20]
    history = rig.history(device)
    assert [each["AMP"] for each in history] == [0, 14, 0, 0]
    assert history[-1]["LNA"] == 16


def buffers_radiated(sender, hearer, flush):
    """How many of two loud buffers go out, if so many silent ones follow before the stop."""
    receiver, heard = streaming(f"{hearer},buffers=4096", RX, 2e6)
    radio, stream = streaming(sender, TX, 2e6)
    for level in [0.5] * 2 + [0] * flush:
        assert write(radio, stream, BUFFER, level) == BUFFER
    close(radio, stream)
    samples, loud = np.empty(2040, np.complex64), 0
    deadline = time.monotonic() + 0.5
    while time.monotonic() < deadline:
        count = max(0, receiver.readStream(heard, [samples], len(samples)).ret)
        loud += np.count_nonzero(np.abs(samples[:count]) > 0.012)
    close(receiver, heard)
    return loud / BUFFER


@pytest.mark.parametrize(("flush", "radiated"), [(17, 0), (18, 1), (19, 2)])
def test_nineteen_buffers_are_lost_at_a_stop(rig, hackrf, flush, radiated):
    """The last write returns as the buffer that is 19 ahead of it ends."""
    count = run_on(rig, buffers_radiated, rig.add(hackrf), rig.add("b200", "loss=0"), flush)
    assert count == pytest.approx(radiated, abs=0.4)


def cross_the_end_of_a_buffer(device):
    radio, stream = streaming(device, TX, 1e6)
    dry = radio.readStreamStatus(stream, 1000).ret
    # This fills the queue but for 1000 samples, just after the board has taken a buffer.
    for count in [BUFFER] * 15 + [BUFFER - 1000]:
        assert write(radio, stream, count) == count
    results = [write(radio, stream, count, timeout_us=1000) for count in (2000, 1)]
    close(radio, stream)
    return dry, *results


def test_a_write_can_be_partly_taken_and_still_time_out(rig, hackrf):
    """There was room for the single sample, unless the write that failed took it."""
    taken = SOAPY_SDR_TIMEOUT if hackrf == "hackrf" or is_0_3_3(rig) else 1000
    expected = [SOAPY_SDR_UNDERFLOW, taken, SOAPY_SDR_TIMEOUT]
    assert run_on(rig, cross_the_end_of_a_buffer, rig.add(hackrf)) == expected


def buffers_heard(sender, hearer, pause):
    """How much of eight buffers, each at its own level, reaches a reader that pauses in one."""
    receiver, heard = streaming(hearer, RX, 1e6)
    radio, stream = streaming(sender, TX, 1e6)
    for number in range(1, 9):
        write(radio, stream, BUFFER, number / 10)
    samples = np.empty((2 * 15, BUFFER // 2), np.complex64)
    for number, half in enumerate(samples):
        assert receiver.readStream(heard, [half], len(half), timeoutUs=10**6).ret == len(half)
        time.sleep(pause * (number == 2 * 6))
    close(radio, stream)
    close(receiver, heard)
    levels = np.round((samples.real.ravel() - 0.032) / 0.0631)
    return [round(np.count_nonzero(levels == number) / BUFFER, 1) for number in range(1, 9)]


@pytest.mark.parametrize(("pause", "whole"), [(0, True), (0.2, False)])
def test_a_buffer_that_arrives_while_another_is_held_is_misplaced(rig, hackrf, pause, whole):
    levels = run_on(rig, buffers_heard, rig.add(hackrf), rig.add(hackrf, "loss=0"), pause)
    assert (levels == [1] * 8) == whole, levels
