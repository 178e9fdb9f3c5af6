"""Running `uep tx` and `uep rx` as a user would."""

import json
import random
import signal
import subprocess
import time
from contextlib import contextmanager

from command_line import UEP, uep_json
from radios import isolated

SCHEME = "psk8-block"
RATES = ["--symbol-rate", "500k", "--sample-rate", "2M"]


def make_files(folder, sizes=(300, 1500, 1500)):
    paths = [folder / name for name in ("a.txt", "día 2.bin", "c.bin")][: len(sizes)]
    for seed, (path, size) in enumerate(zip(paths, sizes, strict=True)):
        path.write_bytes(random.Random(seed).randbytes(size))
    return paths


def arrived(files, out):
    """For each layer, whether its file is there and identical."""
    copies = [out / f"layer{layer}" / path.name for layer, path in enumerate(files, 1)]
    return [
        c.exists() and c.read_bytes() == f.read_bytes() for c, f in zip(copies, files, strict=True)
    ]


@contextmanager
def started(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    command = isolated([UEP, *map(str, arguments)], options.get("env"))
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(process, words):
    """Reads standard error up to a line that has these words."""
    lines = []
    for line in process.stderr:
        lines.append(line)
        if words in line:
            return line
    raise AssertionError(f"it ended without saying {words!r}: {lines}")


@contextmanager
def listening(device, out, *options, env=None):
    """A receiver that is streaming."""
    arguments = ["--device", device, "--freq", "915M", "--out", out, "--json"]
    with started("rx", *arguments, *options, env=env) as process:
        wait_for(process, "listening on")
        yield process


def transmit(files, device, *options, **how):
    return uep_json("tx", SCHEME, *files, "--device", device, "--freq", "915M", *options, **how)


def send_once(rig, folder, sender, hearer, tx_options, rx_options, sizes=(300, 1500, 1500)):
    """Both ends' reports, once the files have arrived and the boards have borne the reports out."""
    files, out = make_files(folder, sizes), folder / "out"
    until = ["--until-layer", 3, "--duration", 20]
    with listening(hearer, out, *rx_options, *until, env=rig.env) as process:
        sent = transmit(files, sender, *tx_options, env=rig.env)["radio"]
        report = report_of(process)
    heard = report["radio"]
    assert all(arrived(files, out)), (sent, report)
    rig.assert_reached_board(sender, sent)
    rig.assert_reached_board(hearer, heard)
    return sent, heard


def report_of(process, status=0):
    output, errors = process.communicate(timeout=120)
    assert process.returncode == status, errors
    return json.loads(output)


def seconds_to_stop(process):
    start = time.monotonic()
    process.send_signal(signal.SIGINT)
    process.wait(timeout=60)
    return time.monotonic() - start
