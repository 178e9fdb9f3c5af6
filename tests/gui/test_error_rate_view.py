"""The error rate view of real receptions, judged by its words, its points and its pixels."""

import math
import os

import numpy as np
import pytest
from gnuradio import blocks, gr, uep
from gnuradio.uep.gui import error_rate_view, theory_process
from gnuradio.uep.gui.error_rate_plot import ErrorRatePlot
from gnuradio.uep.gui.plots import DECISION_COLOURS
from PyQt5 import QtWidgets
from qt_scenario import drawn, words

SYMBOL_RATE = 100e3
UNCODED_QPSK = uep.Scheme(uep.Slot(uep.Constellation.of("qpsk"), ["uncoded(64)"] * 2))


def textbook_ber(esn0_db):
    return math.erfc(math.sqrt(10 ** (esn0_db / 10) / 2)) / 2


def watched(scheme=UNCODED_QPSK):
    receiver = uep.receiver(2, scheme, symbol_rate=SYMBOL_RATE)
    view = uep.error_rate_view(receiver)
    view.resize(900, 600)
    view.show()
    return receiver, view, view.findChild(ErrorRatePlot)


def hear(receiver, levels, seconds, scheme=UNCODED_QPSK):
    """The test signal, for so long at each Es/N0."""
    top, length = gr.top_block(), int(2 * SYMBOL_RATE * seconds)
    head, sent = blocks.head(8, length * len(levels)), blocks.vector_sink_c()
    top.connect(uep.transmitter(scheme, 2, test=True), head, sent)
    top.run()
    samples = np.array(sent.data(), np.complex64)
    deviation = np.repeat(np.std(samples) * 10 ** (-np.array(levels) / 20), length)
    noise = np.random.default_rng(1).normal(size=2 * len(samples)).view(complex) * deviation
    top = gr.top_block()
    top.connect(blocks.vector_source_c(samples + noise), receiver)
    top.run()


def counted(plot):
    return sum(point.layer(1).bits for point in plot.points)


def test_points_and_curves_lie_on_the_textbooks_curve(wait):
    receiver, view, plot = watched()
    hear(receiver, [5, 9, 20], seconds=4.3)
    wait(lambda: plot.points)
    # The window has answered, although the curves are not there yet.
    assert "being computed" in words(view)
    wait(lambda: plot.theory and len(plot.points) >= 3)
    assert "perfect receiver" in words(view)

    # The intervals in which the level changed would make false points between these.
    assert "left out while the level changed" in words(view)
    weak, middle, strong = plot.points
    assert strong.layer(1).bit_errors == 0
    assert [weak.esn0_db, middle.esn0_db, strong.esn0_db] == pytest.approx([5, 9, 20], abs=0.5)
    for point in (weak, middle):
        assert point.layer(2).ber == pytest.approx(textbook_ber(point.esn0_db), rel=0.25)

    # Layer 2 is drawn last, over layer 1. The legend is at the bottom.
    marks = drawn(view, ErrorRatePlot, DECISION_COLOURS[1])
    for esn0_db in (weak.esn0_db, middle.esn0_db):
        near = marks[(abs(marks.real - esn0_db) < 0.2) & (marks.imag > -4)]
        assert near.imag.mean() == pytest.approx(math.log10(textbook_ber(esn0_db)), abs=0.15)
    for point, counts in plot.theory.curve(1):
        expected = counts.bits * textbook_ber(point.esn0_db)
        assert counts.bit_errors == pytest.approx(expected, abs=4 * math.sqrt(expected))

    view.findChild(QtWidgets.QPushButton).click()
    assert (plot.points, bool(plot.theory)) == ((), True)


def test_a_sweep_loses_no_interval(wait):
    receiver, view, plot = watched()
    sender = uep.transmitter(
        UNCODED_QPSK, 2, test=True, sweep="0:6:3", dwell=1.5, symbol_rate=SYMBOL_RATE
    )
    top = gr.top_block()
    top.connect(sender, uep.channel(10, 2), receiver)
    top.run()
    wait(lambda: counted(plot) == receiver.status().layer(1).bits)
    assert np.diff([point.esn0_db for point in plot.points]) == pytest.approx([3, 3], abs=0.4)
    assert "left out" not in words(view)


def test_a_long_test_loses_no_count_and_keeps_few_records(wait, monkeypatch):
    monkeypatch.setattr(error_rate_view, "_MERGE_EVERY", 4)
    receiver, view, plot = watched()
    hear(receiver, [6], seconds=12)
    heard = receiver.status().layer(1)
    wait(lambda: counted(plot) == heard.bits)
    assert sum(point.layer(1).bit_errors for point in plot.points) == heard.bit_errors
    assert len(view._records) < 8


def test_it_says_so_when_the_signal_is_not_the_test_signal(wait):
    receiver, view, plot = watched("psk8-block")
    assert "Searching" in words(view)
    top, pace = gr.top_block(), blocks.throttle(8, 2 * SYMBOL_RATE)
    sender = uep.transmitter("psk8-block", 2, files=[__file__], repeat=0)
    top.connect(sender, pace, uep.channel(20, 2), receiver)
    top.start()
    try:
        wait(lambda: "not the test signal" in words(view) and receiver.status().frames > 12)
    finally:
        top.stop()
        top.wait()
    assert not plot.points


def test_points_are_drawn_even_if_the_theory_fails(wait, monkeypatch):
    monkeypatch.setattr(theory_process, "_PROGRAM", "raise SystemExit('out of luck')")
    receiver, view, plot = watched()
    hear(receiver, [6], seconds=1)
    wait(lambda: "no theory curves: out of luck" in words(view))
    assert plot.points


def test_the_computation_ends_with_its_owner():
    computing = theory_process.TheoryProcess(uep.load_scheme("broadcast-3"))
    process = computing._process.pid
    assert computing.result() is None
    del computing
    with pytest.raises(ProcessLookupError):
        os.kill(process, 0)
