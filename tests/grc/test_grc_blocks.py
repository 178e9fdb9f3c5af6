"""The GRC definitions of the payload blocks, compiled by grcc and run."""

import os
import runpy
import shutil
import subprocess
import sys
from dataclasses import fields
from itertools import pairwise
from pathlib import Path

import pytest
import yaml
from command_line import uep_json
from gnuradio import uep
from gnuradio.uep.logs.reading import read_log
from packet_format import files_in, random_bytes

BLOCKS = Path(sys.prefix, "share/gnuradio/grc/blocks")
SCHEME = "uep_scheme", {"preset": "psk8-block"}


def compile_flowgraph(folder, blocks, connections, cwd=None):
    options = {"id": "graph", "generate_options": "no_gui", "run_options": "run"}
    states = {"coordinate": [0, 0], "rotation": 0, "state": "enabled"}
    graph = {
        "options": {"parameters": options, "states": states},
        "blocks": [
            {"name": name, "id": kind, "parameters": parameters, "states": states}
            for name, (kind, parameters) in blocks.items()
        ],
        "connections": [line.split() for line in connections],
        "metadata": {"file_format": 1},
    }
    (folder / "graph.grc").write_text(yaml.safe_dump(graph))
    environment = os.environ | {"GRC_BLOCKS_PATH": str(BLOCKS), "HOME": str(folder)}
    command = [sys.executable, shutil.which("grcc"), folder / "graph.grc"]
    return subprocess.run(
        command, cwd=cwd or folder, env=environment, capture_output=True, text=True
    )


def file_source(name):
    return "blocks_file_source", {"file": name, "type": "byte", "repeat": "False"}


def sink(kind, item, **parameters):
    return f"blocks_{kind}_sink", {"type": item, **parameters}


def test_every_block_compiles_and_carries_its_payload(tmp_path):
    data = random_bytes(3000)
    (tmp_path / "a").write_bytes(data)
    files = {"files": "['a']", "ports": "none"}
    blocks = {
        "scheme": SCHEME,
        "source": file_source("a"),
        "tx": ("uep_transmitter", {"files": "['a', None, 'a']", "live": "False"}),
        "rx": (
            "uep_receiver",
            {"scheme": "scheme", "out_dir": "rx", "streams": "True", "symbols": "True"},
        ),
        "any_rx": ("uep_receiver", {"out_dir": "any", "symbols": "True"}),
        "stream": sink("file", "byte", file="stream"),
        "unused": sink("null", "byte", num_inputs="2"),
        "symbols": sink("null", "complex", num_inputs="2"),
        "encoder": ("uep_packet_encoder", files),
        "decoder": ("uep_packet_decoder", {"out_dir": "bits", "pdus": "True"}),
        "debug": ("blocks_message_debug", {}),
        "nothing": ("blocks_vector_source_x", {"vector": "[0]", "repeat": "False"}),
        "frames": ("uep_frame_decoder", {"out_dir": "frames"}),
    }
    connections = [
        *("source 0 tx 0", "tx 0 rx 0", "tx 0 any_rx 0", "rx 1 stream 0"),
        *("rx 0 unused 0", "rx 2 unused 1", "rx 3 symbols 0", "any_rx 0 symbols 1"),
        *(f"encoder {port} decoder {port}" for port in range(3)),
        *("decoder layer3 debug store", "nothing 0 frames 0"),
    ]
    compiled = compile_flowgraph(tmp_path, blocks, connections)
    assert compiled.returncode == 0, compiled.stdout + compiled.stderr
    subprocess.run([sys.executable, "graph.py"], cwd=tmp_path, check=True, timeout=300)

    assert (tmp_path / "stream").read_bytes() == data
    assert files_in(tmp_path / "rx") == {"layer1/a": data, "layer3/a": data}
    assert files_in(tmp_path / "any") == {"layer1/a": data, "layer2.stream": data, "layer3/a": data}
    assert files_in(tmp_path / "bits") == {"layer1/a": data}


