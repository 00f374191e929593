"""A handful of walkers, whom the paper's smallest circles lose at their first step."""

import json
import re
from pathlib import Path

import pytest

from tests.helpers import write_tracks

WALKERS = {
    "small group": {
        "0": [(0, 597, 2), (600, 597, 722)],
        "1": [(0, 604, -1), (600, 604, 719)],
        "2": [(0, 600, 5), (600, 600, 725)],
        "3": [(0, 606, 4), (600, 606, 724)],
        "4": [(0, 595, -4), (600, 595, 716)],
    },
    "lone walker": {"b": [(0, 600, 0), (600, 630, 0)]},
}


def run(cli, name, *more):
    path = write_tracks(Path("walkers.csv"), WALKERS[name])
    done = cli("run", path, "--set", "ground_stations=[[0,0]]", "--out", "o", *more)
    assert done.status == 0
    return " ".join(done.out.split()), json.loads(Path("o/summary.json").read_text())


@pytest.mark.parametrize("name", WALKERS)
def test_the_cause_and_a_cure_that_works_are_given(cli, name):
    out, summary = run(cli, name)
    (note,) = summary["notes"]
    assert summary["satisfied_share"] < 0.05
    assert "walked out of the circles" in note
    page = Path("o/report.html").read_text(encoding="utf-8")
    assert (out.count(note), page.count(note)) == (1, 1)
    assert "very weak" not in out + page
    cure = re.search(r"controller\.margin_m=\d+", note)[0]
    assert run(cli, name, "--no-report", "--set", cure)[1]["satisfied_share"] >= 0.8


@pytest.mark.parametrize("placer", ["ddp", "kmeans", "spiral", "grid"])
@pytest.mark.parametrize("name", WALKERS)
def test_a_margin_of_80_m_keeps_them(cli, name, placer):
    changes = ["--set", "controller.margin_m=80", "--set", f"controller.placer={placer}"]
    assert run(cli, name, "--no-report", *changes)[1]["satisfied_share"] >= 0.8
