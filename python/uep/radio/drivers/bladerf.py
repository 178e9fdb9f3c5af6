"""SoapyBladeRF. It would pass on an underflow, but libbladeRF never reports one."""

from .generic import Driver, Queue

_BUFFER = 4096


class BladeRf(Driver):
    radio = "bladeRF"
    package = "bladerf"
    reports_overflows = True
    read_at_opening = frozenset({"backend", "device", "instance"})

    def queue(self, rate: float, seconds: float) -> Queue:
        buffers = max(4, int(seconds * rate / _BUFFER))
        return Queue(buffers * _BUFFER, {"buffers": str(buffers)})


DRIVER = BladeRf
