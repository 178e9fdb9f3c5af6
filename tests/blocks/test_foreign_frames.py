# SPDX-License-Identifier: GPL-3.0-or-later
"""Decoders wired by hand stay in step when frames are of another scheme, or cut short."""

import numpy as np
import pmt
import pytest
from air import send
from brute_force import random_layers
from coding_flowgraphs import ANY_CHUNK, bit_sinks, figure_2c
from gnuradio import blocks, gr, uep
from packet_format import IDLE, Layer, random_bytes

SCHEME = uep.load_scheme("psk8-block")
FORMS = [Layer(SCHEME, number) for number in (1, 2, 3)]


def own_bits(frames):
    return [
        f.to_bits([f.packet(IDLE, n, random_bytes(f.body, n)) for n in range(frames * f.packets)])
        for f in FORMS
    ]


def outputs(top, source, wiring):
    """The port of each layer's bits."""
    if wiring == "stages":
        first, third = figure_2c(top, source, 0.1)
        return [(first, 0), (first, 1), (third, 0)]
    decoder = uep.multistage_decoder(SCHEME)
    top.connect(source, decoder)
    return [(decoder, port) for port in range(3)]


def unpack(top, ports):
    packets = uep.packet_decoder(SCHEME)
    for number, port in enumerate(ports):
        top.connect(port, (packets, number))
    return packets


@pytest.mark.parametrize("wiring", ["multistage", "stages"])
@pytest.mark.parametrize(
    ("other", "same_length"),
    [("luep-14-7", False), ("broadcast-2", False), ("qam16-block", True)],
    ids=["part of a period longer", "whole periods longer", "as long"],
)
def test_a_frame_of_another_scheme_costs_no_packet(other, same_length, wiring):
    scheme, bits = uep.load_scheme(other), own_bits(2)
    foreign = send(uep.encode(scheme, random_layers(scheme, 1)), 2, 25, scheme=scheme)
    own = send(uep.encode(SCHEME, bits), 2, 25)
    top, synchronizer = gr.top_block(), uep.synchronizer(2)
    top.connect(blocks.vector_source_c(np.concatenate([foreign, own, foreign, own])), synchronizer)
    ports = outputs(top, synchronizer, wiring)
    packets, (first,) = unpack(top, ports), bit_sinks(top, ports[0][0], 1)
    top.run()
    assert synchronizer.status()["frames"] == 6
    status = packets.status()
    counts = [(layer.packets_ok, layer.packets_lost) for layer in status.layers]
    assert counts == [(4 * form.packets, 0) for form in FORMS]
    assert (status.frames, status.frames_unknown) == (4, 2 * same_length)
    assert same_length or np.array_equal(first.data(), np.tile(bits[0], 2))


@pytest.mark.parametrize("wiring", ["multistage", "stages"])
@pytest.mark.parametrize("chunk", [1, 1000, ANY_CHUNK])
def test_frames_that_are_cut_short_cost_only_themselves(chunk, wiring):
    frame = uep.encode(SCHEME, own_bits(1))
    # Symbols, and the length that their tag claims.
    pieces = [(frame[:77], None), (frame, 16384), (frame[:5001], 16384), (frame[:3], 16384)]
    pieces += [(frame[:100], 20000), (frame, 16384), (frame[:640], 16384), (frame, 16384)]
    tags, offset = [], 0
    for symbols, claimed in pieces:
        facts = pmt.make_dict()
        for key, value in {"scheme": SCHEME.kernel.identity, "symbols": claimed or 0}.items():
            facts = pmt.dict_add(facts, pmt.intern(key), pmt.from_uint64(value))
        if claimed:
            tags.append(gr.tag_utils.python_to_tag((offset, pmt.intern("frame"), facts)))
        offset += symbols.size
    top = gr.top_block()
    source = blocks.vector_source_c(np.concatenate([piece for piece, _ in pieces]), False, 1, tags)
    packets = unpack(top, outputs(top, source, wiring))
    top.run(chunk)
    counts = [(layer.packets_ok, layer.packets_lost) for layer in packets.status().layers]
    assert counts == [(3 * form.packets, 0) for form in FORMS]
