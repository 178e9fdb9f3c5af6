"""Fuzzes each parser. Its file in corpus/, one input a line, keeps what was found.

Those in C++ run in libFuzzer, and those in Python in Atheris, which takes the same options.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).parent
IN_PYTHON = {"recordings": 4096, "announced_scheme": 1024}  # with the longest input of each
LIMITS = ["-timeout=300", "-rss_limit_mb=2000", "-len_control=20", "-print_final_stats=1"]


def clocks():
    """Seconds by the clock, and of the processor time of the children that have ended."""
    return time.monotonic(), os.times().children_user + os.times().children_system


def fuzz(program, name, seconds, folder):
    """Returns whether the target survived."""
    corpus = HERE / "corpus" / f"{name}.hex"
    # What is found outlives the run, so that the next goes on from there.
    found = program.with_name("found") / name
    kept, failures, log = (Path(folder, each) for each in ("kept", "failures", "log"))
    for each in (kept, failures, found):
        each.mkdir(parents=True, exist_ok=True)
    for number, line in enumerate(corpus.read_text().split()):
        (kept / str(number)).write_bytes(bytes.fromhex(line))

    def call(*arguments):
        command = [sys.executable, HERE / "main.py"] if name in IN_PYTHON else [program]
        command += [*LIMITS, f"-max_len={IN_PYTHON.get(name, 600)}"]
        command += [f"-artifact_prefix={failures}/", "-report_slow_units=300", *arguments]
        environment = os.environ | {"UEP_FUZZ_TARGET": name}
        with log.open("w") as output:
            return subprocess.call(command, env=environment, stdout=output, stderr=output)

    options = [f"-seed={1 + len(list(found.iterdir()))}", "-entropic_scale_per_exec_time=1"]
    start = clocks()
    survived = call(*options, f"-max_total_time={seconds}", found, kept) == 0
    wall, cpu = (after - before for before, after in zip(start, clocks(), strict=True))
    lines = log.read_text(errors="replace").splitlines()
    progress = [line.partition(" lim:")[0] for line in lines if re.match(r"#\d", line)]
    report = [] if survived else [line for line in lines if not line.startswith("#")][-50:]
    print(f"{name}: {wall:.0f} s, {cpu:.0f} CPU-s", *progress[-1:], *report, sep="\n  ")

    # Only inputs that reach new code are worth keeping.
    survived &= call("-merge=1", "-use_counters=0", kept, found) == 0
    inputs = {path.read_bytes().hex() for path in [*kept.iterdir(), *failures.iterdir()]}
    corpus.write_text("".join(f"{line}\n" for line in sorted(inputs) if line))
    return survived


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="uep-fuzz")
    parser.add_argument("seconds", type=int, help="for each parser")
    parser.add_argument("names", nargs="*", help="the parsers; by default all")
    asked = parser.parse_args()
    survived = True
    for name in asked.names or sorted(path.stem for path in HERE.glob("corpus/*.hex")):
        with tempfile.TemporaryDirectory() as folder:
            survived &= fuzz(asked.program, name, asked.seconds, folder)
        sys.stdout.flush()
    return 0 if survived else 1


if __name__ == "__main__":
    sys.exit(main())
