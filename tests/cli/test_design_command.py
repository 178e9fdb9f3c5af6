import numpy as np
import pytest
from command_line import refusal, run_uep, uep_json
from gnuradio import uep
from gnuradio.uep._schedule import Schedule
from gnuradio.uep.blocks.waveform import schedule

# A usable rate allows 4 bytes to mark each datagram of 188, which files and plain bytes can fill.
WITHOUT_MARKS = 192 / 188


def test_the_file_holds_the_scheme_that_was_reported(tmp_path):
    path = tmp_path / "my scheme.toml"
    report = uep_json(
        "design", "--layer", "0.5@0", "--layer", "2@15", "--out", path, "--workers", 1
    )
    assert report["confirmed"]
    assert report["limit_margin_db"] - 2 < report["margin_db"] < report["limit_margin_db"]
    assert report["margin_db"] == min(layer["margin_db"] for layer in report["layers"])
    assert path.read_text() == report["scheme_toml"]
    assert uep.load_scheme(path).layer_rates == (0.5, 2)


@pytest.mark.parametrize(
    ("layer", "waveform"), [("600k@6", "single"), ("600k@10:rayleigh", "ofdm")]
)
def test_a_rate_in_bits_per_second_is_what_a_file_gets_on_air(layer, waveform, tmp_path):
    path, payload = tmp_path / "s.toml", tmp_path / "a.bin"
    asked = ["--layer", layer, "--symbol-rate", "500k", "--no-confirm"]
    printed = run_uep("design", *asked, "--out", path).stdout
    assert "kbit/s" in printed
    assert "estimated" in printed
    payload.write_bytes(np.random.default_rng(0).bytes(400_000))
    options = ["--esn0", layer.split("@")[1].split(":")[0], "--waveform", waveform]
    report = uep_json("link", path, payload, *options, "--out", tmp_path / "out")
    assert report["layers"][0]["complete"]
    seconds = report["frames"] * schedule(path, waveform, 500e3).frame_spacing / 500e3
    [usable] = uep.usable_bit_rates(path, 500e3, waveform=waveform)
    assert f"{usable / 1e3:.4g} kbit/s" in printed
    assert 8 * 400_000 / seconds == pytest.approx(usable * WITHOUT_MARKS, rel=0.025)
    # The rate must hold in the shortest frame, and a longer one has less overhead.
    sizes = (16384, uep.load_scheme(path).kernel.frame_symbols)
    shortest, chosen = (Schedule(size, waveform, 500e3).frame_spacing / size for size in sizes)
    assert 600e3 <= usable < 600e3 * 1.025 * shortest / chosen


def test_a_rate_in_bits_per_second_leaves_room_for_the_announcements(tmp_path):
    path, rates = tmp_path / "s.toml", ["--symbol-rate", "100k", "--waveform", "ofdm"]
    design = uep_json("design", "--layer", "40k@4", *rates, "--no-confirm", "--out", path)
    recording = ["--to", tmp_path / "x.ci8", "--sample-rate", "200k"]
    sent = uep_json("tx", path, "-", *rates, *recording, input="x" * 300_000)
    bit_rate = 8 * 300_000 / (sent["samples"] / 200e3)
    printed = design["layers"][0]["bit_rate"]
    assert 40e3 <= uep_json("info", path, *rates)["layers"][0]["usable_bit_rate"] == int(printed)
    assert bit_rate == pytest.approx(printed * WITHOUT_MARKS, rel=0.01)


def test_an_impossible_request_fails_and_keeps_the_old_file(tmp_path):
    (path := tmp_path / "s.toml").write_text("old")
    assert "dB short" in refusal("design", "--layer", "1@0", "--out", path, status=1)
    assert path.read_text() == "old"


def test_a_missing_folder_is_found_before_the_work(tmp_path):
    assert "no folder" in refusal("design", "--layer", "1@3", "--out", tmp_path / "a" / "s.toml")
