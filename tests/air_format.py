"""The parts of docs/air-format.md that both waveforms share, written out again in NumPy."""

import zlib
from functools import reduce

import numpy as np
from gnuradio import uep


def header_bytes(version, length, counter, identity, depth=0, tail=False):
    fields = length << 24 | counter
    if depth:
        exponent = next(e for e in range(4) if depth <= 128 * 4**e)
        fields = (length - 1) << 26 | exponent << 24 | (depth // 4**exponent - 1) << 17
        fields |= tail << 16 | counter
    fields = (version << 76 | fields << 32 | identity).to_bytes(10, "big")
    return fields + (zlib.crc32(fields) & 0xFFFF).to_bytes(2, "big")


def header_symbols(*fields, **interleaver):
    message = header_bytes(*fields, **interleaver)
    weights = [sum(2 ** (b / 4) for b in range(9) if i >> b & 1) for i in range(512)]
    inputs = np.zeros(512, int)
    inputs[np.sort(np.argsort(weights)[-96:])] = np.unpackbits(np.frombuffer(message, np.uint8))
    return 1 - 2 * (inputs @ reduce(np.kron, [np.array([[1, 0], [1, 1]])] * 9) % 2)


def quarter_turns(count):
    bits = [int(bit) for bit in f"{0x4D2B67:023b}"]
    for _ in range(2 * count):
        bits.append(bits[-23] ^ bits[-18])
    return np.reshape(bits[23:], (-1, 2)) @ [2, 1]


TEST_MARK = int.from_bytes(b"TEST", "big")


def pattern_bits(counter, layer, count):
    """A layer's bits in a frame of the test signal."""
    bits = ""
    for k in range(1, count // 64 + 2):
        z = (256 * (counter % 65536) + layer + k * 0x9E3779B97F4A7C15) % 2**64
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        bits += f"{z ^ z >> 31:064b}"
    return np.array(list(bits[:count]), np.uint8)


def pattern_symbols(name, counter):
    scheme = uep.load_scheme(name)
    periods, sizes = scheme.kernel.frame_periods, enumerate(scheme.layer_bits, 1)
    return uep.encode(scheme, [pattern_bits(counter, n, periods * bits) for n, bits in sizes])
