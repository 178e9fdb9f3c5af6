"""Everything that decides a simulation's counts, and the task that a worker runs."""

from __future__ import annotations

import hashlib
import time
from collections.abc import Iterable
from functools import lru_cache
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._checks import native_metric, whole_number
from .._native import native
from ..analysis.snr import rate_db
from ..arrays import checked_seed, n0_of
from ..errors import InputError
from ..schemes import Scheme
from .link import LinkSettings, rice_factor
from .results import Capture, LayerCounts, Point, Simulation, TransmissionCounts

MOST_SYMBOLS = 1e17
LEAST_FAILED_TRANSMISSIONS = 10


def snr_key(esn0_db: float) -> int:
    """An Es/N0 as a key. Values that agree to a millionth of a dB are the same point."""
    return round(esn0_db * 1e6)


class BatchCounts(NamedTuple):
    counts: NDArray[np.uint64]
    """By batch and layer: bit errors, word errors, and the sums of their squares by period."""
    seconds: float


class Experiment:
    """A scheme, a channel and a seed. Threads may share it, and it can be pickled for a cluster.

    Each Es/N0 has its own noise, so that chance cannot shift a whole curve. With `common_noise`,
    all have the same (common random numbers), so that chance does not hide small differences.

    A "period" here is one independent trial. It is a period of the scheme or, with a `link`, a
    short transmission. A `link` has its own fading, so `fading` is then ignored.
    """

    def __init__(
        self,
        scheme: Scheme,
        metric: str = "exact",
        fading: str | None = None,
        k_factor: float | None = None,
        seed: int = 0,
        common_noise: bool = False,
        link: LinkSettings | None = None,
        perfect_receiver: bool = False,
    ) -> None:
        if link:
            fading = k_factor = None
        self._rice_factor = rice_factor(fading, k_factor)
        self.scheme = scheme
        self._metric: str = native_metric(metric).name.replace("_", "-")
        self._fading = fading
        self._k_factor = None if k_factor is None else float(k_factor)
        self._seed = checked_seed(seed)
        self._common_noise = common_noise
        self.link = link
        self.perfect_receiver = perfect_receiver
        self._identity: int = scheme.kernel.identity
        kernel = self._make_kernel()
        self._idle = [kernel]
        repeats: int = kernel.counted_periods() if link else 1
        self.batch_periods: int = 1 if link else kernel.batch_periods()
        # One fade can cause any number of errors, so a run must go on until several transmissions
        # have failed.
        self.least_failures = LEAST_FAILED_TRANSMISSIONS if link else 0
        self.period_symbols = repeats * scheme.period
        self.layer_bits = [repeats * bits for bits in scheme.layer_bits]
        self.layer_words: list[int] = [repeats * words for words in kernel.layer_words()]

    def with_perfect_receiver(self) -> Experiment:
        return Experiment(self.scheme, self._metric, None, None, self._seed, False, self.link, True)

    def run(self, esn0_db: float, first: int, last: int, layer_mask: int) -> BatchCounts:
        """Simulate the periods from `first` up to `last`."""
        key = snr_key(esn0_db)
        seed = self.seed_for(0 if self._common_noise else key)
        try:
            kernel = self._idle.pop()
        except IndexError:
            kernel = self._make_kernel()
        start = time.perf_counter()
        counts = kernel.count(seed, n0_of(key / 1e6), first, last, layer_mask)
        self._idle.append(kernel)
        return BatchCounts(counts.reshape(-1, self.scheme.layers, 4), time.perf_counter() - start)

    def seed_for(self, *keys: int) -> int:
        """A seed that follows from the experiment's, and is unrelated to that for other `keys`."""
        digest = hashlib.sha256(" ".join(map(str, (self._seed, *keys))).encode()).digest()
        return int.from_bytes(digest[:8], "little")

    def periods(self, max_symbols: float) -> int:
        """The whole periods within `max_symbols`, and at least one."""
        if not isinstance(max_symbols, Real) or not 1 <= max_symbols <= MOST_SYMBOLS:
            raise InputError(
                f"the symbol limit must be from 1 to {MOST_SYMBOLS:g}, not {max_symbols!r}"
            )
        return max(1, int(max_symbols) // self.period_symbols)

    def checked_layers(self, layers: Iterable[int] | None) -> list[int]:
        count = self.scheme.layers
        given = range(1, count + 1) if layers is None else layers
        numbers = {whole_number(layer, 1, count, "a layer of this scheme") for layer in given}
        if not numbers:
            raise InputError("give at least one layer")
        return sorted(numbers)

    def no_counts(self, layer: int) -> LayerCounts:
        return (TransmissionCounts if self.link else LayerCounts)(layer=layer)

    def point(self, esn0_db: float, counts: Iterable[LayerCounts]) -> Point:
        # Rounding gives back the Eb/N0 that the caller typed.
        ebn0_db = round(esn0_db - rate_db(self.scheme), 12) + 0.0
        return Point(esn0_db=esn0_db, ebn0_db=ebn0_db, layers=tuple(counts))

    def heading(self) -> Simulation:
        """A simulation of this experiment that has no points yet."""
        return Simulation(
            scheme=self.scheme.name,
            scheme_toml=self.scheme.to_toml(),
            identity=f"{self._identity:08x}",
            codes=tuple(level.code.spec for slot in self.scheme.slots for level in slot.levels),
            metric=self._metric,
            fading=self._fading,
            k_factor=self._k_factor,
            seed=self._seed,
            link=self.link,
        )

    def differences(self, stored: Simulation) -> list[str]:
        """The settings in which `stored` differs. Their counts can be added only if none does."""
        own = self.heading()
        # A scheme's identity does not cover decoder settings, so the codes' texts are compared too.
        same = {
            "scheme": (own.identity, own.codes) == (stored.identity, stored.codes),
            "metric": own.metric == stored.metric,
            "channel": (own.fading, own.k_factor) == (stored.fading, stored.k_factor),
            "waveform, interleaver or impairment": own.link == stored.link,
            "capture": _is_same_capture(own.capture, stored.capture),
            "seed": own.seed == stored.seed,
        }
        return [name for name, equal in same.items() if not equal]

    def _make_kernel(self) -> Any:
        metric = native_metric(self._metric)
        if self.link:
            return self.link._make_kernel(self.scheme, metric, self.perfect_receiver)
        return native.error_counter(self.scheme.kernel, metric, self._rice_factor)

    def __reduce__(self) -> tuple[Any, ...]:
        settings = (self.scheme, self._metric, self._fading, self._k_factor, self._seed)
        more = (self._common_noise, self.link, self.perfect_receiver)
        return _unpickled, (self._identity, *settings, *more)


def _is_same_capture(own: Capture | None, stored: Capture | None) -> bool:
    """A recording may have been renamed, and another processor may round its figures otherwise."""
    if own is None or stored is None:
        return own is stored
    differences = (own.esn0_db - stored.esn0_db, own.level_db - stored.level_db)
    return own.frames == stored.frames and max(map(abs, differences)) < 1e-3


@lru_cache(maxsize=4)
def _unpickled(_identity: int, *settings: Any) -> Experiment:
    """Cached, so that a cluster's worker keeps its decoders from one task to the next."""
    return Experiment(*settings)
