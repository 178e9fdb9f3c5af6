"""The fuzzing targets for parsers in Python. Each takes any bytes, and raises if a promise breaks.

Like those in targets.cc, they make their input pass the checksums.
"""

import contextlib
import math
import re
import tempfile
import time
import warnings
import zlib
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr, uep
from gnuradio.uep.schemes import announced

SUFFIXES = ["", ".wav", ".sigmf", ".sigmf-meta", ".sdriq", ".hdr", ".cs16", ".name"]
MOST_SAMPLES = 100_000
NOISE = np.random.default_rng(1).normal(0, 20, 2048).astype(np.int8).tobytes()


def unpacked(data):
    """0xFE and a count stand for that many zeros, so that a tar header takes few bytes."""
    return re.sub(rb"(?s)\xfe(.)", lambda run: bytes(run[1][0]) or b"\xfe", data)


def sealed(data, suffix):
    data = bytearray(data)
    if suffix == ".sdriq":
        data[28:32] = zlib.crc32(data[:28]).to_bytes(4, "little")
    for start in range(0, len(data) - 511, 512):
        if data[start + 257 : start + 262] == b"ustar":
            data[start + 148 : start + 156] = b" " * 8
            data[start + 148 : start + 155] = b"%06o\0" % sum(data[start : start + 512])
    return data


def store(folder, suffix, content):
    """Writes a recording, and returns the path to open."""
    path = folder / f"a{suffix}"
    if suffix == ".name":
        path = folder / ("a" + re.sub("[/\0]", "_", content[:60].decode(errors="replace")))
        content = NOISE
    path.write_bytes(content)
    if suffix in (".sigmf-meta", ".hdr"):
        path = folder / ("a" if suffix == ".hdr" else "a.sigmf-data")
        path.write_bytes(NOISE)
    return path


def recordings(data):
    """The first byte chooses the file's name and the options. The rest is its content."""
    choice = data[0] if data else 0
    suffix = SUFFIXES[choice % 8]
    content = sealed(unpacked(data[1:]), suffix) + NOISE * (choice >> 3 & 1)
    options = {
        "frequency": 915e6 if choice & 16 else None,
        "format": "cu8" if choice & 32 else None,
    }
    with tempfile.TemporaryDirectory() as folder:
        try:
            source = uep.recording_source(store(Path(folder), suffix, content), **options)
        except uep.InputError:
            return
    facts = source.sample_rate, source.symbol_rate, source.rolloff, source.frequency, source.offset
    assert all(math.isfinite(fact or 0) for fact in facts), facts
    assert source.sample_rate is None or source.sample_rate > 0
    if choice & 64:
        top = gr.top_block()
        size = gr.sizeof_gr_complex
        top.connect(source, blocks.head(size, MOST_SAMPLES), blocks.null_sink(size))
        top.run()
        with contextlib.suppress(uep.RunError):
            source.check()
        assert content.startswith(b"ZIQ") or 2 * source.samples() <= len(content) + len(NOISE)
    source.notes()


class AnyIdentity(int):
    """A hostile station would put the right one in its headers."""

    def __ne__(self, other):
        return False


def announced_scheme(data):
    """The input is a description, and also the text of one."""
    packer = zlib.compressobj(wbits=-15)
    for description in (data, packer.compress(data) + packer.flush()):
        try:
            scheme = announced.read_description(description, AnyIdentity())
        except uep.InputError:
            continue
        assert scheme.name.isprintable()
        sent = [np.arange(bits, dtype=np.uint8) % 3 % 2 for bits in scheme.layer_bits]
        symbols = uep.encode(scheme, sent)
        assert np.isfinite(symbols).all()
        heard = uep.decode(scheme, uep.add_noise(symbols, 3, seed=1), 0.5)
        assert [len(bits) for bits in heard] == list(scheme.layer_bits)


def run(name, data):
    """A stranger's input may neither print a warning nor take long."""
    start = time.process_time()
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        TARGETS[name](data)
    assert time.process_time() - start < 20


TARGETS = {"recordings": recordings, "announced_scheme": announced_scheme}
