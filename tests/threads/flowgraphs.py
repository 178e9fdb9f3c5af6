"""Every block in a running flowgraph, while the main thread does all that a program may do to it.

check.py runs these under TSan, which slows them a hundredfold: so each is only a few frames long.
"""

import os
import socket
import sys
import tempfile
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr, uep

DATA = np.random.default_rng(1).bytes(6000)


def chain(*parts):
    top = gr.top_block()
    top.connect(*parts)
    return top


def run(top, meddle):
    """Calls `meddle` again and again until the flowgraph ends."""
    top.start()
    waiter = threading.Thread(target=top.wait)
    waiter.start()
    while waiter.is_alive():
        meddle()
        waiter.join(0.01)


@contextmanager
def running(top):
    top.start()
    try:
        yield top
    finally:
        top.stop()
        top.wait()


def until(condition):
    while not condition():
        time.sleep(0.01)


def ldpc_frames_while_the_channel_changes():
    """The decoder's threads get words that decode, and then words that do not."""
    sender = uep.transmitter("broadcast-2", 2, files=["data", "data"], repeat=0)
    air, hearer = uep.channel(25, 2, seed=1), uep.receiver(2, out_dir="out")

    def frames():
        sender.status()
        air.set_impairments(phase_noise=1e-7)
        return hearer.status().frames

    with running(chain(sender, air, hearer)):
        until(lambda: frames() and all(layer.complete for layer in hearer.status().layers))
        air.set_esn0_db(12)
        until(lambda: frames() and hearer.status().layer(2).packets_lost)
    assert Path("out/layer2/data").read_bytes() == DATA


def an_announced_scheme_on_ofdm_through_a_recording():
    points = uep.Constellation.of("qpsk")
    scheme = uep.Scheme(uep.Slot(points, ["ldpc(2000,1000)", "ebch(16,11)"]))
    Path("short").write_bytes(DATA[:900])
    sender = uep.transmitter(scheme, 2, files=["short"], waveform="ofdm", interleave="2 frames")
    run(chain(sender, uep.recording_sink("a.sigmf", sample_rate=1e6)), sender.status)
    source, hearer = uep.recording_source("a.sigmf"), uep.receiver(2, out_dir="out")
    run(chain(source, hearer), lambda: (source.samples(), hearer.status()))
    assert Path("out/layer1/short").read_bytes() == DATA[:900]


def live_payloads_and_a_restart():
    """A watched folder, datagrams and PDUs in; files, a FIFO and messages out."""
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        address = probe.getsockname()
    Path("watched").mkdir()
    os.mkfifo("fifo")
    files = ["watched", "udp://{}:{}".format(*address)]
    sender = uep.transmitter("psk8-block", 2, files=files, ports="pdu", repeat=0)
    hearer = uep.receiver(2, "psk8-block", out_dir="out", pipes={2: "fifo"}, live=True)
    top, inbox = chain(sender, hearer), blocks.message_debug()
    top.msg_connect(hearer, "layer3", inbox, "store")
    reader = os.open("fifo", os.O_RDONLY | os.O_NONBLOCK)

    def feed():
        udp.sendto(b"a datagram", address)
        sender.send(3, b"a PDU")
        sender.status()
        return hearer.status()

    with running(top), socket.socket(type=socket.SOCK_DGRAM) as udp:
        Path("watched/new").write_bytes(DATA[:300])
        until(lambda: feed().layer(2).stream and Path("out/layer1/new").exists())
        top.lock()
        top.unlock()
        pdus = feed().layer(3).pdus
        until(lambda: feed().layer(3).pdus > pdus)
    assert os.read(reader, 10) == b"a datagram"
    assert inbox.num_messages() > 0


def the_coding_blocks():
    scheme = uep.load_scheme("psk8-block")
    Path("short").write_bytes(DATA[:900])
    packets, encoder = uep.packet_encoder(scheme, files=["short"]), uep.multilevel_encoder(scheme)
    noise, decoder = uep.awgn(20, seed=1), uep.multistage_decoder(scheme)
    parallel, demapper = uep.parallel_iq_decoder(scheme), uep.stage_demapper(scheme, 1)
    outlet = uep.packet_decoder(scheme, out_dir="out")
    top = chain(encoder, noise, decoder)
    top.connect(noise, parallel)
    top.connect(noise, demapper, uep.component_decoder("ebch(64,18)"), blocks.null_sink(1))
    for port in range(scheme.layers):
        top.connect((packets, port), (encoder, port))
        top.connect((decoder, port), (outlet, port))
        top.connect((parallel, port), blocks.null_sink(1))
    run(top, lambda: (noise.set_esn0_db(21), packets.status(), outlet.status()))
    assert Path("out/layer1/short").read_bytes() == DATA[:900]


def virtual_radios_that_are_retuned():
    """They run against the clock, so under TSan they overflow; only the samples are counted."""
    for profile, rate in (("hackrf", 1e6), ("b200", 250e3)):
        device = f"driver=virtual,profile={profile},air={profile}-{os.getpid()}"
        signal = {"frequency": 915e6, "sample_rate": rate, "symbol_rate": 100e3}
        sink = uep.radio_sink(device, **signal)
        source = uep.radio_source(f"{device},multipath=tu6,doppler=5", gain="auto", **signal)
        tone = blocks.vector_source_c([0.25], True)
        with running(chain(tone, sink)), running(chain(source, blocks.null_sink(8))):
            for step in range(1, 4):
                samples = 0.2 * step * rate
                for radio in (sink, source):
                    until(lambda radio=radio, least=samples: radio.report()["samples"] > least)
                    radio.set_frequency(915e6 + 1e3 * step)
                sink.set_gain(step)
        sink.check()
        source.check()


def planted_race():
    """announce() is only for a modulator that has not started. TSan must report this."""
    modulator = uep.modulator("psk8-block", 2)
    with running(chain(blocks.vector_source_c([1], True), modulator, blocks.null_sink(8))):
        for _ in range(200):
            modulator.announce(callsign="N0CALL")
            time.sleep(0.05)


FLOWGRAPHS = [
    ldpc_frames_while_the_channel_changes,
    an_announced_scheme_on_ofdm_through_a_recording,
    live_payloads_and_a_restart,
    the_coding_blocks,
    virtual_radios_that_are_retuned,
]

if __name__ == "__main__":
    os.environ.pop("LD_PRELOAD", None)  # not for the programs that libraries start
    for flowgraph in [globals()[name] for name in sys.argv[1:]] or FLOWGRAPHS:
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            Path("data").write_bytes(DATA)
            start = time.process_time()
            flowgraph()
            print(f"{flowgraph.__name__}: {time.process_time() - start:.0f} CPU-s", flush=True)
