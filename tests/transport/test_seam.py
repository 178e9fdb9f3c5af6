"""What the packet code and the blocks may depend on."""

import re
from pathlib import Path

LIB = Path(__file__).parents[2] / "lib"


def files_matching(folder, pattern):
    paths = filter(Path.is_file, (LIB / folder).rglob("*"))
    return [path.name for path in paths if re.search(pattern, path.read_text())]


def test_packet_code_opens_nothing_and_starts_no_thread():
    system = r'#include ("io/|<(sys/|fcntl|unistd|poll|fstream|filesystem|thread|future|pthread))'
    assert files_matching("io", system)
    assert files_matching("transport", system) == []


def test_one_file_looks_into_the_scheduler():
    assert files_matching("blocks", r"\bdetail\(\)|block_detail") == ["scheduling.cc"]
