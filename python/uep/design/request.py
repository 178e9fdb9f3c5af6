"""Parses and holds what a user asks of the designer, and computes its theoretical limit."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import NamedTuple

from .._checks import whole_number
from ..analysis.fading import GAUSSIAN, MAX_K_FACTOR, RAYLEIGH, Channel, Fading, broadcast_energies
from ..arrays import checked_seed
from ..errors import InputError, at, unknown
from ..schemes.constellation import MAX_LABEL_BITS
from ..schemes.time_division import MAX_PERIOD
from ..simulation.workers import MOST_THREADS
from ..units import parse_hertz
from .framing import bits_per_symbol_for, least_bits_per_symbol
from .receiver import RECEIVERS, Receiver, receiver_for

MAX_LAYERS = 4
LOWEST_DB, HIGHEST_DB = -30, 60
MIN_LATENCY = 64

LayerLike = str | tuple[float, float] | tuple[float, float, str]

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?"
_LAYER = re.compile(
    rf"(?P<rate>{_NUMBER})(?:/(?P<divisor>[1-9]\d*))?(?P<prefix>[kmg]?)(?P<unit>bits?/s|b/s|bps)?"
    rf"@(?P<esn0>{_NUMBER})(?:db)?(?::(?P<channel>.*))?"
)
_FADINGS = {"gaussian": GAUSSIAN, "awgn": GAUSSIAN, "rayleigh": RAYLEIGH}
_RICIAN = re.compile(rf"(?=[rk])(?:ric(?:ian|ean|e)[:=]?)?(?:k=?)?(?P<k>{_NUMBER})?(?P<db>db)?")
_LATENCY = re.compile(rf"(?P<value>{_NUMBER})(?P<unit>symbols?|s|ms|us|μs|)")
_SECONDS = {"s": 1, "ms": 1e-3, "us": 1e-6, "μs": 1e-6}


@dataclass(frozen=True)
class Request:
    """A design request: each layer's bits per symbol, Es/N0 and fading, and the shared settings.

    `latency` is the longest period allowed, in symbols. Layers count from 0 in the methods.
    """

    rates: tuple[float, ...]
    esn0_db: tuple[float, ...]
    fadings: tuple[Fading, ...]
    latency: int = MAX_PERIOD
    waveform: str = "single"
    seed: int = 0
    workers: int | None = None
    period: int | None = None
    """If set, LDPC designs use exactly this period, in symbols."""

    def __post_init__(self) -> None:
        checked_seed(self.seed)
        if self.workers is not None:
            whole_number(self.workers, 1, MOST_THREADS, "workers")

    @cached_property
    def noise(self) -> tuple[float, ...]:
        return tuple(10 ** (-each / 10) for each in self.esn0_db)

    @cached_property
    def channels(self) -> tuple[Channel, ...]:
        return tuple(map(Channel, self.noise, self.fadings))

    @property
    def receivers(self) -> list[Receiver]:
        return [receiver_for(self.waveform, each) for each in self.fadings]

    @property
    def fades(self) -> bool:
        return min(self.fadings) != GAUSSIAN

    def _is_harder(self, layer: int, other: int) -> bool:
        """Whether `layer` has a lower Es/N0, or worse fading, than `other`."""
        return (
            self.esn0_db[layer] < self.esn0_db[other] or self.fadings[layer] < self.fadings[other]
        )

    def channels_to_serve(self, layer: int) -> list[Channel]:
        """The channels on which `layer` must be decodable.

        The receivers of later layers decode it too. So these are its own channel, and each later
        layer's that is worse in some respect.
        """
        later = [i for i in range(layer + 1, len(self.rates)) if self._is_harder(i, layer)]
        return [self.channels[i] for i in (layer, *later)]

    def earlier_at_risk(self, layer: int) -> list[int]:
        """The earlier layers that might fail on the channel of `layer`, since theirs is easier.

        The threshold of `layer` must cover them too.
        """
        return [i for i in range(layer) if self._is_harder(layer, i)]

    @cached_property
    def equivalent_noise(self) -> tuple[float, ...]:
        """For each layer, the noise variance of a Gaussian channel that is as hard as its own.

        "As hard" means that ideal codes need about the same energy. The variances are adjusted so
        that they never rise from one layer to the next, as `energy_models` requires.
        """
        if not self.fades:
            return self.noise
        energies = broadcast_energies(self.rates, self.channels)
        noise = [
            energies[i] / (2**r - 1) - energies[i + 1 :].sum() for i, r in enumerate(self.rates)
        ]
        return tuple(max(noise[i:]) for i in range(len(noise)))

    @property
    def limit_margin_db(self) -> float:
        """The margin of ideal Gaussian codes in superposition: the broadcast limit.

        Without fading, no scheme can do better. The layers are decoded by successive interference
        cancellation. Let C be a channel's ergodic capacity, and S the energy of a layer plus all
        later ones. Each rate is then at most C(S) - C(the next layer's S), on the layer's own
        channel and on each later one.
        """
        return -10 * math.log10(broadcast_energies(self.rates, self.channels).sum())

    def scaled(self, factor: float) -> "Request":
        least = least_bits_per_symbol()
        return replace(self, rates=tuple(max(least, factor * rate) for rate in self.rates))

    def locked(self) -> "Request":
        """A copy in which each Es/N0 is raised, if need be, to the receiver's lock threshold."""
        locks = (each.lock_db for each in self.receivers)
        return replace(self, esn0_db=tuple(map(max, self.esn0_db, locks)))

    def at_decoder(self, rise_db: float = 0) -> "Request":
        """A copy with the effective Es/N0 values that the decoder sees behind the real receiver.

        Each Es/N0 is first raised to the lock threshold if it is lower, and then by `rise_db`.
        """
        pairs = zip(self.receivers, self.locked().esn0_db, strict=True)
        return replace(self, esn0_db=tuple(each.decoder_db(db + rise_db) for each, db in pairs))

    def merged(self) -> "Request":
        """Equal error protection: a request for all bits in one layer, on the hardest channel."""
        rates = (sum(self.rates),)
        alone = (
            replace(self, rates=rates, esn0_db=(esn0_db,), fadings=(fading,))
            for esn0_db, fading in zip(self.esn0_db, self.fadings, strict=True)
        )
        return min(alone, key=lambda each: each.limit_margin_db)


class _Layer(NamedTuple):
    """One layer as the user gave it, before a rate in bit/s is converted to bits per symbol."""

    rate: float
    per_second: bool
    """Whether the rate is marked as bit/s."""
    esn0_db: float
    fading: Fading


def _plain(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).lower().split()).replace(
        "\N{MINUS SIGN}", "-"
    )


