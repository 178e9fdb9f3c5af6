"""Runs one signal-to-noise ratio until every layer meets a stopping rule.

Results are added in the order of the periods, and each layer stops at the first batch that meets a
rule. Later batches are discarded, so neither workers nor interruptions change the counts.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .experiment import BatchCounts, Experiment
from .results import LayerCounts
from .workers import Workers

TASKS_PER_WORKER = 3
MOST_ERRORS = 10**15


@dataclass(frozen=True)
class StoppingRule:
    """When a layer's simulation stops.

    It stops after `periods`, or once its upper confidence limit is below `min_ber` or `min_wer`, or
    at `errors` word errors. For the last, the effective number of failed periods, which is
    (sum of errors)^2 / (sum of squared errors), must also have reached `failures`.
    """

    errors: int
    periods: int
    min_ber: float = 0.0
    min_wer: float = 0.0
    failures: int = 0

    def share_of_errors(self, errors: int, squares: int) -> float:
        """A layer's progress towards enough errors, where 1 is enough."""
        share = errors / self.errors
        return (
            min(share, errors**2 / (squares * self.failures)) if squares * self.failures else share
        )


class Measurement:
    """Advances `counts`, which are valid to keep and to continue from at any moment."""

    def __init__(
        self,
        experiment: Experiment,
        esn0_db: float,
        counts: list[LayerCounts],
        rules: StoppingRule,
        workers: Workers,
    ) -> None:
        self.counts = counts
        self._experiment = experiment
        self._esn0_db = esn0_db
        self._rules = rules
        self._workers = workers
        self._batch = experiment.batch_periods
        self._batches_per_task = 1

    def run(self, on_progress: Callable[[], None] = lambda: None) -> None:
        # After a resume the layers may have run for different lengths. Those behind go first.
        while positions := sorted({c.periods for c in self.counts if not self._finished(c)}):
            end = min([*positions[1:], self._rules.periods])
            self._advance(positions[0], end, on_progress)

    def fraction_done(self) -> float:
        shares = [
            max(self._share_of_errors(c), c.periods / self._rules.periods)
            for c in self.counts
            if not self._finished(c)
        ]
        return min([*shares, 1.0])

    def _share_of_errors(self, counts: LayerCounts) -> float:
        return self._rules.share_of_errors(counts.word_errors, counts.word_error_squares)

    def _advance(self, done: int, end: int, on_progress: Callable[[], None]) -> None:
        pending: deque[tuple[int, Any]] = deque()
        sent = done
        try:
            while done < end and (running := self._running_at(done)):
                mask = sum(1 << (self.counts[index].layer - 1) for index in running)
                workers = max(self._workers.count(), 1)
                while sent < end and len(pending) < TASKS_PER_WORKER * workers:
                    last = min(end, self._task_end(sent, running, workers))
                    task = (self._esn0_db, sent, last, mask)
                    pending.append((last, self._workers.submit(self._experiment.run, *task)))
                    sent = last
                done, future = pending.popleft()
                tally: BatchCounts = self._workers.result(future)
                for index in running:
                    self.counts[index] = self._added(self.counts[index], tally.counts, done)
                batch_seconds = max(tally.seconds / len(tally.counts), 1e-5)
                self._batches_per_task = math.ceil(self._workers.task_seconds / batch_seconds)
                on_progress()
        finally:
            for _, future in pending:
                future.cancel()

    def _running_at(self, periods: int) -> list[int]:
        return [
            i for i, c in enumerate(self.counts) if c.periods == periods and not self._finished(c)
        ]

    def _task_end(self, first: int, running: list[int], workers: int) -> int:
        """Tasks shrink as a layer nears its end, so that little work is dropped."""
        batch = first // self._batch
        one_error = 1 / self._rules.errors
        left = min(
            c.periods * (1 - self._share_of_errors(c)) / (self._share_of_errors(c) + one_error)
            for c in (self.counts[index] for index in running)
        )
        share = math.ceil(left / self._batch / (TASKS_PER_WORKER * workers))
        size = max(1, min(self._batches_per_task, share))
        next_power_of_two = 1 << batch.bit_length()
        return min(batch + size, next_power_of_two) * self._batch

    def _finished(self, counts: LayerCounts) -> bool:
        if counts.periods >= self._rules.periods:
            return True
        batches, partial = divmod(counts.periods, self._batch)
        if partial or not batches:
            return False
        if self._share_of_errors(counts) >= 1:
            return True
        # Each test of the limit could stop the run wrongly, so it is made only when the run's
        # length has doubled.
        is_due = batches.bit_count() == 1 and bool(self._rules.min_ber or self._rules.min_wer)
        return is_due and (
            counts.ber_interval[1] < self._rules.min_ber
            or counts.wer_interval[1] < self._rules.min_wer
        )

    def _added(self, counts: LayerCounts, tally: NDArray[np.uint64], last: int) -> LayerCounts:
        index = counts.layer - 1
        totals = tally[:, index].cumsum(axis=0)
        enough = np.flatnonzero(totals[:, 1] >= max(self._rules.errors - counts.word_errors, 0))
        used = len(totals) - 1
        for batch in map(int, enough):
            _, errors, _, squares = map(int, totals[batch])
            errors, squares = errors + counts.word_errors, squares + counts.word_error_squares
            if self._rules.share_of_errors(errors, squares) >= 1:
                used = batch
                break
        periods = min(last, (counts.periods // self._batch + used + 1) * self._batch)
        bit_errors, word_errors, bit_squares, word_squares = totals[used].tolist()
        return replace(
            counts,
            periods=periods,
            symbols=periods * self._experiment.period_symbols,
            bits=periods * self._experiment.layer_bits[index],
            words=periods * self._experiment.layer_words[index],
            bit_errors=counts.bit_errors + bit_errors,
            word_errors=counts.word_errors + word_errors,
            bit_error_squares=counts.bit_error_squares + bit_squares,
            word_error_squares=counts.word_error_squares + word_squares,
        )


def measure_layer(
    experiment: Experiment, esn0_db: float, layer: int, rules: StoppingRule, workers: Workers
) -> LayerCounts:
    measurement = Measurement(experiment, esn0_db, [experiment.no_counts(layer)], rules, workers)
    measurement.run()
    return measurement.counts[0]
