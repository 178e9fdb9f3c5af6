"""What every benchmark shares: how time is taken and how a figure is reported."""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    """A measured `value`, and the `baseline` from the same run that it is compared with.

    `target` applies to value / baseline, or to the value itself if there is no baseline. It is a
    minimum, or with `at_most` a maximum.
    """

    name: str
    value: float
    unit: str
    baseline: float | None = None
    baseline_name: str = ""
    target: float | None = None
    at_most: bool = False

    @property
    def score(self) -> float:
        return self.value if self.baseline is None else self.value / self.baseline

    @property
    def met(self) -> bool:
        if self.target is None:
            return True
        return self.score <= self.target if self.at_most else self.score >= self.target


def cpu_seconds(work: Callable[[], object]) -> float:
    """The processor time that `work` takes, over all threads of this process."""
    start = time.process_time()
    work()
    return time.process_time() - start


def rate(items: float, work: Callable[[], object], repeats: int = 3) -> float:
    """Millions of items per CPU-second, in the best of several runs of `work`."""
    return items / min(cpu_seconds(work) for _ in range(repeats)) / 1e6
