"""Schemes that come over the air are untrusted."""

import contextlib
import time
import zlib

import numpy as np
import pytest
from gnuradio import uep
from gnuradio.uep.blocks import announced_schemes
from gnuradio.uep.schemes import announced, register_code
from hypothesis import given, settings
from hypothesis import strategies as st


def packed(text):
    packer = zlib.compressobj(wbits=-15)
    return packer.compress(text.encode()) + packer.flush()


def qpsk_with(code):
    return f'[constellation]\nshape = "qpsk"\n[[level]]\nbits = 2\ncode = {code}\n'


def slots(count, shape, code, bits, share=1):
    slot = f"[[slot]]\nshare = {share}\n[slot.constellation]\n{shape}\n"
    return count * f'{slot}[[slot.level]]\ncode = "{code}"\nbits = {bits}\nlayer = 1\n'


@pytest.mark.parametrize("name", uep.preset_names())
def test_every_preset_would_come_through(name):
    scheme = uep.load_scheme(name)
    assert announced.read_description(announced.describe(scheme), scheme.kernel.identity) == scheme


def test_an_ldpc_design_fits_one_announcement_beside_a_call_sign():
    assert len(announced.describe(uep.load_scheme("broadcast-3"))) <= 177 - 20


QPSK = 'shape = "qpsk"'
QAM4096 = 'shape = "layered-qam"\namplitudes = [[32, 16, 8, 4, 2, 1]]'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (qpsk_with("\"alist('h')\""), "cannot use alist"),
        (qpsk_with("\"uuv(A_LIST(path='h'), rep(3))\""), "cannot use alist"),
        (qpsk_with('"rm(5,10)"'), "may have 256 bits"),
        (qpsk_with('"uuv(rep(512), rm(1,8))"'), "may have 256 bits"),
        (qpsk_with(f'["{"1" * 1000}"]'), "may have 256 bits"),
        (qpsk_with('"construction-x(uncoded(2), rep(2), rep(255))"'), "may have 256 bits"),
        (qpsk_with(str(["1"] * 257)), "may have 256 bits"),
        (qpsk_with("[" * 2000 + "]" * 2000), "nest"),
        (qpsk_with('"rep(1024)"'), "a packet needs"),
        (qpsk_with('"ldpc(1000,500)"'), "another scheme"),
        (slots(33, QPSK, "uncoded(2)", 2), "too many"),
        (slots(2, QAM4096, "uncoded(12)", 12), "4096 points"),
        (slots(1, QAM4096, "ebch(128,43)", 12), "too long to decode"),
        (slots(1, QPSK, "uncoded(2)", 2, '"1e999999999"'), "share"),
        (" " * 1_000_000, "must end within"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals_are_quick(text, cause):
    start = time.process_time()
    with pytest.raises(uep.InputError, match=cause):
        announced.read_description(packed(text), 1)
    assert time.process_time() - start < 3


def test_a_description_must_be_deflated_whole_and_not_too_long():
    scheme = uep.load_scheme("broadcast-2")
    text = uep.Scheme(scheme.slots).to_toml()
    assert announced.read_description(packed(text.ljust(16384)), scheme.kernel.identity) == scheme
    for description, cause in [
        (b"\xff" * 9, "not compressed text"),
        (packed(text)[:-1], "must end within"),
        (packed(text.ljust(16385)), "must end within"),
    ]:
        with pytest.raises(uep.InputError, match=cause):
            announced.read_description(description, scheme.kernel.identity)


@pytest.mark.parametrize("name", ["a" * 33, r"\u001b[2J"])
def test_a_name_must_be_short_and_printable(name):
    scheme = uep.Scheme(uep.load_scheme("broadcast-2").slots)
    with pytest.raises(uep.InputError, match="its name is not"):
        announced.read_description(
            packed(f'name = "{name}"\n{scheme.to_toml()}'), scheme.kernel.identity
        )


def test_no_code_is_begun_once_the_time_is_up(monkeypatch):
    clock = iter([0, 2.9, 3.1])
    monkeypatch.setattr(announced, "time", type("time", (), {"thread_time": clock.__next__}))
    with pytest.raises(uep.InputError, match="too slow to build"):
        announced.read_description(packed(slots(2, QPSK, "uncoded(2)", 2)), 1)


def test_the_receiver_chooses_its_own_effort():
    usual = uep.Scheme(uep.Slot(uep.Constellation.of("qpsk"), ["ebch(64,36)", "ldpc(64,32)"]))
    text = usual.to_toml().replace("36)", "36,order=9)").replace("32)", "32,iterations=1000)")
    assert announced.read_description(packed(text), usual.kernel.identity) == usual


def test_no_code_of_the_users_runs():
    @register_code("never-announced")
    def never():
        pytest.fail("it ran")

    with pytest.raises(uep.InputError, match="never-announced"):
        announced.read_description(packed(qpsk_with('"never-announced"')), 1)


@settings(max_examples=150)
@given(st.sampled_from(["broadcast-2", "luep-14-7", "psk8-hybrid1"]), st.data())
def test_damaged_text_is_refused_or_read(name, data):
    text = uep.load_scheme(name).to_toml()
    place = data.draw(st.integers(0, len(text)))
    text = text[:place] + data.draw(st.text("09e-.,()[]\"'=\nx", max_size=4)) + text[place + 1 :]
    for description in (packed(text), data.draw(st.binary())):
        with contextlib.suppress(uep.InputError):
            announced.read_description(description, 1)
            pytest.fail("no scheme here has the identity 1")


def test_changing_announcements_get_a_bounded_share_of_time_and_memory(monkeypatch):
    clock, built = np.zeros(1), []

    def slow(description, identity):
        clock[0] += 0.5
        built.append(identity)
        raise uep.InputError("no")

    monkeypatch.setattr(announced_schemes, "read_description", slow)
    fake = type("time", (), {"monotonic": clock.item, "thread_time": clock.item})
    monkeypatch.setattr(announced_schemes, "time", fake)
    schemes = announced_schemes.AnnouncedSchemes()
    for identity in range(10_000):
        clock[0] += 0.05
        schemes.read(identity, b"%d" % identity)
    assert 0.09 * clock[0] < 0.5 * len(built) < 0.1 * clock[0] + 3
    assert sum(schemes.outcome(identity) is not None for identity in built) == 16
