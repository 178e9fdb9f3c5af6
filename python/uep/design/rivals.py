"""The baselines that a layered scheme is compared with: a single layer, and time division."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ..errors import RunError
from ..schemes import Scheme
from ..schemes.registry import only_built_ins
from .layout import time_division
from .ldpc_search import LdpcFamily
from .request import Request, read_request
from .search import Candidate


class Rivals(NamedTuple):
    one_layer: Candidate
    time_division: Candidate


@only_built_ins()
def design_rivals(scheme: Scheme, esn0_db: Sequence[float], channel: str) -> Rivals:
    """LDPC schemes whose frames have as many symbols and bits as those of `scheme`.

    Time division gets the shares and energies with the widest margin at each layer's `esn0_db`.
    """
    layers = [(rate, db, channel) for rate, db in zip(scheme.layer_rates, esn0_db, strict=True)]
    asked = replace(read_request(layers, None, None), period=scheme.kernel.frame_symbols)
    return Rivals(
        _by_time_division(asked.merged(), "one-layer"), _by_time_division(asked, "time-division")
    )


def _by_time_division(asked: Request, name: str) -> Candidate:
    found = LdpcFamily(asked.at_decoder()).candidate(time_division(len(asked.rates)))
    if not found:
        raise RunError(f"the designer finds no {name} scheme of these rates")
    return found._replace(scheme=Scheme(found.scheme.slots, name=name))
