"""Anchors, tethers and trucks on the maps and in the replay."""

import numpy as np
import pytest

import uavsim
from tests.helpers import STATION, bare, hover_at, standing
from tests.report.runs import page_data
from uavsim.report import bottleneck
from uavsim.report.maps import plot
from uavsim.report.maps.scene import run_scene

FLEET = {"kind": "tethered", "size": 2, "anchors": [[0, 0], [400, 0]]}
KEYS = {"fleet": FLEET, "ground_stations": [*STATION, {"kind": "truck", "x_m": 200, "y_m": 90}]}
PLACER = hover_at(410, 0, 50)


def test_a_plans_tether_runs_from_its_own_anchor():
    figure = uavsim.plot(uavsim.place([[410, 5]], bare(**KEYS), PLACER))
    assert {"Anchor", "Tether", "Truck"} <= {text.get_text() for text in figure.legends[0].texts}
    shapes = [one for one in figure.axes[0].collections if hasattr(one, "get_segments")]
    assert [[400, 0], [410, 0]] in [line.tolist() for one in shapes for line in one.get_segments()]


def test_a_trucks_fan_is_as_wide_as_its_beam(tmp_path):
    truck = {"kind": "truck", "x_m": 0, "y_m": 0, "beamwidth_deg": 20}
    keys = {"ground_stations": [*STATION, truck], "radio__sectors_deg": [0]}
    result = uavsim.simulate(standing(tmp_path, [[0, 50]], 5, **keys), "none")
    edges_m = [fan_m[-2] - fan_m[0] for fan_m in plot.sector_fans_m(run_scene(result, 0), 1000)]
    assert [np.degrees(np.arctan2(*edge_m)) for edge_m in edges_m] == pytest.approx([32.5, 10])
    folder = uavsim.write_report(result.save(tmp_path / "run")).parent
    assert page_data(folder)["replay"]["sectors"]["width_deg"].tolist() == [65, 20]


def test_advice_for_a_full_truck_names_its_own_limit(tmp_path):
    truck = {"kind": "truck", "x_m": 0, "y_m": 0, "sectors_deg": [0]}
    keys = {"profile": "field", "ground_stations": [truck], "radio__uav_max_users": 1}
    scenario = standing(tmp_path, places := [[0, 100], [2, 100], [4, 100]], 5, **keys)
    plan = uavsim.place(places, scenario, "none")._saved()
    for found in (bottleneck.of_run(uavsim.simulate(scenario, "none")), bottleneck.of_plan(plan)):
        assert "full trucks turned them away" in found.finding
        assert "trucks that take more users (radio.uav_max_users)" in found.advice


def test_the_replay_says_which_anchor_feeds_a_uav(visit, tmp_path):
    result = uavsim.simulate(standing(tmp_path, [[410, 5]], 30, **KEYS), PLACER)
    page = visit(uavsim.write_report(result.save(tmp_path / "run")).parent)
    page.fill("#slider", "5")
    page.press("#map", "u")
    assert "Fed by anchor-1" in page.inner_text("#tooltip")
    assert {"Anchor", "Tether", "Truck"} <= set(page.locator(".viewer li").all_inner_texts())
