"""Makes a noisy recording with this build, and has the `uep` named, of another build, decode it."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from gnuradio import gr, uep

# Between them: LDPC, ordered statistics and Viterbi, on both waveforms. Each Es/N0 is low enough
# that the decoders have errors to correct.
LINKS = [
    ("broadcast-2", "single", 15),
    ("mobile-2", "ofdm", 18),
    ("psk8-hybrid1-conv", "single", 13),
]


def check(program, folder, scheme, waveform, esn0_db):
    random = np.random.default_rng(1)
    layers = len(uep.load_scheme(scheme).layer_bits)
    files = {number: folder / f"sent{number}" for number in range(1, layers + 1)}
    for file in files.values():
        file.write_bytes(random.bytes(5000))
    recording = folder / "signal.sigmf"
    sink = uep.recording_sink(recording, sample_rate=1e6, symbol_rate=5e5)
    graph = gr.top_block()
    graph.connect(
        uep.transmitter(scheme, 2, files=list(files.values()), waveform=waveform),
        uep.channel(esn0_db, 2, seed=1, impairments=uep.Impairments(carrier_offset=0.01)),
        sink,
    )
    graph.run()
    sink.close()

    subprocess.run([program, "rx", "--from", recording, "--out", folder], check=True)
    for number, file in files.items():
        assert (folder / f"layer{number}" / file.name).read_bytes() == file.read_bytes()


if __name__ == "__main__":
    for link in LINKS:
        with tempfile.TemporaryDirectory() as folder:
            check(sys.argv[1], Path(folder), *link)
    print(f"{len(LINKS)} recordings were decoded, byte for byte")