def _read_fading(text: str) -> Fading:
    if (name := _plain(text[:200])) in _FADINGS:
        return _FADINGS[name]
    if not (found := _RICIAN.fullmatch(name)):
        raise unknown("channel", text[:60], ["gaussian", "rayleigh", "rician:K"])
    if not found["k"] or found["db"] or not 0 <= float(found["k"]) <= MAX_K_FACTOR:
        raise InputError(
            "Rician fading needs its K factor, as in rician:10: the direct over the scattered "
            f"power, from 0 to {MAX_K_FACTOR:g} and not in dB"
        )
    return Fading(float(found["k"]))


def _read_layer(layer: LayerLike) -> _Layer:
    if isinstance(layer, str) and (found := _LAYER.fullmatch(_plain(layer[:200]))):
        rate = parse_hertz(found["rate"] + found["prefix"]) / int(found["divisor"] or 1)
        fading = GAUSSIAN if found["channel"] is None else _read_fading(found["channel"])
        return _Layer(rate, bool(found["prefix"] or found["unit"]), float(found["esn0"]), fading)
    if (
        isinstance(layer, list | tuple)
        and len(layer) in (2, 3)
        and all(map(isinstance, layer, (Real, Real, str)))
    ):
        fading = _read_fading(layer[2]) if len(layer) == 3 else GAUSSIAN
        return _Layer(float(layer[0]), False, float(layer[1]), fading)
    hint = "; write decimals with a point" if isinstance(layer, str) and "," in layer else ""
    raise InputError(
        f"{layer!r:.60} is not RATE@ESN0_DB[:CHANNEL], such as 0.5@0, 250k@-1.5 or "
        f"2@20:rayleigh{hint}"
    )


