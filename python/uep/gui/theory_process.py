"""Computes a scheme's theory curves in another process, for a window that runs beside a receiver.

A thread would share Python's lock with both, and could not be stopped when the window closes.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import weakref
from contextlib import ExitStack

from ..errors import RunError
from ..schemes import Scheme
from ..simulation import Simulation
from ..simulation.theory import theory_curves

# The child yields the processor to the receiver from its start, and imports what its parent would.
_PROGRAM = (
    f"import os, sys; os.nice(10); sys.path[:] = sys.argv[1:]; import {__name__} as m; m._answer()"
)


class TheoryProcess:
    """The process starts at once. It is killed when this is dropped, or when Python exits."""

    def __init__(self, scheme: Scheme) -> None:
        try:
            self._start(scheme)
        # A scheme with a code of the user's own may not pickle, which raises any of these.
        except (OSError, pickle.PickleError, AttributeError, TypeError) as error:
            raise RunError(f"cannot start a process to compute them: {error}") from None

    def _start(self, scheme: Scheme) -> None:
        with ExitStack() as stack:
            # Unlike pipes, files never make either side wait.
            question, self._answer, self._errors = (
                stack.enter_context(tempfile.TemporaryFile()) for _ in range(3)
            )
            pickle.dump(scheme, question)
            question.seek(0)
            self._process = stack.enter_context(
                subprocess.Popen(
                    [sys.executable, "-c", _PROGRAM, *sys.path],
                    stdin=question,
                    stdout=self._answer,
                    stderr=self._errors,
                )
            )
            stack.callback(self._process.kill)
            weakref.finalize(self, stack.pop_all().close)

    def result(self) -> Simulation | None:
        """The curves, or None while they are being computed. Raises RunError if that failed."""
        if (status := self._process.poll()) is None:
            return None
        if status:
            self._errors.seek(0)
            said = self._errors.read().decode(errors="replace").splitlines()
            raise RunError(said[-1] if said else f"its process ended with status {status}")
        self._answer.seek(0)
        curves: Simulation = pickle.load(self._answer)
        return curves


def _answer() -> None:
    with os.fdopen(os.dup(1), "wb") as answer:
        os.dup2(2, 1)  # GNU Radio logs to standard output
        pickle.dump(theory_curves(pickle.load(sys.stdin.buffer), workers=1), answer)
