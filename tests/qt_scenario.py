"""Works a Qt window as a user would, in the window's own process."""

import os
import time
import traceback

from PyQt5 import QtCore, QtWidgets


def words(panel):
    return " ".join(label.text() for label in panel.findChildren(QtWidgets.QLabel))


def play(steps, window, passed=lambda: None):
    """`steps` is a generator, which yields a condition and goes on once that holds.

    At its end the window is closed. If it fails, the process exits with status 1.
    """
    deadline = time.monotonic() + 200
    condition = next(steps)

    def look():
        nonlocal condition
        try:
            assert time.monotonic() < deadline, f"stuck at line {steps.gi_frame.f_lineno}"
            if condition():
                condition = next(steps)
        except StopIteration:
            timer.stop()
            passed()
            window.close()
        except Exception:
            traceback.print_exc()
            os._exit(1)

    timer = QtCore.QTimer(window)
    timer.timeout.connect(look)
    timer.start(100)
