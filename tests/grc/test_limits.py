"""Companion marks a value exactly when the block would refuse it."""

import re
import sys
from pathlib import Path

import pytest
import yaml
from gnuradio import gr, uep
from PIL import Image

BLOCKS = Path(sys.prefix, "share/gnuradio/grc/blocks")
DEFINITIONS = {
    each["id"]: each
    for each in (yaml.safe_load(path.read_text()) for path in sorted(BLOCKS.glob("uep_*.yml")))
    if "need_qt_gui" not in each["flags"]
}
EXTREMES = {-1e20, -1, 0, 1e-9, 0.02, 1, 1e20}
NUMBER = re.compile(r"(?<![\w.])\d+\.?\d*(?:e-?\d+)?")

# Other fields' values, under which each number matters and the defaults are valid.
SETTINGS = {
    "uep_channel": {"slip_every": 1000, "slip_samples": 1},
    "uep_frame_decoder": {"scheme": "scheme"},
    "uep_packet_encoder": {"symbol_rate": 500e3},
    "uep_radio_sink": {"frequency": 915e6},
    "uep_receiver": {"scheme": "scheme"},
    "uep_recording_sink": {"sample_rate": 1e6},
    "uep_recording_source": {"path": "in.cf32", "sample_rate": 1e6},
    "uep_transmitter": {"symbol_rate": 500e3},
}
# Only the radio knows these limits, and Companion opens none.
RADIOS_OWN = {"frequency", "sample_rate", "gain"}
# These blocks only note the value, so they let a meaningless one pass.
ONLY_NOTED = {
    "uep_radio_sink": {"rolloff"},
    "uep_radio_source": {"rolloff"},
    "uep_recording_sink": {"sample_rate", "symbol_rate"},
    "uep_recording_source": {"sample_rate"},
    "uep_signal_finder": {"offset"},
}


