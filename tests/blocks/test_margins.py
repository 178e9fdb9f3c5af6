"""Each layer's margin and the channel's description, wherever the status is shown."""

import os
import subprocess
import sys
from functools import cache

import numpy as np
import pmt
import pytest
from command_line import run_uep, uep_json
from gnuradio import blocks, gr, uep
from gnuradio.uep.blocks.channel_report import describe_channel
from packet_format import random_bytes


def heard(scheme, esn0_db, frames=20, interleave=None, messages=None, **faults):
    scheme = uep.load_scheme(scheme)
    ports = ["stream"] + ["none"] * (scheme.layers - 1)
    sender = uep.transmitter(scheme, 2, ports=ports, live=False, interleave=interleave)
    top, hearer = gr.top_block(), uep.receiver(2, scheme)
    size = frames * scheme.kernel.frame_periods * scheme.layer_bits[0] // 8
    air = uep.channel(esn0_db, 2, impairments=uep.Impairments(**faults))
    top.connect(blocks.null_source(1), blocks.head(1, size), sender, air, hearer)
    if messages:
        top.msg_connect(hearer, "status", messages, "store")
    top.run()
    return hearer.status()


def share(layer):
    return layer.packets_ok / (layer.packets_ok + layer.packets_lost)


@cache
def half_lost_db():
    """Where the simulator, which shares no search with the receiver, loses half of broadcast-2."""
    found = (
        uep.threshold("broadcast-2", layer, wer=0.5, errors=100, start_db=start_db, workers=1)
        for layer, start_db in ((1, -2.5), (2, 12.5))
    )
    return np.array([each.esn0_db for each in found])


# The margin is good to 0.2 dB for long codes, 0.5 dB for short ones, and 1 dB in fading.
@pytest.mark.parametrize(
    ("scheme", "conditions", "error_db"),
    [
        ("broadcast-2", {}, 0.2),
        ("psk8-block", {}, 0.5),
        ("qam16-hybrid1", {}, 0.5),
        ("broadcast-2", {"doppler": 400, "interleave": "16 frames"}, 1),
    ],
    ids=str,
)
def test_a_layer_fails_when_its_margin_is_spent(scheme, conditions, error_db):
    for layer in heard(scheme, 24, **conditions).layers:
        edge = 24 - layer.margin_db
        above, below = (heard(scheme, edge + step, **conditions) for step in (error_db, -error_db))
        assert share(above.layer(layer.layer)) > 0.5 > share(below.layer(layer.layer))
        assert above.layer(layer.layer).margin_db > 0 > below.layer(layer.layer).margin_db


def test_a_layer_is_skipped_by_all_its_symbols_and_not_by_the_best():
    # A sixth of the symbols have the 13.5 dB that layer 2 needs in steady noise.
    status = heard("broadcast-2", 11, 40, "16 frames", doppler=400)
    assert [layer.skipped for layer in status.layers] == [False, True]


def test_the_status_message_has_the_margins_and_the_channel():
    messages = blocks.message_debug()
    status = heard("broadcast-2", 16, messages=messages, echo_db=-15, echo_delay=3)
    told = [pmt.to_python(messages.get_message(i)) for i in range(messages.num_messages())]
    assert [round(echo["delay"]) for echo in told[-1]["echoes"]] == [0, 3]
    assert told[-1]["doppler_spread"] == 0
    assert "margin_db" in told[-1]
    margins = [layer.margin_db for layer in status.layers]
    # What an ideal MMSE equaliser makes of this echo.
    gains = abs(1 + 10**-0.75 * np.exp(2j * np.pi * np.arange(64) / 64)) ** 2
    equalised = 1 / np.mean(1 / (1 + 10**1.6 * gains / gains.mean())) - 1
    assert margins == pytest.approx(10 * np.log10(equalised) - half_lost_db(), abs=0.2)


def test_the_command_shows_them_in_words_and_in_json(tmp_path):
    (tmp_path / "a").write_bytes(random_bytes(40000, 1))
    arguments = ("link", "broadcast-2", tmp_path / "a", "--esn0", 30, "--out", tmp_path / "out")
    arguments += ("--multipath", "0/0,20/-10")
    report = uep_json(*arguments)
    assert report["sync"]["echoes"][1] == pytest.approx({"delay": 40, "power_db": -10}, abs=0.5)
    margins = [layer["margin_db"] for layer in report["layers"]]
    # The echo lies beyond the equaliser's reach, so it adds to the noise.
    assert margins == pytest.approx(-10 * np.log10(0.1 + 1.1e-3) - half_lost_db(), abs=0.2)
    words = run_uep(*arguments).stdout
    assert "echo -10 dB at +20.0 us; no fading" in words
    assert all(f"{margin:+.1f} dB" in words for margin in margins)


def test_without_a_symbol_rate_the_channel_is_described_in_symbols():
    paths = [{"delay": delay, "power_db": -abs(delay)} for delay in (-2, 0, 1, 3, 5, 9)]
    sync = {"echoes": paths, "doppler_spread": 2e-5, "interleaver_depth": 16}
    assert describe_channel(sync, None) == (
        "echoes -2 dB at -2.0 symbols, -1 dB at +1.0 symbols, -3 dB at +3.0 symbols, "
        "-5 dB at +5.0 symbols and 1 weaker; Doppler spread 2.0e-05 of the symbol rate; "
        "interleaved over 16 frames"
    )
    assert "Doppler spread 40 Hz" in describe_channel(sync, 2e6)
    assert describe_channel({"echoes": [], "doppler_spread": None}, 2e6) == ""


def test_the_qt_panel_shows_them():
    script = """
from gnuradio.uep.blocks.status import LayerStatus, Status
from gnuradio.uep.gui.status_panel import status_panel
from PyQt5 import QtCore, QtWidgets

echoes = [{"delay": 0, "power_db": 0}, {"delay": 4, "power_db": -6}]
sync = {"locked": True, "echoes": echoes, "doppler_spread": 2e-5}
status = Status(sync=sync, layers=(LayerStatus(1, margin_db=3.14),), symbol_rate=2e6)
application = QtWidgets.QApplication([])
panel = status_panel(lambda: status)
QtCore.QTimer.singleShot(400, application.quit)
application.exec()
print(*(label.text() for label in panel.findChildren(QtWidgets.QLabel)), sep="\\n")
"""
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    shown = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert {"echo -6 dB at +2.0 us; Doppler spread 40 Hz", "margin +3.1 dB"} <= set(
        shown.split("\n")
    )
