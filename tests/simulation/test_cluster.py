"""Real Dask worker processes, all on loopback."""

import socket
import subprocess
import sys

import pytest
from command_line import uep_json
from distributed import Client, LocalCluster
from gnuradio import uep
from gnuradio.uep.simulation import simulate, workers

WORKER = "--nthreads 1 --no-nanny --no-dashboard --host 127.0.0.1 --dashboard-address 127.0.0.1:0"


@pytest.fixture
def address():
    """A scheduler without workers."""
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_port": 0}
    with LocalCluster(n_workers=0, **options, scheduler_kwargs={"dashboard": False}) as cluster:
        yield cluster.scheduler_address


@pytest.fixture
def processes(address, tmp_path):
    command = [sys.executable, "-m", "distributed.cli.dask_worker", address, *WORKER.split()]
    started = [subprocess.Popen([*command, "--local-directory", tmp_path]) for _ in range(2)]
    try:
        with Client(address) as client:
            client.wait_for_workers(2, timeout=300)
        yield started
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_same_counts_although_a_worker_is_killed(address, processes):
    options = {"ebn0_db": [12, 14], "errors": 300, "max_symbols": 2e7, "seed": 5}
    workers_seen = []

    def kill_one_midway(point, fraction):
        if fraction > 0.55 and processes[0].poll() is None:
            with Client(address) as client:
                workers_seen.extend(client.nthreads())
            processes[0].kill()
            processes[0].wait()

    remote = simulate("psk8-block", **options, scheduler=address, progress=kill_one_midway)
    assert len(workers_seen) == 2 and processes[0].returncode == -9
    assert remote == simulate("psk8-block", **options)

    arguments = ("ber", "psk8-block", "--esn0", 9, "--layer", 2, "--fading", "rayleigh")
    assert uep_json(*arguments, "--scheduler", address) == uep_json(*arguments)

    real = {"esn0_db": 3, "layers": [1], "max_symbols": 6e5, "interleave": "3 frames"}
    real["impairments"] = uep.Impairments(multipath="epa", doppler=40)
    assert simulate("psk8-block", **real, scheduler=address) == simulate("psk8-block", **real)


def test_a_cluster_without_workers_is_given_up(address, monkeypatch):
    monkeypatch.setattr(workers, "PATIENCE_SECONDS", 0.5)
    with pytest.raises(uep.RunError, match="no worker"):
        simulate("psk8-block", ebn0_db=12, scheduler=address)


def test_a_missing_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(uep.RunError, match="no Dask scheduler answers"):
            simulate("psk8-block", ebn0_db=12, scheduler=address)
