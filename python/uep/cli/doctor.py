"""`uep doctor`."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from .._home import expand_home
from .._option import options_of
from .._wording import as_flag
from ..errors import RunError
from ..station.front_end import FrontEnd
from ._front_end import silence_radio_log
from ._options import Command, click_option, json_option
from ._output import print_json, printable

if TYPE_CHECKING:
    from ..station.checkup import Finding

_RADIO_HELP = {
    "device": "Also open this radio, and check what it receives.",
    "frequency": "Where to listen, and to transmit.  [default: 915M, to listen only]",
    "sample_rate": "The rate to try.  [default: one that is usual for the radio]",
    "gain": "To receive: a total, or stages such as LNA=16,VGA=20.  [default: moderate]",
    "antenna": "The port to receive on, such as RX2.",
    "duration": "How long to run the radio each way.  [default: 3]",
}


def _radio_options(command: Command) -> Command:
    for name, text in reversed(_RADIO_HELP.items()):
        command = click_option(options_of(FrontEnd)[name], help=text)(command)
    return command


@click.command()
@click.option("--driver", metavar="NAME", help="Fail unless this SoapySDR driver is installed.")
@click.option(
    "--search",
    is_flag=True,
    help="Also look for radios, with --driver or with all. Some drivers search the network.",
)
@_radio_options
@click.option(
    "--transmit",
    is_flag=True,
    help="Then send a carrier on --freq, at the lowest gain. You need a licence or a cable.",
)
@json_option
def command(driver: str | None, search: bool, transmit: bool, as_json: bool, **radio: Any) -> None:
    """Check the installation, or a radio, and say how to mend what is wrong.

    With --device it receives for a few seconds, and reports the rate, gaps, level, clipping, DC
    spike and reference. Paste the output into a bug report.

    \b
    uep doctor
    uep doctor --device uhd,clock_source=external --freq 868M
    """
    from ..station import checkup

    given = [name for name, value in radio.items() if value is not None] + ["transmit"] * transmit
    if given and not radio["device"]:
        raise click.UsageError(f"{as_flag(given[0])} needs --device")
    if transmit and not radio["frequency"]:
        raise click.UsageError("--transmit needs a --freq that you may transmit on")

    findings = list(checkup.examine(driver))
    is_installed = all(finding.state != "failed" for finding in findings)
    report: dict[str, Any] = {}
    if search and is_installed:
        report["radios"] = checkup.search(driver)
    if radio["device"] and is_installed:
        from ..station.radio_checkup import examine_radio

        silence_radio_log()
        findings += examine_radio(FrontEnd(**radio), transmit=transmit)
    failed = [finding for finding in findings if finding.state == "failed"]

    if as_json:
        print_json({"ok": not failed, "checks": [asdict(each) for each in findings], **report})
    else:
        _print_findings(findings)
        if "radios" in report:
            _print_radios(report["radios"])
        elif not radio["device"]:
            print("\nNo radio was looked for; --search does that, and --device tries one.")
    if failed:
        raise RunError(f"{failed[0].name}: {failed[0].detail}")


def _print_findings(findings: list["Finding"]) -> None:
    """Plain lines that survive being pasted, and that do not name the user's home folder."""
    width, home = max(len(each.name) for each in findings), expand_home("~/")
    for each in findings:
        detail = each.detail.replace(home, "~/") if len(home) > 2 else each.detail
        print(printable(f"{each.name:<{width}}  {each.state:<7}  {detail}"))
        if each.cure:
            print(printable(f"{'':<{width}}  {'cure':>7}: {each.cure}"))


def _print_radios(radios: list[dict[str, str]]) -> None:
    print("\nRadios found:" if radios else "\nNo radio was found.")
    for radio in radios:
        device = ",".join(f"{key}={radio[key]}" for key in ("driver", "serial") if key in radio)
        print(printable(f"  --device {device}  {radio.get('label', '')}"))
