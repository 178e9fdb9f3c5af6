import subprocess
import sys

from command_line import run_uep, uep_json
from gnuradio.uep._native import native
from gnuradio.uep.radio import drivers
from gnuradio.uep.station import checkup


def test_this_installation_is_healthy_and_our_own_radio_can_be_found():
    report = uep_json("doctor", "--driver", "virtual", "--search")
    assert report["ok"]
    assert {check["state"] for check in report["checks"]} == {"ok"}
    assert [radio["driver"] for radio in report["radios"]] == ["virtual"]


def test_it_names_missing_packages_and_searches_only_when_asked(monkeypatch):
    asked = []
    monkeypatch.setattr(drivers, "installed_drivers", lambda: ["rtlsdr", "virtual"])
    monkeypatch.setattr(native, "find_radios", lambda name: asked.append(name) or [{"serial": "7"}])

    findings = {finding.name: finding for finding in checkup.examine()}
    assert findings["RTL-SDR"].state == "ok"
    assert findings["HackRF"].state == "absent"
    assert "soapysdr-module-hackrf" in findings["HackRF"].detail
    *_, wanted = checkup.examine("uhd")
    assert (wanted.state, "soapysdr-module-uhd" in wanted.detail) == ("failed", True)
    assert asked == []

    assert checkup.search() == [{"serial": "7"}]
    assert asked == ["rtlsdr"]


def test_it_still_reports_when_the_extension_does_not_load(monkeypatch):
    monkeypatch.setenv("UEP_SIMD", "abacus")
    result = run_uep("doctor", status=1)
    assert "GNU Radio" in result.stdout
    assert "abacus" in result.stderr


def test_importing_the_module_gives_stock_blocks_the_virtual_radio(virtual):
    script = (
        f"from gnuradio import soapy, uep; soapy.source({virtual!r}, 'fc32', 1, '', '', [''], [''])"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
