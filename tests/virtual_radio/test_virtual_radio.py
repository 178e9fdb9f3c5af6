"""The virtual radio, through SoapySDR's own Python interface."""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import SoapySDR
from air import impaired
from gnuradio.uep._installation import register_virtual_radio
from SoapySDR import SOAPY_SDR_CF32, SOAPY_SDR_OVERFLOW, SOAPY_SDR_TIMEOUT
from SoapySDR import SOAPY_SDR_RX as RX
from SoapySDR import SOAPY_SDR_TX as TX

pytestmark = pytest.mark.realtime
BUFFER = 131072
register_virtual_radio()


class End:
    def __init__(self, arguments, direction, rate=8e6, frequency=915e6):
        deep = ",buffers=4096" if direction == RX and "buffers" not in arguments else ""
        self.radio = SoapySDR.Device(f"{arguments},serial={direction}{deep}")
        self.radio.setSampleRate(direction, 0, rate)
        self.radio.setFrequency(direction, 0, frequency)
        self.stream = self.radio.setupStream(direction, SOAPY_SDR_CF32)
        self.radio.activateStream(self.stream)

    def __del__(self):
        if hasattr(self, "stream"):
            self.radio.closeStream(self.stream)

    def write(self, samples):
        samples = np.asarray(samples, np.complex64)
        while len(samples):
            samples = samples[
                max(0, self.radio.writeStream(self.stream, [samples], len(samples)).ret) :
            ]

    def send(self, samples):
        """Writes, and pushes it all out of the queue."""
        self.write(np.concatenate([samples, np.zeros(21 * BUFFER)]))

    def read_all(self):
        """Whole buffers, up to now."""
        buffers = []
        while True:
            samples = np.empty(BUFFER, np.complex64)
            result = self.radio.readStream(self.stream, [samples], BUFFER, timeoutUs=0).ret
            if result == SOAPY_SDR_TIMEOUT:
                return np.concatenate(buffers)
            assert result == BUFFER
            buffers.append(samples)

    def read(self, count):
        """The loudest stretch."""
        samples = self.read_all()
        energy = np.cumsum(np.abs(samples - np.median(samples.real)) ** 2, dtype=float)
        start = (energy[count:] - energy[:-count]).argmax()
        return samples[start : start + count]


def tone(hertz, count=BUFFER, rate=8e6, amplitude=0.5):
    return amplitude * np.exp(2j * np.pi * hertz / rate * np.arange(count))


def strongest(samples, rate):
    """The frequency of the strongest tone other than the DC spike."""
    size = 8 * len(samples)
    spectrum = np.abs(np.fft.fft(samples - samples.mean(), size))
    return np.fft.fftfreq(size, 1 / rate)[spectrum.argmax()]


def db(power):
    return 10 * np.log10(power)


def test_each_receiver_has_its_own_loss_and_the_link_budget_holds(virtual):
    receivers = {loss: End(f"{virtual},loss={loss}", RX) for loss in (20, 35)}
    sent = tone(1e6)
    End(virtual, TX).send(sent)
    for loss, receiver in receivers.items():
        heard = receiver.read(BUFFER)
        gain = np.vdot(sent, heard) / np.vdot(sent, sent)
        snr = db(abs(gain) ** 2 * 0.25 / np.var(heard - gain * sent))
        assert snr == pytest.approx(-50 + db(0.25) - loss - (-166 + db(8e6)), abs=0.4)


