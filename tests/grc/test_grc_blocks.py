"""The GRC definitions of the payload blocks, compiled by grcc and run."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import yaml
from packet_format import files_in, random_bytes

BLOCKS = Path(sys.prefix, "share/gnuradio/grc/blocks")
SCHEME = "uep_scheme", {"preset": "psk8-block"}


def compile_flowgraph(folder, blocks, connections):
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
    command = [sys.executable, shutil.which("grcc"), "graph.grc"]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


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


def test_too_many_files_are_caught_in_the_editor(tmp_path):
    blocks = {
        "scheme": SCHEME,
        "tx": ("uep_transmitter", {"files": "['a'] * 4"}),
        "out": sink("null", "complex"),
    }
    compiled = compile_flowgraph(tmp_path, blocks, ["tx 0 out 0"])
    assert compiled.returncode != 0
    assert "len(files) <=" in compiled.stdout + compiled.stderr
