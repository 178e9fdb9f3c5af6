"""Arguments and options that several commands share."""

import click

scheme_argument = click.argument("scheme")

json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON document and nothing else."
)

seed_option = click.option(
    "--seed",
    type=click.IntRange(0, 2**63 - 1),
    default=0,
    show_default=True,
    metavar="N",
    help="The same seed gives the same result.",
)

metric_option = click.option(
    "--metric",
    type=click.Choice(["exact", "max-log", "projection"], case_sensitive=False),
    default="exact",
    show_default=True,
    help="How symbols become soft values.",
)

WAVEFORMS = click.Choice(["single", "ofdm", "ofdm-long", "ofdm-fast"])

waveform_option = click.option(
    "--waveform",
    type=WAVEFORMS,
    default="single",
    show_default=True,
    help="One carrier, or OFDM against echoes; its modes are for long echoes and fast fading.",
)

interleave_option = click.option(
    "--interleave",
    default="off",
    show_default=True,
    metavar="TIME",
    help="Spread each code word over a time, such as 200ms, against fades; adds as much delay.",
)