def test_the_loss_follows_its_schedule_from_the_start_of_the_signal(virtual):
    receiver = End(f"{virtual},loss_schedule=1/20 1.1/30;1.2/30 1.2/24", RX, 2e6)
    time.sleep(0.7)  # silence, which must not count
    sent = tone(250e3, BUFFER, 2e6)
    transmitter = End(virtual, TX, 2e6)
    for _ in range(42):  # about half of these are still queued at the end
        transmitter.write(sent)
    heard = receiver.read_all()
    milliseconds = heard[: len(heard) // 2000 * 2000].reshape(-1, 2000)
    # With a loss of 20 dB the tone has an amplitude of 0.2.
    loss = 20 - 2 * db(abs(milliseconds @ tone(-250e3, 2000, 2e6, 1 / 2000)) / 0.2 + 1e-9)
    step = np.flatnonzero((abs(loss[:-2] - 30) < 0.3) & (abs(loss[2:] - 24) < 0.3))[-1] + 1
    assert step > 1200 + 600  # the silence, less what its last buffer may hold
    around = np.array([-220, -175, -150, -125, -90, -10, 10, 150])
    assert loss[step + around] == pytest.approx([20, 22.5, 25, 27.5, 30, 30, 24, 24], abs=0.5)
    assert float(receiver.radio.readSetting("loss")) == 24
    receiver.radio.writeSetting("loss", "33")
    assert float(receiver.radio.readSetting("loss")) == 33


@pytest.mark.parametrize(
    ("extra", "rate", "frequency", "expected"),
    [
        ("", 8e6, 914.5e6, 1.5e6),
        ("", 3e6, 916.2e6, -0.2e6),
        (",ppm=20", 10e6, 915e6, (1e6 - 915 * 20) / (1 + 20e-6)),
        (",invert=1", 8e6, 915e6, -1e6),
    ],
)
def test_a_tone_arrives_at_the_right_frequency(virtual, extra, rate, frequency, expected):
    receiver = End(f"{virtual}{extra}", RX, rate, frequency)
    End(virtual, TX).send(tone(1e6))
    assert strongest(receiver.read(32768), rate) == pytest.approx(expected, abs=30)


@pytest.mark.parametrize("frequency", [433e6, 912e6])
def test_a_receiver_tuned_elsewhere_hears_noise_and_its_dc_spike(virtual, frequency):
    receiver = End(f"{virtual}", RX, 2e6, frequency)
    End(virtual, TX).send(tone(1e6))
    heard = receiver.read_all()
    assert abs(heard.mean()) == pytest.approx(0.04, abs=0.002)
    assert db(np.var(heard)) == pytest.approx(-166 + db(2e6) + 32 + 30, abs=0.7)
    assert np.allclose(heard * 127, np.round(heard * 127), atol=1e-4)


@pytest.mark.parametrize(("profile", "sign"), [("hackrf", -1), ("b200", 1)])
def test_beyond_full_scale_a_hackrf_wraps_and_a_b200_clips(virtual, profile, sign):
    receiver = End(f"{virtual}", RX)
    End(f"{virtual},profile={profile}", TX).send(np.full(BUFFER, 1.2))
    assert sign * receiver.read(1000).real.mean() > 0.2


def test_the_channel_model_gives_paths_tones_and_an_image(virtual):
    faults = "multipath=0/0 17.3/-6,tones=-375k/-10;7M/0,iq_gain_db=1"
    receiver = End(f"{virtual},{faults}", RX, 1e6)
    a, b = 127.3e3, 151.9e3  # round ones would meet the spurs of 8-bit samples
    half = 10 ** (-12 / 20) / 2
    End(virtual, TX, 1e6).send(sum(tone(f, rate=1e6, amplitude=half) for f in (a, b)))
    heard = receiver.read(BUFFER // 2)

    def found(hertz):
        return abs(np.vdot(tone(hertz, len(heard), 1e6), heard))

    def response(hertz):
        return abs(1 + 10**-0.3 * np.exp(-2j * np.pi * hertz * 17.3e-6)) / np.sqrt(1 + 10**-0.6)

    assert found(a) / found(b) == pytest.approx(response(a) / response(b), rel=0.02)
    assert found(-375e3) / found(a) == pytest.approx(2 * 10**-0.5 / response(a), rel=0.03)
    assert found(-a) / found(a) == pytest.approx(np.tanh(np.log(10) / 40), rel=0.05)


def test_it_fades_and_distorts_as_the_channel_block_does(virtual):
    faults = {"multipath": "rayleigh", "amplifier_backoff_db": 3}
    arguments = ",".join(f"{key}={value}" for key, value in faults.items())
    plain, faded = (End(f"{virtual},seed=4{extra}", RX, 1e6) for extra in ("", f",{arguments}"))
    sent = tone(125e3, rate=1e6)
    End(virtual, TX, 1e6).send(sent)
    gain = np.vdot(sent, faded.read(BUFFER)) / np.vdot(sent, plain.read(BUFFER))
    assert abs(gain) == pytest.approx(abs(impaired([0.5], seed=4, **faults)[0]) / 0.5, rel=0.02)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("multipath=tu7", "one of rayleigh, tu6"),
        ("multipath=0/0,20/-3", "put a space or a semicolon before '20/-3'"),
        ("impulse_duty=2", "share of the time must be from 0 to 1"),
        ("loss_schedule=0/20,9/30", "put a space or a semicolon before '9/30'"),
        ("loss_schedule=0/20 30", "points SECONDS/DB.*not '30'"),
        ("loss_schedule=", "points SECONDS/DB"),
        ("loss_schedule=5/20 4/30", "back in time at '4/30'"),
        ("loss_schedule=0/nan", "a loss in loss_schedule must be a number from 0 to 300"),
        ("loss_schedule=0/20,loss=30", "not both"),
        ("doppler=fast", "doppler must be a number"),
    ],
)
def test_wrong_channel_settings_are_named(virtual, arguments, cause):
    with pytest.raises(ValueError, match=cause):
        SoapySDR.Device(f"{virtual},{arguments}")


