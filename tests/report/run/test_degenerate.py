"""Runs at the edges still draw without a warning, say what happened, and open without an error."""

import math

import pytest

import uavsim
from tests.report.runs import run, still
from uavsim.sim.simulation import Simulation


def stopped_at_once(_):
    return Simulation(uavsim.load_scenario("paper")).result()


def corridor_in_utm(folder):
    rows = [f"{i},{t},{431_000 + t / 5},{4_582_000 + i}" for i in range(4) for t in (0, 60)]
    (folder / "walk.csv").write_text("\n".join(["id,time_s,x_m,y_m", *rows]))
    return run(crowds=[{"kind": "trace", "path": folder / "walk.csv"}])


CASES = {
    "nobody": (lambda _: still(0), "Nobody was present"),
    "one user, one sample": (
        lambda _: still(1, duration_s=0, fleet={"start": "on_station"}),
        "1 user at the peak",
    ),
    "one spot, no battery limit": (
        lambda _: still(spread_m=0, fleet={"battery_wh": math.inf}),
        "0 battery swaps",
    ),
    "fleet of 0": (lambda _: still(fleet={"size": 0}), "no UAV flying"),
    "no placements": (lambda _: still(controller={"first_placement_s": 99}), "No placement was"),
    "no samples": (stopped_at_once, "incomplete: it was stopped at 0:00:00 of 0:01:00"),
    "corridor in UTM": (corridor_in_utm, "4 users at the peak"),
}


@pytest.fixture(scope="module", params=CASES)
def case(request, drawn, tmp_path_factory):
    make, words = CASES[request.param]
    return drawn(make(tmp_path_factory.mktemp("input"))), words


def test_it_says_what_happened(case):
    folder, words = case
    assert words in (folder / "report.html").read_text(encoding="utf-8")
    assert (folder / "timeseries.png").stat().st_size > 10_000


def test_it_opens(case, visit):
    text = visit(case[0], 360).inner_text("body")
    assert case[1] in text
    assert not {"NaN", "nan", "nan%", "None", "undefined", "Infinity"} & set(text.split())