def _bits_per_symbol(layer: _Layer, symbol_rate: float | None, waveform: str) -> float:
    if not 0 < (rate := layer.rate) < math.inf:
        raise InputError(f"the rate must be above 0, not {rate:g}")
    if layer.per_second or rate > MAX_LABEL_BITS:
        if symbol_rate is None:
            raise InputError(f"a rate in bit/s, or above {MAX_LABEL_BITS}, needs a symbol rate")
        rate = bits_per_symbol_for(rate, symbol_rate, waveform)
    return max(rate, least_bits_per_symbol())


def _check_level(layer: _Layer, earlier: Sequence[_Layer]) -> None:
    if not LOWEST_DB <= layer.esn0_db <= HIGHEST_DB:
        raise InputError(
            f"Es/N0 must be from {LOWEST_DB} to {HIGHEST_DB} dB, not {layer.esn0_db:g}"
        )
    for number, other in reversed(list(enumerate(earlier, 1))):
        # A lower Es/N0 is allowed only with milder fading, where it may still be the better
        # channel.
        if layer.esn0_db < other.esn0_db and layer.fading <= other.fading:
            raise InputError(
                f"its Es/N0 of {layer.esn0_db:g} dB is below layer {number}'s; "
                "list the layers from the lowest Es/N0 up"
            )


def _latency_symbols(latency: int | str, symbol_rate: float | None) -> int:
    if isinstance(latency, str):
        if not (found := _LATENCY.fullmatch(_plain(latency[:200]))):
            raise InputError(
                f"the latency is symbols or a time, such as 2048 or 5ms, not {latency!r:.60}"
            )
        symbols = float(found["value"])
        if found["unit"] in _SECONDS:
            if symbol_rate is None:
                raise InputError("a latency given as a time needs a symbol rate")
            symbols *= _SECONDS[found["unit"]] * symbol_rate
        latency = int(min(symbols + 1e-6, MAX_PERIOD))
    return min(whole_number(latency, MIN_LATENCY, 10**12, "the latency in symbols"), MAX_PERIOD)


def read_request(
    layers: Sequence[LayerLike],
    symbol_rate: float | None,
    latency: int | str | None,
    waveform: str | None = None,
) -> Request:
    if isinstance(layers, str) or not 1 <= len(layers) <= MAX_LAYERS:
        raise InputError(f"give a list of 1 to {MAX_LAYERS} layers")
    if symbol_rate is not None and not (isinstance(symbol_rate, Real) and 0 < symbol_rate < 1e12):
        raise InputError(f"the symbol rate must be a positive number, not {symbol_rate!r:.60}")
    read: list[_Layer] = []
    for number, layer in enumerate(layers, 1):
        with at(f"layer {number}"):
            read.append(_read_layer(layer))
            _check_level(read[-1], read[:-1])
    levels, fadings = tuple(each.esn0_db for each in read), tuple(each.fading for each in read)
    if waveform is None:
        waveform = "single" if min(fadings) == GAUSSIAN else "ofdm"
    if waveform not in list(RECEIVERS):
        raise unknown("waveform", waveform, RECEIVERS)
    rates = []
    for number, each in enumerate(read, 1):
        with at(f"layer {number}"):
            rates.append(_bits_per_symbol(each, symbol_rate, waveform))
    longest = MAX_PERIOD if latency is None else _latency_symbols(latency, symbol_rate)
    return Request(tuple(rates), levels, fadings, longest, waveform)
