"""What `make lowest` relies on, and what differs in older libraries."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import uavsim
from tests.helpers import tracked

ROOT = Path(__file__).parents[1]


def test_numbers_keep_their_last_digit_on_the_way_in_and_out(tmp_path):
    places_m = np.random.default_rng(1).uniform(0, 100, (50, 2))
    tracks = {f"p{i:02}": [(0, *xy), (5, *xy)] for i, xy in enumerate(places_m.tolist())}
    result = uavsim.simulate(tracked(tmp_path, tracks, output__links=True))
    links = uavsim.load_result(result.save(tmp_path / "out")).links
    assert links[["x_m", "y_m"]][:50].to_numpy().tolist() == places_m.tolist()


def test_the_lowest_versions_come_from_the_declared_bounds(tmp_path):
    project = 'dependencies = ["a>=1.2"]\noptional-dependencies = {x = ["b[c]>=3,<4"], dev = ["d"]}'
    (tmp_path / "pyproject.toml").write_text(f"[project]\n{project}")
    script = ROOT / ".ci/lowest.py"
    pins = subprocess.check_output([sys.executable, script], cwd=tmp_path, text=True)
    assert pins.split() == ["a==1.2", "b[c]==3"]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks by default")
def test_a_forked_process_reads_a_pbf_after_its_parent_has():
    """A vector environment does this. Before 4.3, osmium waited for threads that a fork lacks."""
    code = (
        "import multiprocessing\n"
        "from tests.formats.sites.maps import CASES, read_site\n"
        "path = CASES / 'negative_ids.osm.pbf'\n"
        "read_site(path)\n"
        "child = multiprocessing.get_context('fork').Process(target=read_site, args=[path])\n"
        "child.start()\n"
        "child.join(30)\n"
        "child.kill()\n"
        "assert child.exitcode == 0, 'the child hung or failed'"
    )
    subprocess.run([sys.executable, "-c", code], check=True, timeout=120, cwd=ROOT)
