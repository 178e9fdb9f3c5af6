"""Reads and works a Qt window as a user would, in the window's own process."""

import os
import time
import traceback

import numpy as np
from PyQt5 import QtCore, QtGui, QtWidgets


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
