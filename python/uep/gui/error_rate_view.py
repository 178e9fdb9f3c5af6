"""A Qt widget that draws the test signal's error rates on the theory's curves, as they come."""

from collections import deque
from dataclasses import fields

from PyQt5 import QtCore, QtWidgets

from ..blocks.receiver import receiver as Receiver
from ..blocks.status import Status
from ..errors import RunError
from ..logs.records import LayerRecord, Record
from ..schemes import Scheme
from ..simulation import Point, Simulation
from ..simulation.pooling import BIN_DB, pool_records
from ..simulation.steady_intervals import SteadyIntervals
from .error_rate_plot import ErrorRatePlot
from .labels import elastic_label
from .polling import PollingView, ReceiverSource
from .theory_process import TheoryProcess

_MOST_WAITING = 10_000  # records; the receiver goes on giving them after the widget has gone
# Old records are merged whenever this many more have come, so a long test does not slow the window.
_MERGE_EVERY = 300
_MERGED_BIN_DB = BIN_DB / 5
_KEY = "Dots: measured, with 95% limits. Triangles: upper limits, with no error yet."


class error_rate_view(PollingView):
    """A Qt widget that draws each layer's measured bit error rate against the measured Es/N0.

    The transmitter must send the test signal. `receiver` is the block, or a function that returns
    it (or None while there is none yet). Points are pooled as by `uep plot`, but without the
    intervals in which the level changed. A change of scheme or waveform clears them. The curves are
    of a perfect receiver in Gaussian noise. Another process simulates them, so nothing waits.
    """

    def __init__(self, receiver: ReceiverSource, *, title: str = "") -> None:
        super().__init__(receiver, title)
        self._receiver: Receiver | None = None
        self._waiting: deque[Record] = deque(maxlen=_MOST_WAITING)
        self._steady = SteadyIntervals()
        self._records: list[Record] = []
        self._merge_at = _MERGE_EVERY
        self._signal: tuple[object, ...] = ()
        self._scheme: Scheme | None = None
        self._computing: TheoryProcess | None = None
        self._plot, self._key = ErrorRatePlot(), elastic_label()
        self._key.setWordWrap(True)
        clear = QtWidgets.QPushButton("Clear")
        clear.setToolTip("Forget the measured points, as after a change to the radios")
        clear.clicked.connect(self._clear)

        grid = QtWidgets.QGridLayout(self)
        grid.addWidget(self._heading, 0, 0)
        grid.addWidget(clear, 0, 1)
        grid.addWidget(self._plot, 1, 0, 1, 2)
        grid.addWidget(self._key, 2, 0, 1, 2)
        grid.setColumnStretch(0, 1)
        grid.setRowStretch(1, 1)
        self._heading.setText(_describe(Status()))
        if isinstance(receiver, Receiver):
            self._listen_to(receiver)

    def sizeHint(self) -> QtCore.QSize:
        return QtCore.QSize(800, 300)

    def _listen_to(self, receiver: Receiver) -> None:
        if receiver is not self._receiver:
            self._receiver, self._waiting = receiver, deque(maxlen=_MOST_WAITING)
            receiver._logbook.listen(self._waiting.append)

    def _display(self, receiver: Receiver) -> None:
        self._listen_to(receiver)
        status = receiver.status()
        self._plot.mark(status.sync["esn0_db"] if status.locked else None)
        arrived = [self._waiting.popleft() for _ in range(len(self._waiting))]
        if counted := list(filter(None, map(self._steady.after, arrived))):
            for record in counted:
                self._add(record)
            self._follow_scheme(receiver._logbook.scheme(counted[-1].identity))
            self._plot.display(pool_records(self._records), self._plot.theory)
        self._collect_theory()
        words = _describe(status)
        if left_out := self._steady.left_out:
            words += f" (intervals left out while the level changed: {left_out:,})"
        self._heading.setText(words)

    def _add(self, record: Record) -> None:
        if (signal := (record.identity, record.waveform, record.interleaver_depth)) != self._signal:
            self._signal, self._records = signal, []
        self._records.append(record)
        if len(self._records) >= self._merge_at:
            points = pool_records(self._records, bin_db=_MERGED_BIN_DB)
            self._records = [_as_record(point) for point in points]
            self._merge_at = len(points) + _MERGE_EVERY

    def _clear(self) -> None:
        self._records, self._steady = [], SteadyIntervals()
        self._waiting.clear()
        self._plot.display((), self._plot.theory)

    def _follow_scheme(self, scheme: Scheme | None) -> None:
        if scheme and scheme is not self._scheme:
            self._scheme = scheme
            self._show_theory(None, "The theory's curves are being computed.")
            try:
                self._computing = TheoryProcess(scheme)
            except RunError as error:
                self._show_theory(None, f"There are no theory curves: {error}")

    def _collect_theory(self) -> None:
        try:
            if theory := self._computing and self._computing.result():
                self._show_theory(theory, "Lines: a perfect receiver in Gaussian noise.")
        except RunError as error:
            self._show_theory(None, f"There are no theory curves: {error}")

    def _show_theory(self, theory: Simulation | None, words: str) -> None:
        self._computing = None
        self._plot.display(self._plot.points, theory)
        self._key.setText(f"{_KEY} {words}")


def _describe(status: Status) -> str:
    if not status.locked:
        return "Searching for the test signal"
    if not status.frames:
        return "Locked, but no frame of a known scheme has come"
    if not status.test:
        return "This is not the test signal, so there are no bit errors to count"
    return f"Test signal of {status.scheme}"


def _as_record(point: Point) -> Record:
    """One record with the counts of all those that made the point."""
    names = [field.name for field in fields(LayerRecord)]
    layers = [vars(counts) for counts in point.layers]
    return Record(
        record="interval",
        esn0_db=point.esn0_db,
        frames=layers[0]["frames"],
        frames_missed=layers[0]["frames_missed"],
        layers=tuple(LayerRecord(**{x: each[x] for x in names if x in each}) for each in layers),
    )
