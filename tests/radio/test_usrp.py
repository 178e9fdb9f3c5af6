"""USRPs through the real SoapyUHD and libuhd, and the virtual profiles beside them."""

import time

import numpy as np
import pmt
import pytest
from command_line import refusal, run_uep
from gnuradio import blocks, gr, uep
from radio.programs import run_on, running, stop, wait
from stations import RATES, SCHEME, arrived, listening, make_files, report_of, send_once

pytestmark = pytest.mark.realtime
FAST = ["--sample-rate", "4M", "--symbol-rate", "1M"]
SIGNAL = {"frequency": 915e6, "sample_rate": 4e6, "symbol_rate": 1e6}


@pytest.fixture(params=["b200", "real-b200"])
def b200(request):
    return request.param


def test_files_sent_once_arrive_while_a_core_is_busy(tmp_path, rig, b200, busy_core):
    boards = rig.add(b200, "ppm=2"), rig.add(b200, "ppm=-2")
    sent, heard = send_once(rig, tmp_path, *boards, FAST, FAST, (30_000, 300_000, 300_000))
    assert sent["samples"] > 3 * 4e6
    assert (sent["underflows"], heard["overflows"]) == (0, 0)
    assert sent["queue"] > 0.2


@pytest.mark.parametrize(("sender", "hearer"), [("real-n210", "hackrf"), ("hackrf", "real-n210")])
def test_an_n210_agrees_with_another_radio_on_the_frequency(tmp_path, rig, sender, hearer):
    rates = ["--sample-rate", "1M", "--symbol-rate", "250k"]
    send_once(rig, tmp_path, rig.add(sender), rig.add(hearer), rates, rates)


def pause_the_transmitter(device):
    """Whether a pause of 100 ms makes the board run dry."""

    class Pauses(gr.sync_block):
        def __init__(self):
            super().__init__("pauses", None, [np.complex64])
            self.paused = False

        def work(self, _, outputs):
            if self.nitems_written(0) > 2e6 and not self.paused:
                self.paused = True
                time.sleep(0.1)
            outputs[0][:] = 0.1
            return len(outputs[0]) if self.nitems_written(0) < 3e6 else -1

    source, sink = Pauses(), uep.radio_sink(device, **SIGNAL | {"sample_rate": 2e6})
    running(source, sink).wait()
    return sink.report()["underflows"] > 0


@pytest.mark.parametrize(("asked", "runs_dry"), [("", False), (",num_send_frames=16", True)])
def test_a_b200_is_asked_for_a_deeper_queue_than_uhds_own(rig, b200, asked, runs_dry):
    assert run_on(rig, pause_the_transmitter, rig.add(b200) + asked) == runs_dry


def test_a_lost_transmit_packet_fails_a_single_pass(tmp_path, rig, b200):
    files = make_files(tmp_path, [20_000])
    options = ["--device", rig.add(b200, "lose_packet_at=0.3"), "--freq", "915M", *RATES]
    result = run_uep("tx", SCHEME, *files, *options, status=1, env=rig.env)
    assert "packets were lost on their way to the radio" in result.stderr
    assert (
        "check the cable"
        in run_uep("tx", SCHEME, *files, *options, "--repeat", 2, env=rig.env).stderr
    )


@pytest.mark.parametrize("kind", ["b200", "real-b200", "lime"])
def test_a_lost_receive_packet_is_counted(tmp_path, rig, kind):
    device = rig.add(kind, "lose_packet_at=0.2")
    with listening(device, tmp_path, *RATES, "--duration", 0.6, env=rig.env) as process:
        heard = report_of(process)["radio"]
    assert (heard["lost_packets"], heard["overflows"]) == (1, 0)


def test_an_external_reference_takes_out_the_crystals_errors(tmp_path, rig, b200):
    """At 300 ppm apart, the two would not hear each other."""
    boards = [rig.add(b200, f"reference=1,ppm={ppm}") for ppm in (150, -150)]
    asked = ",clock_source=External,time_source=external"
    sent, _ = send_once(rig, tmp_path, *(each + asked for each in boards), RATES, RATES)
    assert sent["arguments"] == {"clock_source": "external", "time_source": "external"}


def test_a_reference_that_does_not_lock_or_exist_is_an_error(tmp_path, rig, b200):
    device, options = rig.add(b200), ["--freq", "915M", *RATES, "--out", tmp_path]
    said = refusal(
        "rx", "--device", f"{device},clock_source=external", *options, status=1, env=rig.env
    )
    assert "has not locked to the external reference" in said
    said = refusal("rx", "--device", f"{device},clock_source=gpsdo", *options, env=rig.env)
    assert "it has internal, external" in said