def test_the_channel_takes_every_impairment_and_follows_its_sliders(tmp_path):
    settings = {"esn0_db": "300", "multipath": "0/0, 2/-100", "echo_db": "echo", "echo_delay": "2"}
    blocks = {
        "echo": ("variable", {"value": "-20"}),
        "pulse": ("blocks_vector_source_x", {"vector": "[1, 0]", "repeat": "False"}),
        "air": ("uep_channel", settings),
        "heard": ("blocks_vector_sink_x", {}),
    }
    compiled = compile_flowgraph(tmp_path, blocks, ["pulse 0 air 0", "air 0 heard 0"])
    assert compiled.returncode == 0, compiled.stdout + compiled.stderr
    made = (tmp_path / "graph.py").read_text()
    assert [each.name for each in fields(uep.Impairments) if f" {each.name}=" not in made] == []
    graph = runpy.run_path(str(tmp_path / "graph.py"))["graph"]()
    graph.set_echo(0)
    graph.run()
    assert graph.heard.data()[:5] == pytest.approx([0.5**0.5, 0, 0, 0, 0.5**0.5], abs=1e-4)


@pytest.mark.parametrize(("own", "delay"), [({}, 2), ({"symbol_rate": "symbol_rate"}, 8)])
def test_the_channel_follows_the_modulators_symbol_rate_unless_it_has_one(tmp_path, own, delay):
    throttle = {"samples_per_second": "1e9"}
    blocks = {
        "symbol_rate": ("variable", {"value": "5e5"}),
        "symbols": ("blocks_vector_source_x", {"vector": "[1] * 20000", "repeat": "False"}),
        "sender": ("uep_modulator", {"scheme": "'psk8-block'", "symbol_rate": "250e3"}),
        "pace": ("blocks_throttle", throttle),
        "air": ("uep_channel", {"esn0_db": "30", "multipath": "0/0, 8/-10", **own}),
        "sync": ("uep_synchronizer", {}),
        "end": ("blocks_null_sink", {}),
    }
    wires = [f"{a} 0 {b} 0" for a, b in pairwise(list(blocks)[1:])]
    compiled = compile_flowgraph(tmp_path, blocks, wires)
    assert compiled.returncode == 0, compiled.stdout + compiled.stderr
    graph = runpy.run_path(str(tmp_path / "graph.py"))["graph"]()
    graph.set_symbol_rate(1e6)
    graph.run()
    assert round(graph.sync.status()["echoes"][1]["delay"]) == delay


def test_the_transmitter_sends_a_sweep_of_the_test_signal_with_no_inputs(tmp_path):
    sweep = {"test": "True", "sweep": "0:6:3", "dwell": "0.18", "symbol_rate": "500e3"}
    blocks = {
        "scheme": SCHEME,
        "tx": ("uep_transmitter", sweep),
        "rx": ("uep_receiver", {"out_dir": ""}),
    }
    compiled = compile_flowgraph(tmp_path, blocks, ["tx 0 rx 0"])
    assert compiled.returncode == 0, compiled.stdout + compiled.stderr
    graph = runpy.run_path(str(tmp_path / "graph.py"))["graph"]()
    graph.run()
    status = graph.rx.status()
    assert (status.frames, status.frames_left_out) == (15, 9)
    assert [(layer.words, layer.ber) for layer in status.layers] == [(6 * 256, 0)] * 3


def test_a_station_names_itself_and_repairs_its_stream(tmp_path):
    (tmp_path / "a").write_bytes(random_bytes(3000))
    station = {"callsign": "N0CALL", "text": "it's <b>", "symbol_rate": "500e3"}
    blocks = {
        "scheme": ("uep_scheme", {"preset": "broadcast-2"}),
        "source": file_source("a"),
        "tx": ("uep_transmitter", {"live": "False", "repair_delay": "0.5", **station}),
        "samples": sink("file", "complex", file="x.cf32"),
    }
    connections = ["source 0 tx 0", "source 0 tx 1", "tx 0 samples 0"]
    compiled = compile_flowgraph(tmp_path, blocks, connections)
    assert compiled.returncode == 0, compiled.stdout + compiled.stderr
    subprocess.run([sys.executable, "graph.py"], cwd=tmp_path, check=True, timeout=300)
    rates = ["--symbol-rate", "500k", "--sample-rate", "1M"]
    report = uep_json("rx", "--from", tmp_path / "x.cf32", *rates, "--out", tmp_path)
    assert (report["callsign"], report["text"]) == ("N0CALL", "it's <b>")
    assert (tmp_path / "layer1.stream").read_bytes() == random_bytes(3000)
    assert report["frames"] == 7  # a whole block, where 3 would hold the data


