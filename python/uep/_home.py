"""The user's home folder: expanding `~` in paths, and running where there is no writable one."""

import atexit
import os
import shutil
import tempfile
from importlib import import_module
from pathlib import Path


def expand_home(path: str | os.PathLike[str]) -> str:
    """Expand a leading `~`. Unlike `Path.expanduser`, keep a trailing slash and never raise."""
    return os.path.expanduser(path)  # noqa: PTH111


def ensure_writable_home() -> None:
    """Point HOME at a temporary folder if the real one is missing or read-only.

    gr-fft fails unless it can create a lock file in the home folder, and a system service often has
    no such folder.
    """
    home = os.environ.get("HOME")
    if home is None or (Path(home).is_dir() and os.access(home, os.W_OK)):
        return
    os.environ["HOME"] = tempfile.mkdtemp(prefix="uep-home-")
    atexit.register(shutil.rmtree, os.environ["HOME"], ignore_errors=True)
    if Path(home).is_dir():
        # A read-only home may still hold files that the user names with `~`, so restore HOME.
        # gr-fft chooses its lock file once, when it plans its first FFT, so plan one now.
        import_module("gnuradio.fft").fft_vcc(8, True, [])
        os.environ["HOME"] = home
