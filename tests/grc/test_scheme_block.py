import yaml
from gnuradio import uep
from gnuradio.uep._installation import blocks_dir


def test_the_menu_offers_every_preset():
    block = yaml.safe_load((blocks_dir() / "uep_scheme.block.yml").read_text())
    assert block["parameters"][0]["options"] == [*uep.preset_names(), "file"]