@pytest.fixture(scope="module")
def platform(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        for variable in ("HOME", "XDG_CACHE_HOME"):
            patch.setenv(variable, str(tmp_path_factory.mktemp("home")))
        from gnuradio.grc.core.platform import Platform

        made = Platform(version=gr.version(), prefs=gr.prefs())
        stock = Path(gr.prefix(), "share/gnuradio/grc/blocks")
        needed = [stock / "options.block.yml", *stock.glob("*.domain.yml"), BLOCKS]
        made.build_library([str(path) for path in needed])
    return made


@pytest.fixture
def verdicts(platform, tmp_path, monkeypatch, virtual):
    """Gives Companion's complaints about a block, and the error of the code that it generates."""
    monkeypatch.chdir(tmp_path)
    Path("in.cf32").write_bytes(bytes(8000))
    Image.new("RGB", (8, 8)).save("p.png")
    graph = platform.make_flow_graph()
    graph.new_block("uep_scheme").params["id"].set_value("scheme")
    imported = set()

    def judge(kind, **fields):
        block = graph.new_block(kind)
        radio = {"device": virtual} if "device" in block.params else {}
        for key, value in ({"id": "block"} | radio | SETTINGS.get(kind, {}) | fields).items():
            block.params[key].set_value(value)
        if kind not in imported:
            imported.add(kind)
            graph.rewrite()
        block.rewrite()
        block.validate()
        marks = [m for part in (block, *block.params.values()) for m in part._error_messages]
        code = block.templates.render("make").split("\nself.")[0]
        try:
            eval(code, dict(graph.namespace))
            refusal = None
        except (ValueError, TypeError, ArithmeticError, uep.RunError) as error:
            refusal = str(error)
        graph.remove_element(block)
        return marks, refusal

    return judge


def numeric_fields(definition):
    return [
        field
        for field in definition["parameters"]
        if field["dtype"] in ("real", "int", "complex")
        or (field["dtype"] == "raw" and field.get("default") == "None" and field["id"] != "scheme")
    ]


def trials(definition, field):
    """Extremes, and both sides of each number in the field's assertions."""
    named = [each for each in definition["asserts"] if re.search(rf"\b{field['id']}\b", each)]
    edges = {sign * float(n) for each in named for n in NUMBER.findall(each) for sign in (1, -1)}
    if field["dtype"] == "int":
        return sorted({int(value) + step for value in EXTREMES | edges for step in (-1, 0, 1)})
    return sorted(EXTREMES | {edge * factor for edge in edges for factor in (0.99, 1, 1.01)})


@pytest.mark.parametrize("kind", [k for k, each in DEFINITIONS.items() if numeric_fields(each)])
def test_numbers(verdicts, kind):
    assert verdicts(kind) == ([], None)
    disagreements = []
    for field in numeric_fields(DEFINITIONS[kind]):
        name = field["id"]
        for value in trials(DEFINITIONS[kind], field):
            marks, refusal = verdicts(kind, **{name: value})
            missed = refusal and not marks and not ("radio" in kind and name in RADIOS_OWN)
            needless = marks and not refusal and name not in ONLY_NOTED.get(kind, ())
            if missed or needless:
                disagreements.append(f"{name}={value}: {marks or refusal}")
    assert not disagreements, "\n".join(disagreements)


@pytest.mark.parametrize(
    ("kind", "field", "good", "bad", "others"),
    [
        *(
            (kind, "rolloff", 0.05, 0.02, {})
            for kind in ("transmitter", "modulator", "receiver", "synchronizer")
        ),
        ("channel", "esn0_db", "float('inf')", "float('nan')", {}),
        ("channel", "multipath", "tu6", "tu7", {}),
        ("channel", "multipath", "'0/0, 20/20'", "'0/0, 20/21'", {}),
        ("channel", "multipath", "'0/0/rayleigh'", "'0/0'", {"doppler": 40}),
        ("channel", "tones", "2M/0", "2.1M/0", {}),
        ("modulator", "interleave", "16 frames", "100000 frames", {}),
        ("modulator", "symbol_rate", 500e3, 0, {"interleave": "200ms"}),
        ("transmitter", "interleave", "200ms", "1000s", {"waveform": "ofdm"}),
        ("transmitter", "interleave", "", "often", {}),
        ("transmitter", "callsign", "N" * 20, "N" * 21, {}),
        ("transmitter", "callsign", "N0CALL", "N0<ALL", {"morse": True}),
        ("transmitter", "text", "é" * 32, "é" * 33, {}),
        ("transmitter", "announce", True, False, {"callsign": "N0CALL"}),
        ("transmitter", "symbol_rate", 500e3, 0, {"repair_delay": 2}),
        ("transmitter", "repair_delay", 2, 0.01, {"files": "['p.png']"}),
        ("transmitter", "picture_bytes", 1, 2**24 + 1, {"picture": "p.png"}),
        ("packet_encoder", "picture_bytes", 0, -1, {"picture": "p.png"}),
        ("receiver", "pipes", {3: "a"}, {4: "a"}, {}),
        ("frame_decoder", "pipes", {12: "a"}, {13: "a"}, {"scheme": None}),
        ("packet_decoder", "pipes", {1: "a", 2: "b"}, {1: "a", 2: "a"}, {}),
        ("component_decoder", "code", "'ebch(64,18)'", "'ebch(64,19)'", {}),
        ("parallel_iq_decoder", "scheme", "'psk8-block'", "'psk8-ungerboeck'", {}),
        ("radio_sink", "gain", 0, "'auto'", {}),
    ],
)
def test_text_and_fields_that_depend_on_each_other(verdicts, kind, field, good, bad, others):
    assert verdicts(f"uep_{kind}", **{field: good}, **others) == ([], None)
    marks, refusal = verdicts(f"uep_{kind}", **{field: bad}, **others)
    assert refusal
    assert any(field in mark for mark in marks), marks