def test_a_partial_buffer_is_never_sent_and_swallowed_ones_vanish(virtual):
    receiver = End(f"{virtual},buffers=4096", RX)
    samples = np.concatenate([tone(1e6), tone(2e6), tone(3e6, BUFFER - 1)])
    transmitter = End(f"{virtual},swallow=1", TX)
    transmitter.write(samples)
    time.sleep(0.5)
    heard = receiver.read_all()
    found = [
        abs(np.vdot(tone(f, len(heard), amplitude=1), heard)) / BUFFER for f in (1e6, 2e6, 3e6)
    ]
    assert found == pytest.approx([0, 0.2, 0], abs=0.01)


def test_a_slow_reader_overflows(virtual):
    receiver = End(f"{virtual},buffers=1", RX)
    time.sleep(0.1)
    result = receiver.radio.readStream(receiver.stream, [np.empty(10, np.complex64)], 10)
    assert result.ret == SOAPY_SDR_OVERFLOW


def test_a_hackrf_is_half_duplex(virtual):
    end = End(virtual, TX)
    stream = end.radio.setupStream(RX, SOAPY_SDR_CF32)
    end.radio.activateStream(stream)
    samples = np.zeros(BUFFER, np.complex64)
    results = [end.radio.writeStream(end.stream, [samples], BUFFER).ret for _ in range(17)]
    assert results[-2:] == [SOAPY_SDR_TIMEOUT] * 2
    end.radio.closeStream(stream)


def test_an_air_has_one_transmitter_and_leaves_nothing_behind(virtual):
    first = End(virtual, TX)
    second = SoapySDR.Device(virtual)
    with pytest.raises(RuntimeError, match="already has a transmitter"):
        second.setFrequency(TX, 0, 915e6)
    pattern = f"uep-air-*{virtual.split('=')[-1]}"
    assert len(list(Path("/dev/shm").glob(pattern))) == 1
    del first, second
    assert not list(Path("/dev/shm").glob(pattern))


def test_the_air_of_a_killed_process_is_cleared_by_the_next_radio(virtual):
    script = f"import os, SoapySDR, gnuradio.uep; d = SoapySDR.Device({virtual!r}); os._exit(7)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 7
    SoapySDR.Device(f"{virtual}-next")
    assert not list(Path("/dev/shm").glob(f"uep-air-*{virtual.split('=')[-1]}"))


@pytest.mark.parametrize(
    ("profile", "samples"), [("b200", 16 * 2040), ("n210", 712 * 363), ("plutosdr", 4 * 4096)]
)
def test_a_board_queues_no_more_than_the_real_one(virtual, profile, samples):
    radio = SoapySDR.Device(f"{virtual},profile={profile}")
    stream = radio.setupStream(
        TX, SOAPY_SDR_CF32, [0], {"num_send_frames": "100", "buffers": "100"}
    )
    silence, taken = np.zeros(BUFFER, np.complex64), 0
    while (count := radio.writeStream(stream, [silence], BUFFER, timeoutUs=0).ret) > 0:
        taken += count
    radio.closeStream(stream)
    assert taken == samples


@pytest.mark.parametrize(("rate", "droops"), [(4e6, True), (5e6, False)])
def test_an_n210_droops_at_an_odd_ratio(virtual, rate, droops):
    """A CIC filter of four stages gives sinc^4, to which the images fold back."""
    receiver = End(f"{virtual},profile=n210", RX, rate)
    receiver.radio.setGain(RX, 0, 31)
    noise = np.empty(10**6, np.complex64)
    assert receiver.radio.readStream(
        receiver.stream, [noise], len(noise), timeoutUs=10**6
    ).ret == len(noise)
    power = np.mean(np.abs(np.fft.fft(noise.reshape(-1, 100))) ** 2, axis=0)
    response = [sum(np.sinc(f + np.arange(-9, 10)) ** 4) for f in (0.1, 0.4)]
    expected = 20 * np.log10(response[0] / response[1]) * droops
    assert 10 * np.log10(power[10] / power[40]) == pytest.approx(expected, abs=0.5)
