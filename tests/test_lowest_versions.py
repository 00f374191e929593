"""What `make lowest` relies on, and what differs in older libraries."""

import subprocess
import sys
from pathlib import Path

import numpy as np

import uavsim
from tests.helpers import tracked


def test_numbers_keep_their_last_digit_on_the_way_in_and_out(tmp_path):
    places_m = np.random.default_rng(1).uniform(0, 100, (50, 2))
    tracks = {f"p{i:02}": [(0, *xy), (5, *xy)] for i, xy in enumerate(places_m.tolist())}
    result = uavsim.simulate(tracked(tmp_path, tracks, output__links=True))
    links = uavsim.load_result(result.save(tmp_path / "out")).links
    assert links[["x_m", "y_m"]][:50].to_numpy().tolist() == places_m.tolist()


def test_the_lowest_versions_come_from_the_declared_bounds(tmp_path):
    project = 'dependencies = ["a>=1.2"]\noptional-dependencies = {x = ["b[c]>=3,<4"], dev = ["d"]}'
    (tmp_path / "pyproject.toml").write_text(f"[project]\n{project}")
    script = Path(__file__).parents[1] / ".ci/lowest.py"
    pins = subprocess.check_output([sys.executable, script], cwd=tmp_path, text=True)
    assert pins.split() == ["a==1.2", "b[c]==3"]
