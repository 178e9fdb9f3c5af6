"""SoapyBladeRF."""

from .generic import Driver


class BladeRf(Driver):
    radio = "bladeRF"
    package = "bladerf"
    reports_gaps = True


DRIVER = BladeRf
