"""The search as a block. Its other half is lib/blocks/search_gate.h."""

import contextlib
import math
import socket
import struct
import threading
from collections.abc import Callable

from gnuradio import gr

from .._native import native
from ..blocks.lifetime import add_message_input
from ..errors import InputError, RunError
from .excerpt import Excerpt, length_for
from .found_signal import FoundSignal, tuning_of
from .sought import Sought
from .survey import Narrator, survey

_QUESTION, _ANSWER = struct.Struct("=QQ"), struct.Struct("=Qddd")


class signal_finder(gr.hier_block2):
    """A band in, and a signal of ours out, centred on 0 Hz, as `uep rx` finds it.

    It holds the samples back while it searches, so the start is not lost. They keep their rate, and
    a tag `tuning` gives the `receiver` or `synchronizer` that follows its samples per symbol and
    roll-off. Of several signals it takes the nearest to `offset`, or else the strongest.

    If the receiver's `status` is connected to the message input `status`, it searches again when
    the signal is lost. `say`, such as `print`, gets each line of news, from another thread.
    """

    def __init__(
        self,
        sample_rate: float,
        *,
        offset: float | None = None,
        say: Callable[[str], object] | None = None,
    ) -> None:
        if not 0 < sample_rate < math.inf:
            raise InputError(f"the sample rate must be above 0, not {sample_rate}")
        stream = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("uep_signal_finder", stream, stream)
        spool = Excerpt(sample_rate)
        self._searcher = _Searcher(spool, offset, say or (lambda _: None))
        ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        with theirs:
            self._gate = native.search_gate(
                spool.descriptor, theirs.fileno(), sample_rate, length_for(sample_rate)
            )
        threading.Thread(target=self._searcher.serve, args=(ours,), daemon=True).start()
        self.connect(self, self._gate, self)
        add_message_input(self, "status", self._gate)

    def signal(self) -> FoundSignal | None:
        """The one that was found last."""
        return self._searcher.signal

    def check(self) -> None:
        """Raise RunError if the search has failed, which ends the stream."""
        if self._gate.has_failed():
            raise RunError(f"the search has failed: {self._searcher.failure or 'out of memory'}")


class _Searcher:
    """Answers the gate's questions. Its thread sleeps between them."""

    def __init__(self, spool: Excerpt, offset: float | None, say: Callable[[str], object]) -> None:
        self._spool, self._offset, self._say = spool, offset, say
        self._narrator = Narrator()
        self.signal: FoundSignal | None = None
        self.failure: str | None = None

    def serve(self, gate: socket.socket) -> None:
        gate.setblocking(True)  # whatever socket.setdefaulttimeout() says
        with gate, contextlib.suppress(ConnectionError):
            while not self.failure and (question := gate.recv(_QUESTION.size)):
                if not threading.main_thread().is_alive():
                    return
                # Not a daemon, which Python would end at its exit in the middle of native code.
                worker = threading.Thread(target=self._answer, args=(gate, question), daemon=False)
                worker.start()
                worker.join()

    def _answer(self, gate: socket.socket, question: bytes) -> None:
        try:
            gate.send(self._search(self._spool.part(*_QUESTION.unpack(question))))
        except Exception as error:
            self.failure = repr(error)

    def _search(self, excerpt: Excerpt) -> bytes:
        found = survey(excerpt, go_on=threading.main_thread().is_alive)
        if not threading.main_thread().is_alive():
            return _ANSWER.pack(0, 0, 0, 0)
        signal = Sought(offset=self._offset).best(found.signals)
        self.signal = signal or self.signal
        for line in self._narrator.news(found, signal):
            self._say(line)
        if signal:
            return _ANSWER.pack(0, tuning_of(signal), signal.symbol_rate, signal.rolloff)
        return _ANSWER.pack(found.longer or 0, 0, 0, 0)
