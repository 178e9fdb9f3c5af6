from pathlib import Path

import yaml
from gnuradio import uep


def test_the_menu_offers_every_preset():
    block = yaml.safe_load((Path(__file__).parents[2] / "grc/uep_scheme.block.yml").read_text())
    assert block["parameters"][0]["options"] == [*uep.preset_names(), "file"]
