"""Runs a compiled flowgraph's own main(), works its controls, and checks what it decodes.

python scenarios.py NAME [the flowgraph's options]

A scenario is a generator. It yields a condition, and goes on once that holds. It has the name of
the flowgraph, or the one in $SCENARIO.
"""

import importlib
import os
import re
import sys
from pathlib import Path

from gnuradio import blocks
from gnuradio.uep.gui.error_rate_plot import ErrorRatePlot
from PyQt5 import QtWidgets
from qt_scenario import play, words


def bars(panel):
    return [bar.value() for bar in panel.findChildren(QtWidgets.QProgressBar, "quality")]


def simulated_link(graph):
    view = graph.view
    yield lambda: bars(view) == [100, 100, 100] and "3 of 3 layers" in words(view)
    assert Path("received/grace_hopper.png").exists()
    assert "N0CALL" in words(view)
    graph.set_echo_db(-6)
    yield lambda: re.search(r"-6 dB at \+(19|20)\.\d us", words(view))
    graph.set_echo_db(-20)
    graph.set_speed(100)
    yield lambda: re.search(r"Doppler spread \d\d Hz", words(view))
    graph.set_speed(0)
    graph.set_esn0_db(5)
    yield lambda: bars(view) == [100, 0, 0] and "1 of 3 layers" in words(view)
    graph.set_esn0_db(-30)
    yield lambda: "Searching" in words(view) and "0 of 3 layers" in words(view)


def link_v1(graph):
    """A flowgraph as the first release saved it, with the status panel."""
    yield lambda: bars(graph.status) == [100, 100, 100] and "3 of 3 layers" in words(graph.status)
    assert Path("received/grace_hopper.png").exists()
    graph.set_esn0_db(5)
    yield lambda: bars(graph.status) == [100, 0, 0]
    graph.set_esn0_db(-30)
    yield lambda: bars(graph.status) == [0, 0, 0] and "Searching" in words(graph.status)


def near_and_far(graph):
    near, far = graph.near_view, graph.far_view
    yield lambda: "3 of 3 layers" in words(near) and "1 of 3 layers" in words(far)
    yield lambda: (bars(near), bars(far)) == ([100] * 3, [100, 0, 0])
    graph.set_far_esn0_db(14)
    yield lambda: "2 of 3 layers" in words(far)
    assert "3 of 3 layers" in words(near)


def multistage_by_hand(graph):
    probes = [blocks.vector_sink_f() for _ in range(3)]
    for layer, probe in enumerate(probes, 1):
        graph.connect(getattr(graph, f"rate{layer}"), probe)
    graph.set_esn0_db(20)
    yield lambda: all(probe.data() for probe in probes)
    assert [max(probe.data()) for probe in probes] == [0, 0, 0]
    graph.set_esn0_db(4)
    yield lambda: probes[2].data()[-1] > 0.1
    seen = len(probes[0].data())
    yield lambda: len(probes[0].data()) > seen + 1
    # At 4 dB a tenth of the label bits are wrong, which only layer 1's code corrects.
    first, second = (probe.data()[-1] for probe in probes[:2])
    assert first < 0.005 < 0.05 < second, (first, second)


def point_near(view, esn0_db):
    """The point that has most of the counts at about this Es/N0, if it has enough."""
    near = [x for x in view.findChild(ErrorRatePlot).points if abs(x.esn0_db - esn0_db) < 1.5]
    return next((point for point in near if point.layer(3).bits > 100_000), None)


def error_rate_simulated(graph):
    yield lambda: point_near(graph.view, 7)
    assert "Test signal of psk8-block" in words(graph.view)
    # `uep ber psk8-block --esn0 7` gives these.
    rates = [counts.ber for counts in point_near(graph.view, 7).layers]
    assert rates[0] < 1e-4 < 0.003 < rates[1] < 0.012 < 0.09 < rates[2] < 0.14, rates
    graph.set_esn0_db(19)
    yield lambda: point_near(graph.view, 19)
    assert point_near(graph.view, 19).layer(3).ber < 1e-4
    assert point_near(graph.view, 7)


def error_rate_tx(graph):
    yield from transmitter(graph, graph.set_gain)


def error_rate_rx(graph):
    yield lambda: graph.radio.seconds() > 0.3
    assert "Searching for the test signal" in words(graph.view)
    graph.set_gain("loud")  # refused, and no reason to stop
    graph.set_gain("LNA=32,VGA=20")
    graph.set_tuned(868e6)
    # The manual's link budget: 104 + 3 dB of gain - 45 dB of loss - 10 log10(250,000).
    yield lambda: point_near(graph.view, 8)


def hackrf_tx(graph):
    yield from transmitter(graph, graph.set_vga)


def usrp_tx(graph):
    yield from transmitter(graph, graph.set_gain)


def transmitter(graph, set_gain):
    yield lambda: graph.radio.report()["samples"] > 0
    graph.set_tuned(1)  # refused, and no reason to stop
    graph.set_tuned(868e6)
    set_gain(3)
    yield Path("stop").exists


def sends_once(graph):
    yield lambda: graph.radio.report()["samples"] > 0
    graph.wait()
    assert graph.radio.report()["underflows"] == 0


def hears_once(graph):
    # Each change of the automatic gain would cost a frame.
    graph.set_auto(False)
    yield lambda: graph.radio.seconds() > 0.3
    print("listening", flush=True)
    yield Path("stop").exists
    assert graph.radio.report()["overflows"] == 0
    yield from has_three_files(graph)


def recording_rx(graph):
    yield from has_three_files(graph)
    assert graph.receiver.status().symbol_rate == 300e3
    assert graph.throttle.sample_rate() == 1.5e6


def recording_rx_v1(graph):
    yield lambda: words(graph.status).count("complete") == 3


def has_three_files(graph):
    yield lambda: words(graph.view).count("complete") == 3


def hackrf_rx(graph):
    yield lambda: graph.radio.report()["gain_changes"] > 0
    assert "complete" not in words(graph.view)
    graph.set_tuned(868e6)
    yield from has_three_files(graph)
    assert graph.receiver.status().symbol_rate == 250e3
    graph.set_auto(False)
    seconds = graph.radio.seconds()
    yield lambda: graph.radio.seconds() > seconds + 0.5


usrp_rx = hackrf_rx


def main():
    name = sys.argv.pop(1)
    sys.path.insert(0, "")
    module = importlib.import_module(name)

    def build(**parameters):
        graph = getattr(module, name)(**parameters)
        steps = globals()[os.environ.get("SCENARIO", name)](graph)
        play(steps, graph, lambda: print("scenario passed", flush=True))
        return graph

    module.main(top_block_cls=build)


if __name__ == "__main__":
    main()
