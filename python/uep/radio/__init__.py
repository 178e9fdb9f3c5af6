"""Any SoapySDR radio, with every setting checked and read back."""

from .blocks import radio_sink, radio_source

__all__ = ["radio_sink", "radio_source"]
