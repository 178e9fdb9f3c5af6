"""The linear UEP codes in Table I of Morelos-Zaragoza and Lin (1995), ranked by simulation."""

import math

from ..errors import InputError
from ..schemes import Constellation, Level, Scheme, Slot
from ..schemes.codes.luep_table import ROWS, from_table
from ..simulation.waterfall import Waterfall
from .layout import Grouping
from .search import Candidate, Family, best_of, simulated


class LuepFamily(Family):
    supports_fading = True

    def _candidate(self, groups: Grouping) -> Candidate | None:
        request, layers = self.request, len(self.request.rates)
        if layers > 2:
            raise InputError("linear UEP codes carry one or two layers")
        if len(groups) > 1:
            return None  # the paper has no time division
        found = []
        for row in ROWS:
            level = Level(from_table(*row), 2, [1, layers])
            scheme = Scheme(Slot(Constellation.of("qpsk"), [level]))
            rates = zip(scheme.layer_rates, request.rates, strict=True)
            if all(has >= wants - 1e-9 for has, wants in rates):
                guesses = [Waterfall(11 - 10 * math.log10(s), 1.5) for s in row[-layers:]]
                found.append(simulated(scheme, guesses, request))
        return best_of(request, found)
