"""`uep doctor`."""

from typing import Any

import click

from ..errors import RunError
from ._options import json_option
from ._output import print_json, print_table, printable


@click.command()
@click.option("--driver", metavar="NAME", help="Fail unless this SoapySDR driver is installed.")
@click.option(
    "--search",
    is_flag=True,
    help="Also look for radios, with --driver or with all. Some drivers search the network.",
)
@json_option
def command(driver: str | None, search: bool, as_json: bool) -> None:
    """Check the installation, and name the packages that radios need."""
    from ..station import checkup

    findings = list(checkup.examine(driver))
    failed = [finding for finding in findings if finding.state == "failed"]
    report: dict[str, Any] = {"ok": not failed, "checks": [vars(f) for f in findings]}
    if search and not failed:
        report["radios"] = checkup.search(driver)

    if as_json:
        print_json(report)
    else:
        print_table(["Check", "State", "Detail"], [(f.name, f.state, f.detail) for f in findings])
        if "radios" not in report:
            print("\nNo radio was looked for; --search does that.")
        else:
            print("\nRadios found:" if report["radios"] else "\nNo radio was found.")
        for radio in report.get("radios", ()):
            device = ",".join(f"{key}={radio[key]}" for key in ("driver", "serial") if key in radio)
            print(printable(f"  --device {device}  {radio.get('label', '')}"))
    if failed:
        raise RunError(f"{failed[0].name}: {failed[0].detail}")
