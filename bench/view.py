"""What the Qt receiver view costs a receiver that runs flat out, and what it takes itself."""

import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from _harness import Figure
from gnuradio import blocks, gr, uep
from matplotlib.cbook import get_sample_data
from PyQt5 import QtCore, QtWidgets

_SCHEME = "broadcast-3"
_CAPTURED, _SAMPLES = 2_000_000, 30_000_000
_REPEATS = 3


class _Run(NamedTuple):
    seconds: float
    receiver_cpu: float
    window_cpu: float


def _capture(path: Path) -> None:
    photo = str(get_sample_data("grace_hopper.jpg", asfileobj=False))
    top = gr.top_block()
    top.connect(
        uep.transmitter(_SCHEME, 2, picture=photo, repeat=0, callsign="N0CALL"),
        blocks.head(gr.sizeof_gr_complex, _CAPTURED),
        uep.channel(24, 2),
        sink := blocks.file_sink(gr.sizeof_gr_complex, str(path)),
    )
    top.run()
    sink.close()


def _receive(capture: Path, window: str) -> _Run:
    """`window` is none, shown, or frozen: one that has stopped handling its events."""
    with tempfile.TemporaryDirectory() as folder:
        receiver, top = uep.receiver(2, _SCHEME, out_dir=folder), gr.top_block()
        source = blocks.file_source(gr.sizeof_gr_complex, str(capture), True)
        top.connect(source, blocks.head(gr.sizeof_gr_complex, _SAMPLES), receiver)
        views: list[Any] = [] if window == "none" else [uep.receiver_view(receiver)]
        for view in views:
            view.resize(1280, 680)
            view.show()
        loop = QtCore.QEventLoop()

        def work() -> None:
            top.run()
            QtCore.QMetaObject.invokeMethod(loop, "quit")

        wall, process, own = time.perf_counter(), time.process_time(), time.thread_time()
        (worker := threading.Thread(target=work)).start()
        if window == "frozen":
            QtCore.QTimer.singleShot(300, worker.join)
        loop.exec()
        own = time.thread_time() - own
        run = _Run(time.perf_counter() - wall, time.process_time() - process - own, own)
        worker.join()
        for view in views:
            view.close()
        return run


def measure() -> Iterator[Figure]:
    QtCore.qInstallMessageHandler(lambda *_: None)  # the offscreen platform warns of each layout
    application = QtWidgets.QApplication(["bench", "-platform", "offscreen"])
    application.setQuitOnLastWindowClosed(False)
    runs: dict[str, list[_Run]] = {"none": [], "shown": [], "frozen": []}
    with tempfile.TemporaryDirectory() as folder:
        _capture(capture := Path(folder, "capture"))
        for window in [*runs] * _REPEATS:
            runs[window].append(_receive(capture, window))

    def speed(window: str, clock: str) -> float:
        return _SAMPLES / min(getattr(run, clock) for run in runs[window]) / 1e6

    for clock, name in (("receiver_cpu", "its own CPU time"), ("seconds", "the wall clock")):
        for window in ("shown", "frozen"):
            title = f"receiver with a {window} view, by {name}"
            yield Figure(
                title, speed(window, clock), "Msample/s", speed("none", clock), "no view", 0.9
            )
    share = min(run.window_cpu / run.seconds for run in runs["shown"])
    yield Figure("the view, at 1280x680", 100 * share, "% of a core", target=15, at_most=True)
