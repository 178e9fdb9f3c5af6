import os
import subprocess
import sys
import uuid

import pytest
from gnuradio.uep._native import native
from hypothesis import HealthCheck, settings
from radios import Rig

# No test loads the drivers that this machine has: some of them search the network.
os.environ |= {"SOAPY_SDR_ROOT": os.devnull, "SOAPY_SDR_PLUGIN_PATH": ""}

settings.register_profile(
    "quick",
    max_examples=25,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(params=native.simd_targets())
def simd_target(request):
    """Runs a test once on each instruction set that this processor has."""
    native.force_simd_target(request.param)
    yield request.param
    native.force_simd_target("")


@pytest.fixture
def virtual():
    """Device arguments for the virtual radio, on an air that no other test uses."""
    return f"driver=virtual,air=test-{uuid.uuid4().hex}"


@pytest.fixture
def rig(tmp_path):
    return Rig(tmp_path / "rig")


@pytest.fixture
def busy_core():
    """Another process keeps one core busy."""
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as process:
        yield
        process.kill()


@pytest.fixture(params=["hackrf", "real-hackrf"])
def hackrf(request):
    """Runs a test on the virtual HackRF and on the real driver, so that they cannot drift apart."""
    return request.param
