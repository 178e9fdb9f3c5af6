"""The frame decoder, fed frames as the synchronizer tags them."""

import numpy as np
import pmt
import pytest
from coding_flowgraphs import tag
from gnuradio import blocks, gr, uep
from gnuradio.uep._native import native
from gnuradio.uep.blocks.packets import frame_decoder
from packet_format import IDLE, Layer, random_bytes


def idle_symbols(scheme, frames):
    forms = [Layer(scheme, number + 1) for number in range(scheme.layers)]
    bits = [
        f.to_bits([f.packet(IDLE, n, random_bytes(f.body, n)) for n in range(frames * f.packets)])
        for f in forms
    ]
    return uep.encode(scheme, bits).reshape(frames, -1), forms, bits


def decode(decoder, scheme, frames, n0, counters=None, reliabilities=None):
    tags = [] if reliabilities is None else [tag(0, "reliability", reliabilities)]
    offset = 0
    for frame, counter in zip(frames, counters or range(len(frames)), strict=True):
        facts = pmt.make_dict()
        fields = {"counter": counter, "scheme": scheme.kernel.identity}
        for key, value in {**fields, "symbols": scheme.kernel.frame_symbols}.items():
            facts = pmt.dict_add(facts, pmt.intern(key), pmt.from_uint64(value))
        for key, value in (("frame", facts), ("n0", pmt.from_double(n0))):
            tags.append(gr.tag_utils.python_to_tag((offset, pmt.intern(key), value)))
        offset += len(frame)
    top = gr.top_block()
    top.connect(blocks.vector_source_c(np.concatenate(frames), False, 1, tags), decoder)
    top.run()
    return decoder.status()


def test_a_preset_is_found_by_its_identity_and_gaps_count_as_losses():
    scheme = uep.load_scheme("qam16-hybrid1")
    frames, forms, _ = idle_symbols(scheme, 4)
    status = decode(frame_decoder(), scheme, frames, 0.001, counters=[7, 8, 11, 0])
    assert (status.scheme, status.frames, status.frames_missed) == ("qam16-hybrid1", 4, 2)
    counts = [(layer.packets_ok, layer.packets_lost) for layer in status.layers]
    assert counts == [(4 * form.packets, 2 * form.packets) for form in forms]


def test_an_unknown_scheme_asks_for_its_file():
    scheme = uep.Scheme([uep.Slot(uep.Constellation.of("qpsk"), [uep.Level("ebch(32,16)")] * 2)])
    frames, *_ = idle_symbols(scheme, 2)
    status = decode(frame_decoder("psk8-block"), scheme, frames, 0.01)
    assert (status.frames, status.frames_unknown) == (0, 2)
    assert f"{scheme.kernel.identity:08x}" in status.notes[0]
    assert "scheme file" in status.notes[0]
    assert decode(frame_decoder(scheme), scheme, frames, 0.01).layer(2).packets_ok == 4


def test_a_cut_frame_and_one_of_nan_do_not_spoil_the_next():
    scheme = uep.load_scheme("psk8-block")
    frames, *_ = idle_symbols(scheme, 3)
    spoilt = [frames[0][:5000], np.full_like(frames[1], np.nan), frames[2]]
    status = decode(frame_decoder(scheme), scheme, spoilt, 0.01)
    assert [layer.packets_ok for layer in status.layers] == [2, 3, 4]


def test_hopeless_layers_are_skipped_and_counted_lost():
    scheme = uep.load_scheme("psk8-block")
    frames, *_ = idle_symbols(scheme, 2)
    noisy = uep.add_noise(frames.ravel(), 6).reshape(2, -1)
    status = decode(frame_decoder(scheme), scheme, noisy, 10**-0.6)
    assert [layer.skipped for layer in status.layers] == [False, False, True]
    assert status.layer(3).packets_lost == 8


def test_packets_beside_a_burst_are_kept_though_the_frame_looks_hopeless():
    scheme = uep.load_scheme("psk8-block")
    frames, *_ = idle_symbols(scheme, 1)
    frames[0, :2000] = uep.add_noise(frames[0, :2000], -6)
    assert decode(frame_decoder(scheme), scheme, frames, 0.5).layer(3).packets_ok == 3


def test_a_layer_is_judged_and_decoded_by_its_symbols_reliabilities():
    scheme = uep.load_scheme("psk8-block")
    frames, *_ = idle_symbols(scheme, 1)
    # The frame's n0 alone would make layer 3 hopeless, and the erased symbols would spoil layer 1.
    reliabilities = np.where(np.arange(frames.size) < 8192, 1000, 1).astype(np.float32)
    frames[0, 8192:] = uep.add_noise(frames[0, 8192:], 6)
    frames[0, 8192::8] *= -9
    reliabilities[8192::8] = 0
    status = decode(frame_decoder(scheme), scheme, frames, 10**-0.6, reliabilities=reliabilities)
    assert (status.layer(1).packets_ok, status.layer(3).packets_ok) == (2, 2)


def test_a_hopeless_layer_is_skipped_in_fading_too():
    scheme = uep.load_scheme("psk8-block")
    frames, *_ = idle_symbols(scheme, 1)
    gains = np.linspace(0.1, 1, frames.size, dtype=np.float32)
    frames[0] += uep.add_noise(np.zeros(frames.size), 6) / np.sqrt(gains)
    status = decode(frame_decoder(scheme), scheme, frames, 10**-0.6, reliabilities=gains)
    assert [layer.skipped for layer in status.layers] == [False, False, True]


@pytest.mark.parametrize("name", uep.preset_names())
def test_no_packet_would_decode_where_a_layer_is_first_skipped(name):
    scheme = uep.load_scheme(name)
    frames, forms, sent = idle_symbols(scheme, 2)
    for index, form in enumerate(forms):
        low, high = -30.0, 40.0
        while high - low > 0.3:
            middle = (low + high) / 2
            hopeless = native.hopeless_layers(scheme.kernel, 10 ** (-middle / 10)) >> index & 1
            low, high = (middle, high) if hopeless else (low, middle)
        noisy = uep.add_noise(frames.ravel(), low, seed=index)
        decoded = uep.decode(scheme, noisy, 10 ** (-low / 10), layers=index + 1)[index]
        assert not set(form.to_packets(decoded)) & set(form.to_packets(sent[index])), low


def test_the_limit_of_a_half_rate_level_lies_just_below_the_capacity_of_bpsk():
    # BPSK carries half a bit at Eb/N0 0.19 dB, which is Es/N0 0.19 dB for two levels of QPSK.
    # These words are too short for the limit that depends on their length.
    scheme = uep.Scheme([uep.Slot(uep.Constellation.of("qpsk"), [uep.Level("rm(1,3)")] * 2)])
    assert native.hopeless_layers(scheme.kernel, 10**-0.019) == 0
    assert native.hopeless_layers(scheme.kernel, 10**0.11) == 3
