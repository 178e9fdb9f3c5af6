"""UDP as a layer's input and output."""

import socket

import pytest
import udp
from command_line import refusal, run_uep
from gnuradio import gr, uep
from packet_format import FIRST, LAST, PDU, Layer, deliver, random_bytes


def carry(datagrams, esn0_db, **delivery):
    [url] = udp.free_urls(1)
    streaming = uep.Streaming(idle_timeout=0.05)
    tx = uep.transmitter("psk8-block", 2, files=[url], live=False, streaming=streaming)
    rx = uep.receiver(2, "psk8-block", **delivery)
    udp.send(url, *datagrams)
    top = gr.top_block()
    top.connect(tx, uep.channel(esn0_db, 2), rx)
    top.run()
    return rx.status().layer(1)


def test_datagrams_of_any_size_keep_their_bounds():
    sent = [random_bytes(size, size) for size in (1, 2, 273, 274, 275, 276, 1316, 1, 65507, 9)]
    ours, url = udp.listener()
    with ours:
        assert carry([*sent, b""], 20, pipes={1: url}).stream.complete
        assert udp.waiting(ours) == sent


def test_in_noise_a_datagram_arrives_whole_or_not_at_all():
    sent = [random_bytes(600, seed) for seed in range(60)]
    ours, url = udp.listener()
    with ours:
        carry(sent, 2.5, pipes={1: url})
        arrived = udp.waiting(ours)
    assert 5 < len(arrived) < 55
    assert arrived == [datagram for datagram in sent if datagram in arrived]


def test_datagrams_can_be_saved_or_sent_to_nobody(tmp_path):
    carry([b"one", b"two"], 20, out_dir=tmp_path)
    assert (tmp_path / "layer1.stream").read_bytes() == b"onetwo"
    assert carry([b"one", b"two"], 20, pipes={1: udp.free_urls(1)[0]}).stream.complete


def test_pdus_and_piped_mpeg_ts_leave_as_datagrams():
    data = b"".join(b"\x47" + random_bytes(187, seed) for seed in range(40))
    ours, url = udp.listener()
    with ours:
        deliver([Layer().fragment(PDU, 0, FIRST | LAST, b"pdu")], pipes={1: url})
        assert udp.waiting(ours) == [b"pdu"]
        arguments = ["psk8-block", "", "", "-", "--esn0", 30, "--stream", f"3={url}"]
        run_uep("link", *arguments, input=data, text=False)
        datagrams = udp.waiting(ours)
    assert b"".join(datagrams) == data
    assert all(len(each) % 188 == 0 and len(each) <= 1316 for each in datagrams)


def test_it_listens_only_on_the_address_given():
    [url] = udp.free_urls(1)
    encoder = uep.packet_encoder("psk8-block", files=[url])
    with socket.socket(type=socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.2", udp.port_of(url)))  # refused if it listened on all
    with pytest.raises(uep.InputError, match="Address already in use"):
        uep.packet_encoder("psk8-block", files=[url])
    del encoder


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("udp://:5000", "is not udp://HOST:PORT"),
        ("udp://@127.0.0.1:5000", "is not udp://HOST:PORT"),
        ("udp://127.0.0.1", "is not udp://HOST:PORT"),
        ("udp://127.0.0.1:0", "from 1 to 65535"),
        ("udp://127.0.0.1:65536", "from 1 to 65535"),
        ("udp://127.0.0.1:5000?pkt_size=1316", "are ffmpeg's"),
    ],
)
def test_a_malformed_address_is_named(url, cause):
    with pytest.raises(uep.InputError, match=cause):
        uep.packet_encoder("psk8-block", files=[url])
    with pytest.raises(uep.InputError, match=cause):
        uep.packet_decoder("psk8-block", pipes={1: url})


def test_a_link_cannot_feed_itself():
    [url] = udp.free_urls(1)
    said = refusal("link", "psk8-block", url, "--esn0", 9, "--stream", f"1={url}")
    assert "is an input and an output" in said
