"""An option's one declaration reaches Python, the command line, GRC and C++."""

import inspect
import math
import pydoc
import subprocess
import sys
import typing
from dataclasses import asdict
from pathlib import Path

import click
import pytest
import yaml
from click.testing import CliRunner
from command_line import run_uep
from gnuradio import uep
from gnuradio.uep._native import native
from gnuradio.uep._option import Option, options_of
from gnuradio.uep.blocks.receive_options import Delivery
from gnuradio.uep.cli._options import click_option
from gnuradio.uep.cli._payloads import delivery_options, sending_options

ROOT = Path(__file__).parents[1]


def parsed(decorator, *arguments):
    """What a command with these options is given."""
    given = {}
    command = click.command()(decorator(lambda **values: given.update(values)))
    command.main(list(arguments), standalone_mode=False)
    return given


@pytest.mark.parametrize(
    ("bounds", "words", "good", "bad"),
    [
        ({"least": 0.05, "most": 1}, "from 0.05 to 1", [0.05, 1], [0.049, 1.01]),
        ({"above": 0, "unit": "s"}, "above 0 s", [1e-9, 1e300], [0, math.inf]),
        ({"least": 1, "below": 2**63, "also": (0,)}, "below 2\\^63, or 0", [0, 1], [0.5, 2**63]),
        ({"above": 0, "also": (math.inf,)}, "above 0, or inf", [math.inf], [-math.inf]),
        ({}, "a finite number", [-1e300], [math.inf]),
    ],
)
def test_a_range_holds_in_python_and_on_the_command_line(bounds, words, good, bad):
    option = Option("", name="amount", kind=float, default=good[0], **bounds)
    for value in good:
        option.check(value)
        assert parsed(click_option(option), f"--amount={value}") == {"amount": value}
    for value in [*bad, math.nan]:
        with pytest.raises(click.BadParameter, match=words):
            parsed(click_option(option), f"--amount={value}")
    for value in [*bad, math.nan, None, "1"]:
        with pytest.raises(uep.InputError, match=f"`amount` must be .*{words}"):
            option.check(value)


@pytest.mark.parametrize("name", ["repair_delay", "max_delay", "idle_timeout"])
@pytest.mark.parametrize(
    ("text", "seconds", "is_doubtful"),
    [("500", 500, True), ("500s", 500, False), ("500ms", 0.5, False), ("never", math.inf, False)],
)
def test_a_time_without_a_unit_is_seconds_and_the_user_is_told(
    capsys, name, text, seconds, is_doubtful
):
    flag = f"--{name.replace('_', '-')}"
    assert getattr(parsed(sending_options(), flag, text)["sending"]["streaming"], name) == seconds
    note = f"note: {flag} 500 was read as 500 s; write 500s or 500ms\n"
    assert capsys.readouterr().err == note * is_doubtful


def test_a_latency_that_could_be_a_time_is_symbols_and_the_user_is_told():
    request = ["design", "--layer", "1@9", "--symbol-rate", "1M", "--latency", "5"]
    assert "--latency 5 was read as symbols" in run_uep(*request, status=2).stderr


def test_sizes_are_decimal_unless_they_say_otherwise():
    sizes = [
        parsed(delivery_options, *arguments)["delivery"]["limits"].max_bytes
        for arguments in ([], ["--max-size", "64GB"], ["--max-size", "64GiB"])
    ]
    assert sizes == [64_000_000_000, 64_000_000_000, 68_719_476_736]
    shown = CliRunner().invoke(click.command()(delivery_options(lambda: None)), ["--help"]).output
    assert "[default: 64GB]" in " ".join(shown.split())


def test_cpp_has_the_same_defaults_as_python():
    in_cpp = native.default_destination()
    in_python = {name: each.default for name, each in options_of(Delivery).items()}
    for converted in ("out_dir", "pipes", "trust", "limits"):
        assert in_python.pop(converted) is None
    in_python |= asdict(uep.Limits())
    assert {name: in_cpp[name] for name in in_python} == in_python


def test_a_setting_that_cpp_lacks_is_an_error():
    with pytest.raises(TypeError, match="repair_dealy"):
        native.stream_bit_rates(uep.load_scheme("psk8-block").kernel, {"repair_dealy": 1.0})


@pytest.mark.parametrize(
    ("block", "argument", "default", "words"),
    [
        (uep.receiver, "clear_unfinished", False, "Delete the unfinished files"),
        (uep.packet_decoder, "streams", 0, "lost_bytes"),
        (uep.transmitter, "callsign", "", "announced every 2 s"),
        (uep.Limits, "max_files", 10_000, "The most files"),
    ],
)
def test_help_shows_a_declared_argument(block, argument, default, words):
    parameters = inspect.signature(block).parameters
    assert parameters[argument].default == default
    assert typing.get_type_hints(block.__init__)[argument] is type(default)
    assert words in " ".join(pydoc.plain(pydoc.render_doc(block)).replace("|", "").split())


def test_a_misspelt_argument_is_refused():
    with pytest.raises(TypeError, match="clear_unfinish"):
        uep.receiver(2, clear_unfinish=True)
    with pytest.raises(TypeError, match="call_sign"):
        uep.transmitter("psk8-block", 2, call_sign="N0CALL")


def test_grc_files_are_generated_with_the_standard_library_alone(tmp_path):
    """A wheel is built where neither NumPy nor GNU Radio can be imported."""
    subprocess.run([sys.executable, "-B", "-S", ROOT / "cmake/grc_files.py", tmp_path], check=True)
    receiver = yaml.safe_load((tmp_path / "uep_receiver.block.yml").read_text())
    assert "${ 0.05 <= rolloff <= 1 }" in receiver["asserts"]
    assert "clear_unfinished=${clear_unfinished}" in receiver["templates"]["make"]