def test_too_many_files_are_caught_in_the_editor(tmp_path):
    blocks = {
        "scheme": SCHEME,
        "tx": ("uep_transmitter", {"files": "['a'] * 4"}),
        "out": sink("null", "complex"),
    }
    compiled = compile_flowgraph(tmp_path, blocks, ["tx 0 out 0"])
    assert compiled.returncode != 0
    assert "len(files) <=" in compiled.stdout + compiled.stderr


def scheme_text(*codes):
    return uep.Scheme(uep.Slot(uep.Constellation.of("qpsk"), codes)).to_toml()


@pytest.mark.parametrize("place", ["project", "elsewhere"])
def test_a_relative_path_means_one_file_when_checked_compiled_and_run(tmp_path, place):
    project, elsewhere, third = (tmp_path / name for name in ("project", "elsewhere", "third"))
    for folder in (project, elsewhere, third):
        folder.mkdir()
    # The decoys have another number of layers, and are not matrices.
    for folder in (elsewhere, third):
        (folder / "my.toml").write_text(uep.load_scheme("psk8-block").to_toml())
        (folder / "h.alist").write_text("decoy")
    (tmp_path / place / "my.toml").write_text(scheme_text("ebch(32,16)", "ebch(32,21)"))
    (tmp_path / place / "h.alist").write_text("3 1\n1 3\n1 1 1\n3\n1\n1\n1\n1 2 3\n")
    blocks = {
        "scheme": ("uep_scheme", {"preset": "file", "path": "my.toml"}),
        "source": ("blocks_vector_source_x", {"type": "byte", "vector": "[7]", "repeat": "False"}),
        "tx": ("uep_transmitter", {"live": "False"}),
        "rx": ("uep_receiver", {"scheme": "'my.toml'", "out_dir": "", "streams": "True"}),
        "first": sink("null", "byte"),
        "second": sink("file", "byte", file="stream"),
        "soft": (
            "blocks_vector_source_x",
            {"type": "float", "vector": "[1, 1, -1]", "repeat": "False"},
        ),
        "parity": ("uep_component_decoder", {"code": "\"alist('h.alist')\""}),
        "bits": sink("file", "byte", file="bits"),
    }
    connections = ["source 0 tx 0", "source 0 tx 1", "tx 0 rx 0", "rx 0 first 0", "rx 1 second 0"]
    connections += ["soft 0 parity 0", "parity 0 bits 0"]
    compiled = compile_flowgraph(project, blocks, connections, cwd=elsewhere)
    assert compiled.returncode == 0, compiled.stdout + compiled.stderr

    def runs(script):
        subprocess.run([sys.executable, script], cwd=third, check=True, timeout=300)
        return (third / "stream").read_bytes() == b"\7" and (third / "bits").stat().st_size == 2

    assert runs(elsewhere / "graph.py")
    if place == "project":
        shutil.copy(elsewhere / "graph.py", project)
        shutil.copytree(project, tmp_path / "copy")
        (project / "my.toml").write_text("spoilt")
        assert runs(tmp_path / "copy/graph.py")


def test_a_script_names_no_folder_unless_it_reads_a_file_there(tmp_path):
    project, first, second = (tmp_path / name for name in ("project", "first", "second"))
    blocks = {
        "scheme": SCHEME,
        "tx": ("uep_transmitter", {"files": "['a']", "ports": "none"}),
        "rx": ("uep_receiver", {"scheme": "'psk8-block'"}),
        "soft": ("blocks_null_source", {"type": "float"}),
        "decoder": ("uep_component_decoder", {}),
        "bits": sink("null", "byte"),
    }
    connections = ["tx 0 rx 0", "soft 0 decoder 0", "decoder 0 bits 0"]

    def script(folder):
        compiled = compile_flowgraph(project, blocks, connections, cwd=folder)
        assert compiled.returncode == 0, compiled.stdout + compiled.stderr
        return (folder / "graph.py").read_text()

    for folder in (project, first, second):
        folder.mkdir()
    assert str(tmp_path) not in script(first)
    (project / "my.toml").write_text(uep.load_scheme("psk8-block").to_toml())
    blocks["scheme"] = ("uep_scheme", {"preset": "file", "path": "my.toml"})
    assert str(second) not in script(second)


