"""What was written for the first release still runs, and what it stored still opens.

That release, commit b824ea5, made all of data/v1: surface.json with surface.py, and presets.npz
with signals.py. Never make them again.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pmt
import pytest
from command_line import run_uep, uep_json
from gnuradio import blocks, gr, uep
from gnuradio.uep.schemes.scheme_file import tomllib
from promises import surface
from promises.signals import content, excerpt

TESTS = Path(__file__).parents[1]
V1 = TESTS / "data/v1"
SCHEMES = tomllib.loads((V1 / "schemes.toml").read_text())
PRESETS = dict(np.load(V1 / "presets.npz"))


@pytest.fixture(autouse=True)
def _in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("part", surface.PARTS)
def test_nothing_public_has_gone_and_nothing_more_is_demanded(part):
    now, broken = surface.PARTS[part](), {}
    for name, facts in json.loads((V1 / "surface.json").read_text())[part].items():
        present = set(now.get(name, ["!it is gone"]))
        gone = {fact for fact in set(facts) - present if fact[0] != "!"}
        demands = {fact for fact in present - set(facts) if fact[0] == "!"}
        is_result = facts and all(fact[0] == "." for fact in facts)  # which no program makes
        if changes := gone if is_result else gone | demands:
            broken[name] = sorted(changes)
    assert not broken, json.dumps(broken)


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_sends_the_same_samples(name):
    np.testing.assert_allclose(excerpt(name), PRESETS[name], atol=1)  # the last bit is rounded


@pytest.mark.parametrize("name", SCHEMES)
def test_a_scheme_file_gives_the_same_scheme(name):
    Path("my.toml").write_text(SCHEMES[name]["file"])
    assert uep.load_scheme("my.toml").kernel.identity == SCHEMES[name]["identity"]


def test_packets_of_files_in_two_passes_of_pdus_and_of_a_stream():
    top, inbox = gr.top_block(), blocks.message_debug()
    decoder = uep.packet_decoder("psk8-block", out_dir="out")
    for port, packed in enumerate(np.load(V1 / "packets.npz").values()):
        top.connect(blocks.vector_source_b(np.unpackbits(packed)), (decoder, port))
    top.msg_connect(decoder, "layer2", inbox, "store")
    top.run()
    assert {str(path): path.read_bytes() for path in Path("out").glob("**/[!.]*.*")} == {
        "out/layer1/first.bin": content(1, 700),
        "out/layer1/second.bin": content(2, 900),
        "out/layer3.stream": content(3, 5000),
    }
    pdus = [pmt.cdr(inbox.get_message(index)) for index in range(inbox.num_messages())]
    expected = [content(2, size) for size in (1, 3000, 40)]
    assert [bytes(pmt.u8vector_elements(pdu)) for pdu in pdus] == expected


def test_a_wav_recording_of_ldpc_frames():
    report = uep_json("rx", "--from", V1 / "ldpc.wav", "--out", "out")
    assert (report["scheme"], report["complete"]) == ("broadcast-2", True)
    assert Path("out/layer1/first.bin").read_bytes() == content(1, 700)
    assert Path("out/layer2/second.bin").read_bytes() == content(2, 900)


def test_a_script():
    output = subprocess.check_output([sys.executable, V1 / "send_messages.py"], text=True)
    assert sorted(output.splitlines()) == [
        "far: Storm warning",
        "near: Storm warning",
        "near: Wind 9, pressure 978 hPa and falling",
    ]


def test_saved_flowgraphs_compile_and_one_receives(tmp_path):
    homes = dict.fromkeys(["HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME"], str(tmp_path))
    environment = os.environ | homes | {"QT_QPA_PLATFORM": "offscreen"}
    environment["SCENARIO"] = "recording_rx_v1"
    run_uep("grc", "--compile", tmp_path, *V1.glob("*.grc"), env=environment)
    assert len(list(tmp_path.glob("*.py"))) == 3
    Path("a.txt").write_text("a file")
    run_uep("tx", "psk8-block", *["a.txt"] * 3, "--to", "signal.sigmf", *surface.RATES.split())
    command = [sys.executable, TESTS / "grc/scenarios.py", "recording_rx"]
    environment["PYTHONPATH"] = str(TESTS)
    assert "scenario passed" in subprocess.check_output(command, env=environment, text=True)
    assert Path("received/layer3/a.txt").read_text() == "a file"
