"""`--test` on the command line."""

from command_line import refusal, run_uep, uep_json
from stations import RATES, SCHEME


def test_a_recording_of_it_is_counted_with_no_option(tmp_path):
    recording = tmp_path / "test.sigmf"
    command = ["tx", SCHEME, "--test", "--to", recording, *RATES]
    assert "add --duration" in refusal(*command)
    assert uep_json(*command, "--duration", 0.2)["frames"] == 5
    lines = run_uep("rx", "--from", recording).stdout.splitlines()
    assert lines[0].startswith("5 frames of psk8-block's test signal")
    # A frame has 256 words of each layer, and those of layer 3 have 63 bits.
    assert lines[-1].split() == ["3", f"{5 * 256 * 63}", "0", "0", f"{5 * 256}", "0", "0"]


def test_ordinary_traffic_still_needs_somewhere_to_go(tmp_path):
    recording = tmp_path / "files.sigmf"
    run_uep("tx", SCHEME, __file__, "--to", recording, *RATES)
    assert "give --out DIR" in refusal("rx", "--from", recording)


def test_a_link_that_never_locks_has_the_worst_rates():
    report = uep_json("link", SCHEME, "--test", "--esn0", -20, "--duration", "20ms")
    assert (report["frames"], report["frames_missed"]) == (0, 3)
    layer = report["layers"][0]
    assert (layer["bits"], layer["bits_missed"]) == (0, 3 * 256 * 18)
    assert (layer["ber"], layer["wer"]) == (0.5, 1)


def test_only_a_test_has_a_duration_in_a_link(tmp_path):
    command = ["link", SCHEME, __file__, "--esn0", 9, "--out", tmp_path, "--duration", 1]
    assert "--duration needs --test" in refusal(*command)
