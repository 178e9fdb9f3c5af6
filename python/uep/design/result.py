"""A designed scheme, and how good it is."""

from dataclasses import dataclass, field
from typing import Any

from ..errors import RunError
from ..schemes import Scheme
from .framing import bit_rates
from .request import Request
from .search import Candidate
from .waterfall import TARGET_WER


class ImpossibleRequest(RunError):
    """`design_scheme` found no scheme that meets the request. The message says what would fit.

    Attributes:
        shortfall_db: The request would fit with every Es/N0 this many dB higher. None if no rise
            helps.
        rate_factor: It would also fit with every rate multiplied by this. None if no factor helps.
    """

    def __init__(
        self, message: str, shortfall_db: float | None = None, rate_factor: float | None = None
    ) -> None:
        super().__init__(message)
        self.shortfall_db = shortfall_db
        self.rate_factor = rate_factor


@dataclass(frozen=True, kw_only=True)
class DesignedLayer:
    """One layer of a `Design`.

    Attributes:
        layer: The layer's number, counted from 1.
        bits_per_symbol: The information bits per symbol that it carries.
        bit_rate: The bit/s left for a byte stream after all overhead. None without a symbol rate.
        esn0_db: The Es/N0 at which it was asked to work.
        channel: The channel's name, such as "Gaussian", "Rayleigh" or "Rician K=10".
        fading: With `k_factor`, that channel as arguments of `simulate`. None without fading.
        k_factor: The Rician K factor (linear), or None on other channels.
        threshold_db: The Es/N0 at which its word error rate is 1e-3, through the real receiver.
        margin_db: `esn0_db` minus `threshold_db`.
        receiver_loss_db: How much lower the threshold is with a perfect receiver, which is what
            `simulate` assumes by default.
    """

    layer: int
    bits_per_symbol: float
    bit_rate: float | None
    esn0_db: float
    channel: str
    fading: str | None
    k_factor: float | None
    threshold_db: float
    margin_db: float
    receiver_loss_db: float


@dataclass(frozen=True, kw_only=True)
class Design:
    """A scheme that `design_scheme` found, with its thresholds and how it compares to others.

    A margin is the number of dB by which every layer's Es/N0 could fall before one layer fails.
    `margin_db` is simulated if `confirmed` is true; the margins of the alternatives are estimates.

    Attributes:
        confirmed: Whether the thresholds were simulated, and not only estimated.
        time_division_margin_db: The margin if each layer had symbols of its own, with the same
            family of codes. None if the rates do not fit that way.
        single_code_margin_db: The margin with equal error protection: all bits in one layer, which
            every receiver must decode. None if the rates do not fit that way.
    """

    confirmed: bool
    time_division_margin_db: float | None
    single_code_margin_db: float | None
    _request: Request = field(repr=False)
    _candidate: Candidate = field(repr=False)
    _symbol_rate: float | None = field(repr=False)

    @property
    def scheme(self) -> Scheme:
        """The designed scheme, ready to use. Its description gives the rates and thresholds."""
        thresholds = ", ".join(f"{each.threshold_db:.1f}" for each in self.layers)
        rates = " + ".join(f"{rate:.3g}" for rate in self._candidate.scheme.layer_rates)
        source = "simulated" if self.confirmed else "estimated"
        text = f"{rates} bits a symbol from Es/N0 {thresholds} dB ({source})"
        if self._request.fades or self.waveform != "single":
            text += f"; channels: {', '.join(each.channel for each in self.layers)}"
            text += f"; waveform: {self.waveform}"
        return Scheme(self._candidate.scheme.slots, name="designed", description=text)

    def to_toml(self) -> str:
        """The text of the scheme file. With fading, comments in it name each layer's channel."""
        comments = [
            f"# Layer {each.layer}: {each.channel} channel, asked for Es/N0 {each.esn0_db:g} dB\n"
            for each in self.layers
            if self._request.fades
        ]
        return "".join(comments) + self.scheme.to_toml()

    @property
    def waveform(self) -> str:
        """The waveform whose receiver loss and frame overhead are included in these figures."""
        return self._request.waveform

    @property
    def structure(self) -> str:
        """A phrase that says which layers are superposed, and which take turns in time."""
        groups = [
            sorted({layer for level in slot.levels for layer in level.layers})
            for slot in self._candidate.scheme.slots
        ]
        if len(self._request.rates) == 1:
            return "one layer"
        if len(groups) == 1:
            return "all layers on every symbol"
        named = dict.fromkeys("+".join(map(str, group)) for group in groups)
        return f"layers {', '.join(named)} in turn"

    @property
    def layers(self) -> tuple[DesignedLayer, ...]:
        """Each layer's rate, threshold and margin."""
        scheme, waterfalls = self._candidate
        rate = self._symbol_rate
        per_second = bit_rates(scheme, rate, self.waveform) if rate else None
        thresholds = _link_thresholds_db(self._candidate, self._request)
        asked = zip(self._request.esn0_db, self._request.fadings, strict=True)
        return tuple(
            DesignedLayer(
                layer=index + 1,
                bits_per_symbol=scheme.layer_rates[index],
                bit_rate=per_second[index] if per_second else None,
                esn0_db=esn0_db,
                channel=str(fading),
                fading=fading.options[0],
                k_factor=fading.options[1],
                threshold_db=thresholds[index],
                margin_db=esn0_db - thresholds[index],
                receiver_loss_db=thresholds[index] - waterfalls[index].threshold_db,
            )
            for index, (esn0_db, fading) in enumerate(asked)
        )

    @property
    def margin_db(self) -> float:
        """The smallest of the layers' margins, in dB."""
        return link_margin_db(self._candidate, self._request)

    @property
    def limit_margin_db(self) -> float:
        """The margin at the broadcast limit: that of ideal Gaussian codes in superposition."""
        return self._request.limit_margin_db

    @property
    def gap_db(self) -> float:
        """How far this design is from the broadcast limit: `limit_margin_db` minus `margin_db`."""
        return self.limit_margin_db - self.margin_db

    @property
    def perfect_receiver_gap_db(self) -> float:
        """`gap_db` as it would be with a perfect receiver, which `simulate` assumes by default."""
        return self.limit_margin_db - self._candidate.margin_db(self._request)

    def report(self) -> dict[str, Any]:
        """The design as a dictionary that can be written as JSON.

        Its keys are this class's attributes, with those of `DesignedLayer` under `layers`. It adds
        the target word error rate `wer`, the scheme's `period`, and the scheme file as
        `scheme_toml`.
        """
        names = ["margin_db", "limit_margin_db", "gap_db", "time_division_margin_db"]
        names += [
            "single_code_margin_db",
            "perfect_receiver_gap_db",
            "confirmed",
            "structure",
            "waveform",
        ]
        return {name: getattr(self, name) for name in names} | {
            "wer": TARGET_WER,
            "period": self._candidate.scheme.period,
            "layers": [vars(layer) for layer in self.layers],
            "scheme_toml": self.to_toml(),
        }


def _link_thresholds_db(candidate: Candidate, request: Request) -> list[float]:
    pairs = zip(request.receivers, candidate.waterfalls, strict=True)
    return [receiver.channel_db(each.threshold_db) for receiver, each in pairs]


def link_margin_db(candidate: Candidate, request: Request) -> float:
    """The candidate's margin through the real receiver.

    It is minus infinity if a layer needs an Es/N0 above the receiver's ceiling.
    """
    pairs = zip(request.esn0_db, _link_thresholds_db(candidate, request), strict=True)
    return min(esn0_db - threshold_db for esn0_db, threshold_db in pairs)
