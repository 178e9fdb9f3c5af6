"""The receiver view of real receptions, judged by its words and its pixels."""

import sys
import time

import numpy as np
import pytest
from gnuradio import blocks, gr, uep
from gnuradio.uep.gui.plots import DECISION_COLOURS, ConstellationPlot, EchoPlot, SpectrumPlot
from matplotlib.cbook import get_sample_data
from PIL import Image
from PyQt5 import QtCore, QtGui, QtWidgets

SYMBOL_RATE = 250e3
MARKUP = {"callsign": "<b>N0CALL</b>", "text": "<img src=x width=3000> R&D &amp;"}
NAME = "<h1>a&b"


@pytest.fixture(scope="module")
def application():
    return QtWidgets.QApplication.instance() or QtWidgets.QApplication(
        ["test", "-platform", "offscreen"]
    )


@pytest.fixture
def wait(application, monkeypatch):
    """Runs Qt until a condition holds. Without the hook, an exception in a slot would abort."""
    raised = []
    monkeypatch.setattr(sys, "excepthook", lambda _, error, __: raised.append(error))

    def until(condition):
        deadline = time.monotonic() + 60
        while not condition():
            application.processEvents()
            assert not raised
            assert time.monotonic() < deadline
            time.sleep(0.02)

    yield until
    assert not raised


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


def words(view):
    return "\n".join(label.text() for label in labels(view))


def bars(view, name):
    return [bar.value() for bar in view.findChildren(QtWidgets.QProgressBar, name)]


def shown(receiver, wait, awaited):
    view = uep.receiver_view(receiver)
    view.resize(1280, 680)
    view.show()
    wait(lambda: awaited in words(view))
    return view


def pixels(image):
    image = image.convertToFormat(QtGui.QImage.Format_RGB32)
    memory = np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint8)
    return memory.reshape(image.height(), image.width(), 4)[..., 2::-1].astype(int)


def drawn(view, kind, colour):
    """Where a plot has this colour, as x + jy on its axes."""
    plot = view.findChild(kind)
    screen = pixels(plot.grab().toImage())
    rows, columns = np.nonzero((screen == QtGui.QColor(colour).getRgb()[:3]).all(axis=2))
    corners = plot.pixels(plot.x_range, plot.y_range)
    low, high = corners
    x = np.interp(columns + 0.5, [low.x(), high.x()], plot.x_range)
    return x + 1j * np.interp(rows + 0.5, [high.y(), low.y()], plot.y_range[::-1])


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