@pytest.mark.parametrize("place", ["project", "started", "moved"])
def test_a_script_from_release_1_1_finds_its_scheme(tmp_path, place):
    """Its import line holds the flowgraph's path and Companion's working folder."""
    project, started, moved = (tmp_path / name for name in ("project", "started", "moved"))
    for folder in (started, moved) if place == "moved" else (project, started, moved):
        folder.mkdir()
    if place != "moved":
        (project / "graph.grc").touch()
    if place != "started":
        (started / "my.toml").write_text("a decoy")
    (tmp_path / place / "my.toml").write_text(scheme_text("ebch(32,16)", "ebch(32,21)"))
    (moved / "graph.py").write_text(
        "from gnuradio.uep.station.companion import Files as _Files;"
        f" _files = _Files({str(project / 'graph.grc')!r}, {str(started)!r}, globals())\n"
        "scheme = _files.load_scheme_or_none('my.toml')\n"
        "code = _files.parse_code('ebch(64,18)')\n"
    )
    made = runpy.run_path(str(moved / "graph.py"))
    assert (made["scheme"].layer_bits, made["code"].k) == ((16, 21), 18)


def test_a_folder_is_sent_signed_for_a_fraction_of_a_pass_more(tmp_path):
    (tmp_path / "outbox").mkdir()
    (tmp_path / "outbox/a").write_bytes(data := random_bytes(3000))
    uep.make_keys(tmp_path / "ours")
    sent = {"files": "['outbox']", "ports": "none", "repeat": "1.3", "sign": "ours.key"}
    wary = {"out_dir": "wary", "trust": uep.make_keys(tmp_path / "other")}
    blocks = {
        "scheme": SCHEME,
        "tx": ("uep_transmitter", {**sent, "live": "False"}),
        "rx": ("uep_receiver", {"out_dir": "rx", "trust": "ours.pub", "clear_unfinished": "True"}),
        "wary_rx": ("uep_receiver", wary),
    }
    compiled = compile_flowgraph(tmp_path, blocks, ["tx 0 rx 0", "tx 0 wary_rx 0"])
    assert compiled.returncode == 0, compiled.stdout
    subprocess.run([sys.executable, "graph.py"], cwd=tmp_path, check=True, timeout=300)
    assert (files_in(tmp_path / "rx"), files_in(tmp_path / "wary")) == ({"layer1/a": data}, {})


def test_limits_on_the_folder_hold_and_their_note_names_the_fields(tmp_path):
    for name in "abc":
        (tmp_path / name).write_bytes(name.encode() * 1000)
    blocks = {
        "scheme": SCHEME,
        "tx": ("uep_transmitter", {"files": "[['a', 'b', 'c']]", "ports": "none", "live": "False"}),
        "roomy": ("uep_receiver", {"out_dir": "roomy"}),
        "small": ("uep_receiver", {"out_dir": "small", "max_bytes": "2.5e3"}),
        "few": ("uep_receiver", {"out_dir": "few", "max_files": "1"}),
        "report": (
            "snippet",
            {"section": "main_after_stop", "code": "print(*self.few.status().notes)"},
        ),
    }
    compiled = compile_flowgraph(
        tmp_path, blocks, [f"tx 0 {rx} 0" for rx in ("roomy", "small", "few")]
    )
    assert compiled.returncode == 0, compiled.stdout + compiled.stderr
    said = subprocess.check_output(
        [sys.executable, "graph.py"], cwd=tmp_path, text=True, timeout=300
    )
    assert [len(files_in(tmp_path / rx)) for rx in ("roomy", "small", "few")] == [3, 2, 1]
    assert '64.0 GB ("Max Size") and 1 files ("Max Files")' in said


def test_a_flowgraph_keeps_a_log(tmp_path):
    (tmp_path / "a").write_bytes(bytes(3000))
    receiver = {"symbol_rate": "1e5", "log": "run.csv", "log_interval": "0.5"}
    blocks = {
        "scheme": SCHEME,
        "tx": ("uep_transmitter", {"files": "['a']", "ports": "none", "live": "False"}),
        "rx": ("uep_receiver", receiver),
    }
    compiled = compile_flowgraph(tmp_path, blocks, ["tx 0 rx 0"])
    assert compiled.returncode == 0, compiled.stdout + compiled.stderr
    subprocess.run([sys.executable, "graph.py"], cwd=tmp_path, check=True, timeout=120)
    log = read_log(tmp_path / "run.csv")
    assert [each.seconds for each in log.of_kind("interval")][:2] == [0.5, 1]
    assert [(each.name, each.size) for each in log.of_kind("file")] == [("a", 3000)]
    assert log.records[-1].record == "end"
