"""`uep ber --from`: error rates from one recording of the test signal, with noise added."""

import numpy as np
import pytest
from command_line import refusal, run_uep
from gnuradio import blocks, gr, uep
from scipy.stats import norm

RATES = {"symbol_rate": 500e3, "sample_rate": 1.5e6}
QPSK = uep.Scheme(uep.Slot(uep.Constellation.of("qpsk"), ["uncoded(64)"] * 2), name="plain")


def record(path, esn0_db, frames=24, scheme=QPSK, **payload):
    """A mistuned recording, 40 dB below full scale."""
    sender = uep.transmitter(scheme, 3, symbol_rate=500e3, **payload or {"test": True})
    faults = uep.Impairments(level_db=-40, carrier_offset=0.02, clock_offset_ppm=20)
    head = blocks.head(gr.sizeof_gr_complex, 3 * frames * uep.frame_length(scheme))
    top, sink = gr.top_block(), uep.recording_sink(path, **RATES)
    top.connect(sender, uep.channel(esn0_db, 3, impairments=faults, seed=5), head, sink)
    top.run()
    sink.close()
    return path


@pytest.fixture(scope="module")
def strong(tmp_path_factory):
    return record(tmp_path_factory.mktemp("capture") / "strong.sigmf", 30, scheme="psk8-block")


def test_the_noise_that_a_capture_holds_is_allowed_for(tmp_path):
    """At 9 dB, four fifths of the noise is the capture's. The scheme is heard announced."""
    result = uep.simulate_capture(record(tmp_path / "a.sigmf", 10), esn0_db=[3, 6, 9])
    assert result.scheme == "plain"
    assert result.capture.esn0_db == pytest.approx(10, abs=0.15)
    assert result.capture.level_db == pytest.approx(-40, abs=0.1)
    for point in result.points:
        for counts in point.layers:
            assert 20 * np.log10(norm.isf(counts.ber)) == pytest.approx(point.esn0_db, abs=0.2)
    # More passes would count the capture's own noise again.
    (point,) = uep.simulate_capture(tmp_path / "a.sigmf", QPSK, esn0_db=9, errors=10**6).points
    assert point.layer(1).frames <= 24


def test_a_run_is_seeded_and_continues_from_its_file(strong, tmp_path):
    def run(errors, **options):
        return uep.simulate_capture(strong, esn0_db=8, layers=[2, 3], errors=errors, **options)

    file = tmp_path / "run.json"
    short, continued, whole = run(20, result_file=file), run(150, result_file=file), run(150)
    assert short.points[0].layer(2).frames < whole.points[0].layer(2).frames
    assert continued.points == whole.points == uep.load_simulation(file).points
    assert whole.points[0].layer(2).word_errors >= 150
    assert run(20, seed=1).points != short.points
    assert uep.load_simulation(file).capture == whole.capture
    with pytest.raises(uep.InputError, match="another capture"):
        uep.simulate("psk8-block", esn0_db=8, result_file=file)


def test_frames_that_the_noise_hides_count_as_errors(strong):
    counts = uep.simulate_capture(strong, esn0_db=-25, errors=1).points[0].layer(1)
    assert (counts.frames, counts.ber, counts.wer) == (0, 0.5, 1)


def test_the_command_prints_saves_and_plots(strong, tmp_path):
    files = ["--out", tmp_path / "run.json", "--plot", tmp_path / "run.svg"]
    said = run_uep("ber", "--from", strong, "--esn0", "5,7", "--layer", 2, *files).stdout
    assert "psk8-block: noise added to strong.sigmf" in said
    assert "implementation loss" in said
    assert "<svg" in (tmp_path / "run.svg").read_text()
    (loss,) = uep.plot(tmp_path / "run.json").losses
    assert abs(loss.loss_db) < 0.1 + loss.uncertainty_db
    assert "--waveform does not apply" in refusal(
        "ber", "--from", strong, "--esn0", 5, "--waveform", "ofdm"
    )
    assert "only to --from" in refusal("ber", "psk8-block", "--esn0", 5, "--sample-rate", "1M")


def test_what_cannot_give_a_curve_is_refused(strong, tmp_path):
    (tmp_path / "a.bin").write_bytes(bytes(1000))
    files = {"files": [tmp_path / "a.bin"], "repeat": 0}
    sweep = {"test": True, "sweep": [0, 6], "dwell": 0.5}
    for path, options, cause in [
        (strong, {"esn0_db": [5, 31]}, "adding noise cannot raise it to 31.00 dB"),
        (strong, {"scheme": "broadcast-2"}, "is not broadcast-2"),
        (strong, {"scheme": QPSK}, "holds psk8-block, and not plain"),
        (record(tmp_path / "a.sigmf", 30, 4, **files), {}, "does not hold the test signal"),
        (record(tmp_path / "b.sigmf", 30, 8), {}, "16 are needed"),
        (record(tmp_path / "c.sigmf", -40, 4), {}, "no frame was heard"),
        (record(tmp_path / "d.sigmf", 30, 32, **sweep), {}, "record a steady signal"),
        ("-", {}, "not a pipe"),
    ]:
        with pytest.raises(uep.InputError, match=cause):
            uep.simulate_capture(path, **{"esn0_db": 5} | options)
