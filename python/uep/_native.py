"""Loads the C++ extension, and names the cause when that fails."""

import os
from importlib import import_module
from typing import Any

import numpy

from ._home import ensure_writable_home
from .errors import unknown

__all__ = ["native"]


def _explain(error: Exception) -> str:
    text = str(error)
    if "unknown base type" in text:
        return (
            "gr-uep and GNU Radio were built with different versions of pybind11. Rebuild gr-uep "
            "with the distribution's (pybind11-dev), not PyPI's"
        )
    if "numpy" in text.lower() or "_ARRAY_API" in text:
        return (
            f"GNU Radio was built for another NumPy than {numpy.__version__} at "
            f"{numpy.__path__[0]}. Use the distribution's: `pip uninstall numpy`"
        )
    if isinstance(error, ModuleNotFoundError) and error.name == "gnuradio.gr":
        return (
            "this Python cannot see GNU Radio. Use the distribution's Python, and make virtual "
            "environments with --system-site-packages"
        )
    return "gr-uep's extension does not load. If GNU Radio was upgraded, rebuild gr-uep"


def _load() -> Any:
    try:
        ensure_writable_home()
        import_module("gnuradio.gr")
        extension = import_module(".uep_python", __package__)
    except (ImportError, AttributeError) as error:
        raise ImportError(f"{_explain(error)} ({error})") from error
    if target := os.environ.get("UEP_SIMD"):
        if target.upper() not in extension.simd_targets():
            raise unknown("UEP_SIMD target", target, extension.simd_targets())
        extension.force_simd_target(target.upper())
    return extension


native = _load()
