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
    """No scheme was found that meets the request.

    It would fit with each Es/N0 `shortfall_db` higher, or with each rate times `rate_factor`.
    Either is None if no such change helps.
    """

    def __init__(
        self, message: str, shortfall_db: float | None = None, rate_factor: float | None = None
    ) -> None:
        super().__init__(message)
        self.shortfall_db = shortfall_db
        self.rate_factor = rate_factor


@dataclass(frozen=True, kw_only=True)
class DesignedLayer:
    """One layer of a design.

    - `bit_rate`: The bit/s left for a byte stream, if a symbol rate was given.
    - `esn0_db`: Where it was asked to work.
    - `channel`: Such as "Gaussian", "Rayleigh" or "Rician K=10".
    - `fading`, `k_factor`: These name the channel to `simulate`.
    - `threshold_db`: The Es/N0 at which its word error rate is 1e-3, through the real receiver.
    - `receiver_loss_db`: How much lower the threshold is with a perfect receiver, such as
      `simulate` assumes.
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
    """Margins are in dB: by how much every Es/N0 could fall. All but `margin_db` are estimates.

    - `confirmed`: Whether the thresholds are simulated.
    - `time_division_margin_db`: With the same codes, each layer on symbols of its own. None if the
      rates do not fit.
    - `single_code_margin_db`: With the same codes, and all bits as well protected as layer 1's.
    """

    confirmed: bool
    time_division_margin_db: float | None
    single_code_margin_db: float | None
    _request: Request = field(repr=False)
    _candidate: Candidate = field(repr=False)
    _symbol_rate: float | None = field(repr=False)

    @property
    def scheme(self) -> Scheme:
        thresholds = ", ".join(f"{each.threshold_db:.1f}" for each in self.layers)
        rates = " + ".join(f"{rate:.3g}" for rate in self._candidate.scheme.layer_rates)
        source = "simulated" if self.confirmed else "estimated"
        text = f"{rates} bits a symbol from Es/N0 {thresholds} dB ({source})"
        if self._request.fades or self.waveform != "single":
            text += f"; channels: {', '.join(each.channel for each in self.layers)}"
            text += f"; waveform: {self.waveform}"
        return Scheme(self._candidate.scheme.slots, name="designed", description=text)

    def to_toml(self) -> str:
        """The scheme file. With fading, its comments say what each layer was designed for."""
        comments = [
            f"# Layer {each.layer}: {each.channel} channel, asked for Es/N0 {each.esn0_db:g} dB\n"
            for each in self.layers
            if self._request.fades
        ]
        return "".join(comments) + self.scheme.to_toml()

    @property
    def waveform(self) -> str:
        """The one whose receiver and frames are counted in the thresholds and the bit rates."""
        return self._request.waveform

    @property
    def structure(self) -> str:
        """Which layers share symbols, and which take turns."""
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
        """The least of the layers' margins."""
        return link_margin_db(self._candidate, self._request)

    @property
    def limit_margin_db(self) -> float:
        """The margin of ideal Gaussian codes, superposed, on the layers' channels."""
        return self._request.limit_margin_db

    @property
    def gap_db(self) -> float:
        """The distance to that limit."""
        return self.limit_margin_db - self.margin_db

    @property
    def perfect_receiver_gap_db(self) -> float:
        """That distance without the real receiver's loss, as `simulate` finds it."""
        return self.limit_margin_db - self._candidate.margin_db(self._request)

    def report(self) -> dict[str, Any]:
        """The document that `uep design --json` prints.

        Its keys are this class's attributes, and those of `DesignedLayer` in `layers`. It adds the
        target word error rate `wer`, the scheme's `period` and its file, `scheme_toml`.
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
    """Through the real receiver. Minus infinity if a layer needs more than that ever gives."""
    pairs = zip(request.esn0_db, _link_thresholds_db(candidate, request), strict=True)
    return min(esn0_db - threshold_db for esn0_db, threshold_db in pairs)
