"""The packet format written again from docs/packets.md, to check the C++ and to forge packets."""

import lzma
import struct
import zlib

import numpy as np
from gnuradio import blocks, gr, uep
from gnuradio.uep.blocks.packets import packet_decoder, packet_encoder

IDLE, MANIFEST, CHUNK, STREAM, PDU, REPAIR = range(6)
UNFINISHED = ".uep-unfinished"
FIRST, LAST = 0x8000, 0x4000


def random_bytes(size, seed=0):
    return np.random.default_rng(seed).bytes(size)


def crc64(data):
    """As liblzma computes it: the check field of an xz block, which the index follows."""
    if not data:
        return 0
    xz = lzma.compress(data, check=lzma.CHECK_CRC64, preset=0)
    index = len(xz) - 12 - 4 * (int.from_bytes(xz[-8:-4], "little") + 1)
    return int.from_bytes(xz[index - 8 : index], "little")


def splitmix64(seed, size):
    words = np.uint64(seed) + np.arange(1, size // 8 + 2, dtype=np.uint64) * 0x9E3779B97F4A7C15
    words = (words ^ words >> 30) * 0xBF58476D1CE4E5B9
    words = (words ^ words >> 27) * 0x94D049BB133111EB
    return np.frombuffer((words ^ words >> 31).astype(">u8").tobytes()[:size], np.uint8)


class Layer:
    def __init__(self, scheme="psk8-block", number=1):
        scheme = uep.load_scheme(scheme)
        self.bits = -(-16384 // scheme.period) * scheme.layer_bits[number - 1]
        self.packets = -(-(self.bits // 8) // 512)
        self.size = self.bits // 8 // self.packets
        self.body = self.size - 9
        self.chunk = self.body - 6
        self.whitening = np.unpackbits(splitmix64(number, self.bits // 8 + 1))[: self.bits]

    def packet(self, kind, position, body, version=1):
        covered = struct.pack(">BI", version << 4 | kind, position) + body.ljust(self.body, b"\0")
        return covered + struct.pack(">I", zlib.crc32(covered))

    def file(self, name, content, size=None):
        """One pass, without repeats of the manifest. `size` lets the manifest lie."""
        manifest = struct.pack(">QQB", size or len(content), crc64(content), len(name)) + name
        identifier = (crc64(manifest) % 2**48).to_bytes(6, "big")
        return [
            self.packet(kind, index, identifier + data[start : start + self.chunk])
            for kind, data in ((MANIFEST, manifest), (CHUNK, content))
            for index, start in enumerate(range(0, len(data), self.chunk))
        ]

    def fragment(self, kind, position, flags, data):
        return self.packet(kind, position, struct.pack(">H", flags | len(data)) + data)

    def to_bits(self, packets, frames=None):
        frames = frames or -(-len(packets) // self.packets)
        packets = [*packets, *[self.packet(IDLE, 0, b"")] * (frames * self.packets - len(packets))]
        bits = np.unpackbits(np.frombuffer(b"".join(packets), np.uint8)).reshape(frames, -1)
        return (np.pad(bits, ((0, 0), (0, self.bits - bits.shape[1]))) ^ self.whitening).ravel()

    def to_packets(self, bits):
        frames = np.reshape(np.array(bits, np.uint8), (-1, self.bits)) ^ self.whitening
        used = frames[:, : 8 * self.size * self.packets]
        return [row.tobytes() for row in np.packbits(used).reshape(-1, self.size)]


def deliver(*layers, **destination):
    """Runs psk8-block's packet decoder on each layer's packets, and returns the block."""
    formats = [Layer(number=number + 1) for number in range(len(layers))]
    frames = max(-(-len(p) // f.packets) for p, f in zip(layers, formats, strict=True))
    decoder = packet_decoder("psk8-block", layers=len(layers), **destination)
    top = gr.top_block()
    for port, (packets, form) in enumerate(zip(layers, formats, strict=True)):
        top.connect(blocks.vector_source_b(form.to_bits(packets, frames).tolist()), (decoder, port))
    top.run()
    return decoder


def files_in(folder, skip=None):
    """Everything below a folder, hidden or not, by relative path."""
    paths = [path for path in folder.rglob("*") if path.is_file() and path.parent.name != skip]
    return {str(path.relative_to(folder)): path.read_bytes() for path in paths}


def finished_in(folder):
    """The same, without the saved state of unfinished files."""
    return files_in(folder, skip=UNFINISHED)


def encoded_bits(encoder, top=None, layers=3):
    top = top or gr.top_block()
    sinks = [blocks.vector_sink_b() for _ in range(layers)]
    for port, sink in enumerate(sinks):
        top.connect((encoder, port), sink)
    top.run()
    return [np.array(sink.data(), np.uint8) for sink in sinks]


def sent_packets(path, **options):
    """What psk8-block's packet encoder sends on layer 1."""
    encoder = packet_encoder("psk8-block", files=[path], **options)
    return Layer().to_packets(encoded_bits(encoder)[0])
