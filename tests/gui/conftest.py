"""Qt, on its screen in memory."""

import sys
import time

import pytest
from PyQt5 import QtWidgets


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
