"""The user's home folder: `~` in paths that no shell has seen, and doing without one."""

import atexit
import os
import shutil
import tempfile
from importlib import import_module
from pathlib import Path


def expand_home(path: str | os.PathLike[str]) -> str:
    """Unlike Path's method, it keeps a last slash and never raises."""
    return os.path.expanduser(path)  # noqa: PTH111


def lend_home() -> None:
    """gr-fft fails unless it can make a lock file in the home folder, which a service may lack."""
    home = os.environ.get("HOME")
    if home is None or (Path(home).is_dir() and os.access(home, os.W_OK)):
        return
    os.environ["HOME"] = tempfile.mkdtemp(prefix="uep-home-")
    atexit.register(shutil.rmtree, os.environ["HOME"], ignore_errors=True)
    if Path(home).is_dir():
        # A read-only home may hold the user's files. gr-fft keeps the lock of its first plan.
        import_module("gnuradio.fft").fft_vcc(8, True, [])
        os.environ["HOME"] = home
