"""`uep plot`, on logs whose error rates are known exactly."""

import csv
import json
import re
from dataclasses import replace
from datetime import datetime, timedelta, timezone

import matplotlib
import numpy as np
import pytest
from command_line import refusal, run_uep, uep_json
from gnuradio import uep
from gnuradio.uep.logs.records import LayerRecord, Record
from gnuradio.uep.logs.writing import LogFile
from scipy.stats import norm

WORDS = 20_000  # of 64 bits, in each record
START = datetime(2025, 6, 1, 12, tzinfo=timezone.utc)


def qpsk(name="plain"):
    """Uncoded, so each of its two layers has the bit error rate Q(sqrt(Es/N0))."""
    return uep.Scheme(uep.Slot(uep.Constellation.of("qpsk"), ["uncoded(64)"] * 2), name=name)


def interval(esn0_db, losses=(0.5, 1.5), scheme=None, **changes):
    scheme, layers = scheme or qpsk(), []
    for number, loss in enumerate(losses, 1):
        rate = norm.sf(10 ** ((esn0_db - loss) / 20))
        errors = np.random.default_rng([number, round(esn0_db * 10)]).binomial(64, rate, WORDS)
        wrong = int(np.count_nonzero(errors))
        counts = {"bit_errors": int(errors.sum()), "bit_error_squares": int((errors**2).sum())}
        counts |= {"word_errors": wrong, "word_error_squares": wrong, "bits": 64 * WORDS}
        layers.append(LayerRecord(layer=number, words=WORDS, periods=WORDS, **counts))
    values = {"scheme": scheme.name, "identity": f"{scheme.kernel.identity:#010x}", "test": True}
    values |= {"esn0_db": esn0_db, "level_db": esn0_db - 50, "frames": 80, "frames_missed": 0}
    return Record(record="interval", layers=tuple(layers), **values | changes)


def write_log(path, records, scheme=None):
    log = LogFile(path)
    log.write(Record(record="start", role="receiver", time=START))
    if scheme:
        identity = f"{scheme.kernel.identity:#010x}"
        log.write(Record(record="scheme", identity=identity, scheme_toml=scheme.to_toml()))
    for seconds, record in enumerate(records, 1):
        time = START + timedelta(seconds=seconds)
        log.write(replace(record, seconds=seconds, duration=1, time=time))
    log.close()
    return path


@pytest.fixture
def sweep(tmp_path):
    return write_log(tmp_path / "run.jsonl", map(interval, range(2, 31, 2)), qpsk())


@pytest.fixture(scope="module")
def theory():
    return uep.simulate(qpsk(), esn0_db=range(15), errors=2000, max_symbols=2e6)


def measured(result, layer=1):
    return [row for row in result.points if (row["kind"], row["layer"]) == ("measured", layer)]


def legend(result):
    return [text.get_text() for text in result.figure.axes[0].get_legend().get_texts()]


@pytest.mark.parametrize("options", [{}, {"loss_at": 1e-3}, {"rate": "wer", "loss_at": 0.1}])
def test_it_finds_the_loss_that_was_put_in(sweep, options):
    losses = uep.plot(sweep, **options).losses
    for found, true in zip(losses, (0.5, 1.5), strict=True):
        assert abs(found.loss_db - true) < found.uncertainty_db < 0.3
        assert found.error_rate == options.get("loss_at", found.error_rate)
        ber = norm.sf(10 ** ((found.esn0_db - true) / 20))
        expected = 1 - (1 - ber) ** 64 if "rate" in options else ber
        assert found.error_rate == pytest.approx(expected, rel=0.3)


def test_a_record_that_spans_a_step_of_an_attenuator_makes_no_point(tmp_path):
    mixed = replace(interval(4), esn0_db=8.5)
    records = [*map(interval, [10] * 4), mixed, *map(interval, [4] * 4)]
    result = uep.plot(write_log(tmp_path / "stepped.jsonl", records, qpsk()))
    assert [row["esn0_db"] for row in measured(result)] == [4, 10]
    assert any("3 records are left out" in note for note in result.notes)


@pytest.mark.parametrize(
    ("ratios", "options", "reason"),
    [
        ([20, 22], {}, "even at Es/N0 20.0 dB; weaken"),
        ([0, 1], {}, "even at Es/N0 1.0 dB; strengthen"),
        ([0, 20], {}, "between Es/N0 0.0 and 20.0 dB"),
        ([4, 6], {"loss_at": 1e-4}, "either side of 0.0001"),
    ],
)
def test_it_says_why_there_is_no_loss(tmp_path, theory, ratios, options, reason):
    log = write_log(tmp_path / "run.csv", map(interval, ratios))
    loss = uep.plot([log, theory], **options).losses[0]
    assert loss.loss_db is None
    assert reason in loss.reason


