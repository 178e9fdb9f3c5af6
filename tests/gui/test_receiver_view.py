"""The receiver view of real receptions, judged by its words and its pixels."""

import numpy as np
import pytest
from gnuradio import blocks, gr, uep
from gnuradio.uep.gui.plots import DECISION_COLOURS, ConstellationPlot, EchoPlot, SpectrumPlot
from matplotlib.cbook import get_sample_data
from PIL import Image
from PyQt5 import QtCore, QtWidgets
from qt_scenario import drawn, pixels, words

SYMBOL_RATE = 250e3
MARKUP = {"callsign": "<b>N0CALL</b>", "text": "<img src=x width=3000> R&D &amp;"}
NAME = "<h1>a&b"


@pytest.fixture(scope="module")
def photo(tmp_path_factory):
    path = tmp_path_factory.mktemp("sent") / f"{NAME}.png"
    Image.open(get_sample_data("grace_hopper.jpg", asfileobj=False)).reduce(2).save(path)
    return path


def receive(photo, folder, esn0_db):
    """A receiver that has heard the photo, through an echo of -10 dB at 20 us."""
    sender = uep.transmitter(
        "broadcast-3", 4, picture=photo, waveform="ofdm", symbol_rate=SYMBOL_RATE, **MARKUP
    )
    echo = uep.Impairments(symbol_rate=SYMBOL_RATE, multipath="0/0, 20/-10")
    receiver, top = uep.receiver(4, out_dir=folder, symbol_rate=SYMBOL_RATE), gr.top_block()
    top.connect(sender, uep.channel(esn0_db, 4, impairments=echo), receiver)
    top.run()
    return receiver


@pytest.fixture(scope="module")
def near(photo, tmp_path_factory):
    return receive(photo, tmp_path_factory.mktemp("near"), 28)


def labels(view):
    return view.findChildren(QtWidgets.QLabel)


def bars(view, name):
    return [bar.value() for bar in view.findChildren(QtWidgets.QProgressBar, name)]


def shown(receiver, wait, awaited):
    view = uep.receiver_view(receiver)
    view.resize(1280, 680)
    view.show()
    wait(lambda: awaited in words(view))
    return view


def test_the_picture_sharpens_with_each_layer(photo, near, tmp_path, wait):
    weaker = [receive(photo, tmp_path / f"{db}", db) for db in (6, 15)]
    errors = []
    for layers, receiver in enumerate([*weaker, near], 1):
        view = shown(receiver, wait, f"{layers} of 3 layers")
        assert bars(view, "quality") == bars(view, "progress") == ([100] * layers + [0, 0])[:3]
        image = pixels(view._picture.canvas.content)
        assert np.array_equal(image, Image.open(receiver.status().pictures[0].path))
        errors.append(np.mean((image - np.asarray(Image.open(photo))) ** 2))
        for layer in receiver.status().layers:
            assert f"margin {layer.margin_db:+.1f} dB" in words(view)
    assert errors[0] > errors[1] > errors[2]


def test_the_plots_draw_what_was_sent(near, wait):
    view = shown(near, wait, "Locked on broadcast-3")

    spectrum = drawn(view, SpectrumPlot, DECISION_COLOURS[0])
    passband = spectrum[spectrum.imag > spectrum.imag.max() - 15].real
    assert (passband.min(), passband.max()) == pytest.approx((-125, 125), abs=10)

    echo = drawn(view, EchoPlot, DECISION_COLOURS[1])
    assert (echo.real.mean(), echo.imag.max()) == pytest.approx((20, -10), abs=1.5)

    # This scheme's first layer chooses the quadrant.
    quadrants = [
        {(x.real > 0, x.imag > 0) for x in drawn(view, ConstellationPlot, colour) if abs(x) > 0.9}
        for colour in DECISION_COLOURS[:4]
    ]
    assert [len(each) for each in quadrants] == [1] * 4
    assert len(set.union(*quadrants)) == 4


def test_words_from_the_air_stay_plain(near, wait):
    view = shown(near, wait, f"3 of 3 layers of {NAME}.png")
    assert "Station {callsign}: {text}".format(**MARKUP) in words(view)
    assert words(view).count(f"{NAME}.uep-picture complete") == 3
    for label in labels(view):
        if "<" in label.text():
            # Markup would take another width than its letters do.
            letters = label.fontMetrics().horizontalAdvance(label.text())
            assert label.sizeHint().width() == pytest.approx(letters, abs=4)
        assert label.textFormat() == QtCore.Qt.PlainText
    # Qt guesses whether a tooltip is markup.
    assert not [each for each in view.findChildren(QtWidgets.QWidget) if "<" in each.toolTip()]
    assert view.minimumSizeHint().width() < 1000


def test_a_picture_whose_files_are_gone(photo, tmp_path, wait):
    receiver = receive(photo, tmp_path, 6)
    next((tmp_path / "layer1").iterdir()).unlink()
    view = shown(receiver, wait, "1 of 3 layers")
    assert "no longer be read" in view._picture.canvas.content


@pytest.mark.parametrize("level", [0, 1e30, np.nan])
def test_samples_that_are_no_signal(wait, level):
    receiver, top = uep.receiver(2, "psk8-block"), gr.top_block()
    top.connect(blocks.vector_source_c([level] * 20_000), receiver)
    top.run()
    view = shown(receiver, wait, "Layer 3")
    view.grab()
    assert "Searching" in words(view)
    assert bars(view, "quality") == [0, 0, 0]


def test_what_is_not_a_receiver(wait):
    with pytest.raises(uep.InputError, match=r"needs a uep\.receiver"):
        uep.receiver_view("receiver")
    shown(lambda: uep.awgn(0), wait, "needs a UEP Receiver")
