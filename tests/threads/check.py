"""Runs flowgraphs.py on the library and the virtual radio that were built with TSan.

python check.py BUILD_FOLDER [FLOWGRAPH...]
"""

import os
import re
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
RACED = 66  # TSan's exit status


def run(build, names, **options):
    library = build / "lib/libgnuradio-uep.so"
    runtime = re.search(
        r"libtsan\S* => (\S+)", subprocess.check_output(["ldd", library], text=True)
    )
    # Loaded first, these stand in for the installed ones.
    first = [runtime[1], library, build / "lib/virtual_radio/libuepVirtualRadio.so"]
    settings = f"halt_on_error=1 suppressions='{HERE}/suppressions.txt' "
    environment = os.environ | {
        "LD_PRELOAD": ":".join(map(str, first)),
        "TSAN_OPTIONS": settings + os.environ.get("TSAN_OPTIONS", ""),
        "OPENBLAS_NUM_THREADS": "1",
        "SOAPY_SDR_ROOT": os.devnull,
        "SOAPY_SDR_PLUGIN_PATH": "",
    }
    command = [sys.executable, HERE / "flowgraphs.py", *names]
    return subprocess.run(command, env=environment, timeout=900, **options)


def main(build, *names):
    build = Path(build).resolve()
    if not names:
        planted = run(build, ["planted_race"], capture_output=True, text=True)
        if planted.returncode != RACED or "announcer::announce" not in planted.stderr:
            return f"{planted.stderr}\nTSan has missed a race in a block"
    return run(build, names).returncode


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
