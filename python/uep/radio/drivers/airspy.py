"""SoapyAirspy 0.2. Its three gains are register values from 0 to 15, and a total is their sum."""

from .generic import Driver

# The mean over the three stages of its R820T tuner.
_DB_PER_STEP = 2.1
_BUFFER = 65536


class Airspy(Driver):
    radio = "Airspy"
    package = "airspy"
    profiles = ("airspy",)
    reports_overflows = True

    def held(self, rate: float) -> float:
        return _BUFFER / 2

    def moderate_gain(self) -> float:
        return 27

    def share(self, total: float) -> dict[str, float]:
        """Evenly. The driver would fill the LNA first, and leave the VGA at 0 up to 30."""
        steps = int(total)
        return {"VGA": (steps + 2) // 3, "LNA": (steps + 1) // 3, "MIX": steps // 3}

    def decibels(self, stages: dict[str, float]) -> float:
        return _DB_PER_STEP * super().decibels(stages)

    def ladder(self) -> list[tuple[float, dict[str, float]]]:
        return [(_DB_PER_STEP * steps, stages) for steps, stages in super().ladder()]


DRIVER = Airspy
