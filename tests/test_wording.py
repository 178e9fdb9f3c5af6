# SPDX-License-Identifier: GPL-3.0-or-later
"""Only the command names a flag. The library names a setting, which each program words its way."""

import ast
import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from command_line import refusal
from gnuradio import uep
from gnuradio.uep import _wording
from gnuradio.uep._installation import blocks_dir
from gnuradio.uep.cli import uep as commands
from gnuradio.uep.errors import MissingFileError, at

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "python/uep"
COMMANDS = {name: commands.get_command(None, name) for name in commands.list_commands(None)}
FLAGS = {flag for command in COMMANDS.values() for each in command.params for flag in each.opts}
ONLY_IN_BLOCKS, NOT_IN_BLOCKS = {"layers", "ports", "streams"}, {"duration"}
NOT_IN_BLOCKS |= {"against", "bin_db", "loss_at"}  # those of `plot`, which is no block


def library_nodes():
    for path in sorted(PACKAGE.rglob("*.py")):
        name = path.relative_to(PACKAGE)
        if name.parts[0] not in ("cli", "_wording.py"):
            yield from ((name, node) for node in ast.walk(ast.parse(path.read_text())))


def flags_in(text):
    """A whole command, such as `uep rx --json`, is the same advice to every reader."""
    prose = re.sub(rf"`uep (?:{'|'.join(COMMANDS)})\b[^`]*", "", text)
    return FLAGS.intersection(re.findall(r"--[a-z][a-z0-9-]*", prose))


def test_no_string_outside_the_command_names_a_flag():
    assert flags_in("give --sample-rate, or see `uep rx --json`") == {"--sample-rate"}
    strings, pieces = [], set()
    for name, node in library_nodes():
        if isinstance(node, ast.JoinedStr):  # an f-string is judged whole, not piece by piece
            pieces.update(node.values)
            strings.append((f"{name}:{node.lineno}", ast.unparse(node)))
        elif isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in pieces:
            strings.append((f"{name}:{node.lineno}", node.value))
    for path in (ROOT / "lib").rglob("*.[hc]*"):
        strings += [(path.name, text) for text in re.findall(r'"(.*?)"', path.read_text())]
    assert len(strings) > 1000
    assert not [(place, flags) for place, text in strings if (flags := flags_in(text))]


def test_each_setting_that_a_message_names_exists_for_each_kind_of_user():
    names = {
        node.args[0].value
        for _, node in library_nodes()
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "setting"
        if isinstance(node.args[0], ast.Constant)
    }
    assert {"sample_rate", "format", "offset"} <= names
    public = [uep.receiver, uep.transmitter, uep.radio_source, uep.radio_sink]
    public += [uep.Limits, uep.Impairments, uep.Streaming, uep.packet_decoder, uep.scan, uep.plot]
    arguments = {name for each in public for name in inspect.signature(each).parameters}
    labels = {
        f'"{field["label"].partition(" (")[0]}"'
        for path in blocks_dir().glob("*.block.yml")
        for field in yaml.safe_load(path.read_text()).get("parameters", ())
        if "label" in field
    }
    assert not names - arguments
    assert not {_wording.as_flag(name) for name in names - ONLY_IN_BLOCKS} - FLAGS
    assert not {_wording.as_field(name) for name in names - NOT_IN_BLOCKS} - labels


def test_one_error_in_three_wordings(tmp_path, monkeypatch):
    path = tmp_path / "{format} %s {0}.iq"
    path.write_bytes(bytes(8))
    advice = f"{path} nor its bytes tell its format; give "
    assert f"{advice}--format:" in refusal("rx", "--from", path, "--out", tmp_path / "out")
    with pytest.raises(uep.InputError, match=re.escape(f"{advice}`format`:")):
        uep.recording_source(path)
    monkeypatch.setattr(_wording, "_wording", _wording.as_field)
    with pytest.raises(uep.InputError, match=re.escape(f'{advice}"Format":')):
        uep.recording_source(path)


def test_the_command_leaves_the_wording_as_it_found_it(capsys):
    commands.main(["schemes"], standalone_mode=False)
    assert _wording.setting("sample_rate", 2e6) == "sample_rate=2000000"


def test_an_error_keeps_its_type_when_its_place_is_added():
    with pytest.raises(MissingFileError, match=r"^a\.toml: gone$"), at("a.toml"):
        raise MissingFileError("gone")


def test_a_found_signals_flags_need_no_other_import():
    program = (
        "from gnuradio import uep; print(uep.FoundSignal(frequency=915e6, offset=0, layers=[],"
        " symbol_rate=5e5, rolloff=0.35, waveform='', scheme=None, callsign=None, esn0_db=1).flags)"
    )
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert printed == "--freq 915M --symbol-rate 500k --rolloff 0.35\n"
