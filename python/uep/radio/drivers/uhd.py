"""SoapyUHD 0.4, over UHD 4."""

import math
import os

from ..._radio_options import DEEP_QUEUE_SECONDS
from ...units import format_hertz
from .generic import Driver, Queue, Span

_FASTEST_B2XX_CLOCK = 61.44e6
# Samples in a full packet, and in the shortest that is worth its header.
_B2XX_PACKET, _N2XX_PACKET, _SHORTEST_PACKET = 2040, 363, 64
# A B2xx's queue is its USB transfers, of which UHD makes 16. Linux allows 16 MiB of them in all, so
# with the second figure two boards can both send and receive.
_LEAST_TRANSFERS, _MOST_TRANSFERS = 16, 480
# The others transmit from their own memory: 1 MiB on an N2xx, and 256 KiB on an X3xx.
_N2XX_PACKETS, _X3XX_SAMPLES = 712, 65536
_NETWORK_TYPES = {"usrp2": "N2", "x300": "X3", "n3xx": "N3", "e3xx": "E3", "x4xx": "X4"}


class Usrp(Driver):
    radio = "USRP"
    package = "uhd"
    nicknames = ("usrp",)
    profiles = ("b200", "b210", "n210", "x300")
    reports_overflows = reports_underflows = True
    read_at_opening = frozenset(
        {"type", "name", "product", "addr", "second_addr", "mgmt_addr", "resource", "vid", "pid"}
        | {"fpga", "fw", "ignore-cal-file", "use_dpdk", "dboard_clock_rate", "system_ref_rate"}
        | {f"{way}_{size}_size" for way in ("send", "recv") for size in ("frame", "buff")}
        | {"num_send_frames", "num_recv_frames"}
    )
    not_found = (
        "is it plugged in, and free? A USRP that another program has open cannot be seen, so one"
        " board cannot run both `uep tx` and `uep rx`. A B2xx is also not found without its"
        " firmware: `sudo apt install uhd-host && sudo uhd_images_downloader`"
    )
    lead_in = 0
    flush = _X3XX_SAMPLES

    @classmethod
    def how_to_get(cls) -> str:
        return f"{super().how_to_get()} uhd-host && sudo uhd_images_downloader"

    def _family(self) -> str:
        """Such as B2 for a B200 or a B210. Before it is open, only the arguments can tell."""
        if self.device is not None:
            return self.device.hardware_key().upper().replace("USRP2", "N2")[:2]
        if "profile" in self.arguments:
            return self.arguments["profile"].upper()[:2]
        on_network = {"addr", "mgmt_addr", "resource"} & self.arguments.keys()
        return _NETWORK_TYPES.get(self.arguments.get("type", ""), "N2" if on_network else "B2")

    def open(self, sample_rate: float, queue_seconds: float) -> None:
        """A B2xx takes its queues' lengths only here, and for both directions at once."""
        # SoapyUHD passes UHD's messages on, so each would be printed twice.
        if "SOAPY_SDR_LOG_LEVEL" not in os.environ:
            os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "off")
        queues = {
            "num_send_frames": str(_transfers(sample_rate, queue_seconds)),
            "num_recv_frames": str(_transfers(sample_rate, DEEP_QUEUE_SECONDS)),
        }
        self._open({**queues, **self.arguments} if self._family() == "B2" else self.arguments)

    def queue(self, rate: float, seconds: float) -> Queue:
        """A queue has a fixed number of packets, so shorter packets make it last less long."""
        if self._family() == "B2":
            packets, largest = self._transfers_granted(rate, seconds), _B2XX_PACKET
        elif self._family() == "N2" and self.transmit:
            packets, largest = _N2XX_PACKETS, _N2XX_PACKET
        else:
            return Queue(0 if self._family() == "X3" and self.transmit else None)
        packet = max(_SHORTEST_PACKET, int(seconds * rate / packets))
        if packet >= largest or not self.transmit:
            return Queue(packets * largest)
        return Queue(packets * packet, packet=packet)

    def _transfers_granted(self, rate: float, seconds: float) -> int:
        key = "num_send_frames" if self.transmit else "num_recv_frames"
        if self.device is None:
            return int(float(self.arguments.get(key, _transfers(rate, seconds))))
        return int(float(self.device.opened_with().get(key, _LEAST_TRANSFERS)))

    def held(self, rate: float) -> float:
        return _X3XX_SAMPLES if self._family() == "X3" and self.transmit else _B2XX_PACKET

    def rates(self) -> list[Span]:
        """Only the present clock's rates are listed, yet UHD rounds any rate between them.

        A B2xx also moves its clock to suit, unless `master_clock_rate` has fixed it.
        """
        listed = super().rates()
        if self._family() == "B2" and "master_clock_rate" not in self.device.opened_with():
            return [Span(5e6 / 512, _FASTEST_B2XX_CLOCK)]
        return [Span(min(each.low for each in listed), max(each.high for each in listed))]

    def usual_rates(self) -> tuple[float, ...]:
        return (8e6,) if self._family() == "B2" else (10e6,)

    def link_advice(self) -> str:
        if self._family() == "B2":
            return "use a USB 3 port with no hub; USB 2 carries at most 8 MS/s"
        return (
            "connect it with no switch, at a gigabit or more, after"
            " `sudo sysctl -w net.core.rmem_max=50000000 net.core.wmem_max=2500000`"
        )

    def advice(self, rate: float) -> list[str]:
        clock = self.device.master_clock_rate()
        ratio = round(clock / rate)
        if ratio == 1 or ratio % 2 == 0:
            return []
        return [
            f"the radio's clock is {ratio} times the sample rate, and at an odd ratio its filter"
            f" droops towards the band's edges; {format_hertz(clock / (ratio - 1), 'S/s')} is flat"
        ]

    def prefers_own_mixer(self) -> bool:
        """That keeps the signal in the middle of its filter, which at some rates droops."""
        return True

    def mixer_reach(self) -> float:
        """On an X3xx the driver cannot find the mixer's range, and gives the sample rate's."""
        return self.device.master_clock_rate() / 2

    def filters(self) -> list[Span]:
        """The driver lists the transmit filter for both directions, which suits only a B2xx."""
        return super().filters() if self.transmit or self._family() == "B2" else []


def _transfers(rate: float, seconds: float) -> int:
    return min(max(math.ceil(seconds * rate / _B2XX_PACKET), _LEAST_TRANSFERS), _MOST_TRANSFERS)


DRIVER = Usrp
