"""SoapySDRPlay3. Its gains IFGR and RFGR are reductions, so a total is counted from the weakest."""

import math

from .generic import Driver, Span

# IFGR is in dB. RFGR counts the amplifier's states, which span roughly this much on every model.
_RF_SPAN_DB = 60
# The amplifier is turned down only beyond this, since it sets the noise figure.
_MOST_IF_REDUCTION_DB = 30


class SdrPlay(Driver):
    radio = "SDRplay"
    nicknames = ("rsp", "sdrplay3")
    profiles = ("sdrplay",)
    reports_overflows = True
    read_at_opening = frozenset({"mode", "antenna"})

    @classmethod
    def how_to_get(cls) -> str:
        return "install SDRplay's API, and build SoapySDRPlay3 against it"

    def total_gain(self) -> Span:
        least, most, _ = self.stages()["IFGR"]
        return Span(0, most - least + _RF_SPAN_DB)

    def share(self, total: float) -> dict[str, float]:
        stages = self.stages()
        reduction, states = self.total_gain().high - total, stages["RFGR"].high
        step = _RF_SPAN_DB / states
        state = min(states, max(0, math.ceil((reduction - _MOST_IF_REDUCTION_DB) / step)))
        return {"RFGR": state, "IFGR": stages["IFGR"].low + round(reduction - state * step)}

    def decibels(self, stages: dict[str, float]) -> float:
        ranges = self.stages()
        amplifier = stages["RFGR"] * _RF_SPAN_DB / ranges["RFGR"].high
        return self.total_gain().high - (stages["IFGR"] - ranges["IFGR"].low) - amplifier

    def filters(self) -> list[Span]:
        """A filter that is wider than the sample rate would let the neighbours alias."""
        listed = super().filters()
        return [each for each in listed if each.high <= self.device.sample_rate()] or listed[:1]

    def flat_band(self, rate: float) -> float:
        return min(super().flat_band(rate), max(each.high for each in self.filters()))


DRIVER = SdrPlay