def test_a_saved_simulation_is_the_theory_for_the_layers_that_it_has(sweep, tmp_path):
    saved = tmp_path / "saved.json"
    uep.simulate(qpsk(), esn0_db=[-1, 0], layers=[2], result_file=saved)
    result = uep.plot([sweep, saved])
    lines = {(row["layer"], row["source"]) for row in result.points if row["kind"] == "simulated"}
    assert lines == {(1, "short simulation"), (2, "saved.json")}
    assert "(saved.json) does not cross" in result.losses[1].reason


def test_what_is_drawn_is_the_points_their_upper_limits_and_the_bound(sweep, theory):
    result = uep.plot([sweep, theory], against="ebn0", layers=[1])
    axes, rows = result.figure.axes[0], measured(result)
    assert axes.get_xlabel() == "$E_b/N_0$ (dB)"
    assert [row["ebn0_db"] for row in rows] == pytest.approx(np.arange(2, 31, 2) - 3.0103, abs=1e-3)
    drawn = {False: [], True: []}
    for line in (each.lines[0] for each in axes.containers):
        drawn[line.get_markerfacecolor() == "none"] += map(tuple, line.get_xydata())
    assert drawn[False] == [(row["ebn0_db"], row["ber"]) for row in rows if row["ber"]]
    assert drawn[True] == [(row["ebn0_db"], row["ber_high"]) for row in rows if not row["ber"]]
    assert drawn[True][0][1] == pytest.approx(1 - 0.025 ** (1 / WORDS))
    (bound,) = (line for line in axes.lines if line.get_linestyle() == "--")
    ebn0_db, rates = bound.get_xydata()[20:60].T
    assert rates == pytest.approx(norm.sf(np.sqrt(2 * 10 ** (ebn0_db / 10))), rel=1e-3)
    beyond = sum(row["ebn0_db"] > axes.get_xlim()[1] for row in rows)
    assert f"{beyond} more points" in result.notes[0]


def test_missed_frames_raise_their_point_or_are_reported(tmp_path, theory):
    outage = Record(record="interval", frames=0, frames_missed=55)
    log = write_log(tmp_path / "run.jsonl", [interval(20, frames_missed=20), outage])
    result = uep.plot([log, theory])
    (row,) = measured(result)
    assert (row["ber"], row["wer"], row["bit_errors"], row["frames_missed"]) == (0.1, 0.2, 0, 20)
    assert "55 more frames were missed" in result.notes[0]


def test_logs_schemes_and_waveforms_are_kept_apart(tmp_path, theory):
    preset = uep.load_scheme("psk8-block")
    records = [interval(8, waveform=name) for name in ("single", "ofdm", "single")]
    first = write_log(tmp_path / "a.jsonl", [*records, interval(8, scheme=preset)])
    second = write_log(tmp_path / "b.csv", records[:1])
    result = uep.plot([first, second, theory], layers=[1])
    assert [(row["source"], row["scheme"], row["frames"]) for row in measured(result)] == [
        ("a.jsonl, single", "plain", 160),
        ("a.jsonl, ofdm", "plain", 80),
        ("a.jsonl", "psk8-block", 80),
        ("b.csv", "plain", 80),
    ]
    assert legend(result)[:2] == ["plain, layer 1", "psk8-block, layer 1"]


def test_a_real_receivers_simulation_is_compared_with_its_own_perfect_one():
    options = {"esn0_db": [4, 7, 10], "layers": [1], "max_symbols": 3e5}
    real = uep.simulate(qpsk(), waveform="ofdm", **options)
    faded = uep.simulate(qpsk(), fading="rayleigh", **options)
    result = uep.plot([real, faded])
    (loss,) = result.losses
    assert 0.2 < loss.loss_db < 2
    assert "short simulation" not in {row["source"] for row in result.points}
    assert "union bound" not in legend(result)


def test_a_scheme_that_the_log_only_names_must_be_given(tmp_path):
    log = write_log(tmp_path / "run.jsonl", map(interval, [6, 8]))
    result = uep.plot(log)
    assert "no theory is drawn for plain" in result.notes[0]
    assert "not known" in result.losses[0].reason
    with pytest.raises(uep.InputError, match="Eb/N0 depends on the rate of plain"):
        uep.plot(log, against="ebn0")
    with pytest.raises(uep.InputError, match="none of the files is of the scheme psk8-block"):
        uep.plot(log, scheme="psk8-block")
    assert uep.plot(log, scheme=qpsk(), layers=[1]).losses[0].loss_db == pytest.approx(0.5, abs=0.1)


def test_names_stay_text(tmp_path):
    scheme = qpsk(r"=1+$\nosuch$")
    records = [interval(8, scheme=scheme)]
    logs = [write_log(tmp_path / name, records, scheme) for name in ("_a$^$.csv", "@b.csv")]
    for against in ("time", "esn0"):
        with matplotlib.rc_context({"svg.fonttype": "none"}):
            files = {"out": tmp_path / "a.svg", "csv": tmp_path / "points.csv"}
            uep.plot(logs, against=against, layers=[1], **files)
        assert "_a$^$.csv</text>" in files["out"].read_text()
        rows = list(csv.DictReader(files["csv"].read_text().splitlines()))
        assert rows[1]["source"] == "'@b.csv"
    assert f">{scheme.name}</text>" in files["out"].read_text()
    assert rows[0]["scheme"] == f"'{scheme.name}"