@pytest.mark.parametrize("kind", ["b210", "real-b210"])
@pytest.mark.parametrize(
    ("sends", "hears"), [("channel=1", "rx_subdev=A:B"), ("subdev=A:B", "channel=1")]
)
def test_a_b210s_second_side(tmp_path, rig, kind, sends, hears):
    """Each side has its own gain, and without the transmitter's the upper layers would be lost."""
    boards = f"{rig.add(kind)},{sends}", f"{rig.add(kind, 'loss=50')},{hears}"
    send_once(rig, tmp_path, *boards, [*RATES, "--gain", 30], RATES)
    assert [rig.history(each)[-1]["side"] for each in boards] == [1, 1]


def test_a_b200_has_no_second_side(tmp_path, rig, b200):
    device, options = rig.add(b200), ["--freq", "915M", *RATES, "--out", tmp_path]
    assert "it has 0" in refusal("rx", "--device", f"{device},channel=1", *options, env=rig.env)
    assert "A:B" in refusal("rx", "--device", f"{device},subdev=A:B", *options, env=rig.env)


def test_a_board_that_another_program_holds_is_explained(tmp_path, rig):
    device = rig.add("real-b200")
    with listening(device, tmp_path, *RATES, env=rig.env):
        options = ["--device", device, "--freq", "915M", *RATES]
        said = refusal("tx", SCHEME, *make_files(tmp_path), *options, status=1, env=rig.env)
    assert "cannot run both" in said
    assert "uhd-host" in said
    assert "uhd_images_downloader" in said


def hear_itself(device, out, files):
    source = uep.radio_source(device, **SIGNAL)
    receiving = running(source, uep.receiver(4, out_dir=out))
    sink = uep.radio_sink(f"{device},num_send_frames=99", **SIGNAL)
    running(uep.transmitter(SCHEME, 4, files=files), sink).wait()
    wait(source, 0.3)
    stop(receiving)
    return sink.notes()


def test_one_program_can_send_and_receive_on_one_board(tmp_path, rig, b200):
    files = make_files(tmp_path)
    notes = run_on(rig, hear_itself, rig.add(b200), str(tmp_path / "out"), list(map(str, files)))
    assert all(arrived(files, tmp_path / "out"))
    assert len(notes) == 1
    assert "'num_send_frames' has no effect: another block had already opened" in notes[0]


def tilt_db(sender, hearer):
    """Between tones near the two edges of a signal of 1 Msymbol/s."""
    tones = 0.3 * np.cos(2 * np.pi * np.arange(8) / 8)
    source, heard = uep.radio_source(hearer, **SIGNAL), blocks.vector_sink_c()
    graphs = [running(blocks.vector_source_c(tones, True), uep.radio_sink(sender, **SIGNAL))]
    graphs.append(running(source, heard))
    wait(source, 0.6)
    stop(*graphs)
    pieces = np.reshape(heard.data()[-(1 << 18) :], (-1, 64))
    power = np.mean(np.abs(np.fft.fft(pieces)) ** 2, axis=0)
    return 10 * np.log10(power[8] / power[-8]), source.notes()


@pytest.mark.parametrize("kind", ["n210", "real-n210", "x300"])
def test_the_signal_stays_off_the_slope_of_an_odd_ratios_filter(rig, kind):
    clock = "master_clock_rate=100e6"
    boards = [rig.add(kind, clock) for _ in range(2)]
    tilt, notes = run_on(rig, tilt_db, *boards)
    assert abs(tilt) < 0.2
    assert "25 times the sample rate" in notes[0]
    assert "4.166667 MS/s is flat" in notes[0]


def times_of_a_retune(device):
    source, heard = uep.radio_source(device, **SIGNAL), blocks.tag_debug(8, "")
    heard.set_display(False)
    heard.set_save_all(True)
    graph = running(source, heard)
    wait(source, 0.2)
    source.set_frequency(868e6)
    wait(source, 0.2)
    stop(graph)
    return [(tag.offset, str(tag.key), pmt.to_python(tag.value)) for tag in heard.current_tags()]


def test_a_retune_is_tagged_with_its_time_as_gr_uhd_does(rig):
    tags = run_on(rig, times_of_a_retune, rig.add("real-b200"))
    keys = ["rx_gain", *["rx_rate", "rx_freq", "rx_time"] * 2]
    assert sorted(key for _, key, _ in tags) == sorted(keys)
    offset = tags[-1][0]
    retune = {key: value for at, key, value in tags if at == offset}
    assert (retune["rx_freq"], retune["rx_rate"]) == (868e6, 4e6)
    assert sum(retune["rx_time"]) == pytest.approx(offset / 4e6, abs=1e-8)
