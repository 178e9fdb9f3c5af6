"""Runs `uep` with someone at its window, who closes it when done.

python window_users.py USER [uep's arguments]

A user is a generator. It yields a condition, and goes on once that holds.
"""

import re
import sys

from gnuradio.uep.cli import main
from gnuradio.uep.gui.source_panel import HistoryPlot
from PyQt5 import QtCore, QtWidgets
from PyQt5.QtTest import QTest
from qt_scenario import play, words


def field(window, name):
    return window.findChild(QtWidgets.QLineEdit, name)


def enter(window, name, text):
    yield field(window, name).isEnabled
    field(window, name).selectAll()
    QTest.keyClicks(field(window, name), text)
    QTest.keyClick(field(window, name), QtCore.Qt.Key_Return)


def level(window):
    found = re.search(r"Level (\S+) dBFS", words(window))
    return found and float(found[1])


def watches_a_recording(window):
    yield lambda: "has ended" in window.statusBar().currentMessage()
    yield lambda: "c.bin complete" in words(window)
    assert not field(window, "frequency").isEnabled()
    assert not field(window, "gain").isEnabled()


def tunes(window):
    frequency, gain = field(window, "frequency"), field(window, "gain")
    yield lambda: frequency.text() == "915 MHz"
    first_gain = gain.text()
    for name, text, cause in [
        ("frequency", "9G", "not to 9 GHz"),
        ("frequency", "<b>", "'<b>' is not a rate or frequency"),
        ("gain", "LNA=24,VGA=99", "VGA gain of this radio goes from 0 to 62"),
    ]:
        yield from enter(window, name, text)
        assert cause in words(window)
        yield lambda: (frequency.text(), gain.text()) == ("915 MHz", first_gain)
    assert "Level: no signal" in words(window)

    yield from enter(window, "gain", "LNA=24,VGA=6")
    assert "Refused" not in words(window)
    yield from enter(window, "frequency", "868M")
    yield lambda: "c.bin complete" in words(window) and level(window)
    assert {"LNA=24", "VGA=6"} < set(gain.text().split(","))
    before = level(window)
    yield from enter(window, "gain", "LNA=24,VGA=12")
    yield lambda: abs((level(window) or 0) - (before + 6)) < 0.5
    # The link budget of the manual: 104 - 25 - 10 log10(symbol rate).
    history = window.findChild(HistoryPlot)
    yield lambda: abs((history.points[-1][1] or 0) - 22) < 1.5


def tunes_in_vain(window):
    yield from enter(window, "frequency", "868M")
    assert "the recording that is being made" in words(window)


if __name__ == "__main__":
    user, show = globals()[sys.argv.pop(1)], QtWidgets.QMainWindow.show
    QtWidgets.QMainWindow.show = lambda window: (show(window), play(user(window), window))
    main()