def test_against_time_shows_the_level_and_which_layers_were_good(tmp_path):
    def files(esn0_db, *lost):
        layers = [LayerRecord(layer=n, packets_ok=100 - x, packets_lost=x) for n, x in lost]
        return replace(interval(esn0_db), test=False, layers=tuple(layers))

    silence = Record(record="interval", frames=0)
    records = [files(20, (1, 0), (2, 0)), files(9, (1, 0), (2, 30)), silence]
    log = write_log(tmp_path / "drive.jsonl", records)
    write_log(log, [files(3, (1, 0), (2, 100)), interval(30, frames_missed=20)])  # a second run
    result = uep.plot(log, against="time")
    assert [(each.seconds_good, each.seconds) for each in result.coverage] == [(3, 5), (1, 5)]
    assert [row["layer2_quality"] for row in result.points] == [1, 0.7, None, 0, 0.8]
    level, esn0, layers = result.figure.axes
    steps = np.repeat([20, 9, np.nan, 3, 30], 2)
    np.testing.assert_array_equal(esn0.lines[0].get_xydata().T, [np.arange(1, 11) // 2, steps])
    np.testing.assert_array_equal(level.lines[0].get_ydata(), steps - 50)
    good_of_layer_1 = [path.get_extents().intervalx for path in layers.collections[0].get_paths()]
    np.testing.assert_array_equal(good_of_layer_1, [[0, 2], [3, 4]])


def test_the_command_prints_the_losses_and_writes_each_format(sweep, tmp_path):
    said = run_uep("plot", sweep, "--out", tmp_path / "a.pdf", "--csv", tmp_path / "a.csv").stdout
    assert re.search(r"run.jsonl +plain +2 +\+1\.\d\d \+-0\.\d\d dB +\d\.\de-0\d", said)
    document = (tmp_path / "a.pdf").read_bytes()
    assert document.startswith(b"%PDF")
    assert b"/Type3" not in document
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert float(rows[0]["ber"]) == interval(2).layers[0].bit_errors / 64 / WORDS
    report = uep_json("plot", sweep, "--against", "time", "--out", tmp_path / "a.png")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert report["points"][0]["time"] == "2025-06-01T12:00:01.000Z"
    assert "the command's own input" in refusal("plot", sweep, "--csv", sweep)


def test_a_cut_log_is_read_as_far_as_it_goes(sweep, theory):
    sweep.write_bytes(sweep.read_bytes()[:-40])
    result = uep.plot([sweep, theory])
    assert len(measured(result)) == 14
    assert "line 17 is cut short" in result.notes[0]


def test_wrong_files_are_named(tmp_path, sweep):
    def file(name, data):
        (tmp_path / name).write_bytes(data)
        return tmp_path / name

    saved = tmp_path / "saved.json"
    uep.simulate(qpsk(), esn0_db=0, result_file=saved)
    lines = [json.loads(line) for line in sweep.read_text().splitlines()]
    lines[2]["layers"][0]["bit_errors"] = 10**9
    for path, cause in {
        tmp_path / "absent.jsonl": "cannot read",
        tmp_path: "cannot read",
        file("empty.jsonl", b""): "it is empty",
        file("picture.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256))): "not a text",
        file("report.json", b'{"frames": 3}'): "not a log",
        file("signal.sigmf-meta", b"{}"): "is a recording",
        file("cut.json", saved.read_bytes()[:500]): "not JSON",
        file("odd.jsonl", "\n".join(map(json.dumps, lines)).encode()): "impossible counts",
        write_log(tmp_path / "begun.jsonl", []): "holds no measurement",
        write_log(tmp_path / "tx.jsonl", [Record(record="sent")]): "a transmitter's log",
        write_log(tmp_path / "silent.jsonl", [Record(record="interval")]): "no frame was heard",
        write_log(tmp_path / "files.csv", [interval(9, losses=())]): "not send the test signal",
    }.items():
        with pytest.raises(uep.InputError, match=f"{path.name}.*{cause}"):
            uep.plot(path)
    with pytest.raises(uep.InputError, match="is a simulation, which has no times"):
        uep.plot([sweep, saved], against="time")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"out": "a.doc"}, "picture format"),
        ({"against": "snr"}, "unknown axis"),
        ({"against": "time", "loss_at": 1e-3}, "`loss_at` does not apply"),
        ({"loss_at": 3}, "between 0 and 0.5"),
        ({"bin_db": float("nan")}, "`bin_db` must be"),
        ({"layers": [3]}, "layer 3"),
    ],
)
def test_wrong_options_are_named(sweep, options, cause):
    with pytest.raises(uep.InputError, match=cause):
        uep.plot(sweep, **options)
