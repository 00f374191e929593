"""Values from publications, and a worked example from a separate implementation."""

import json
from pathlib import Path

import numpy as np
import pytest

import uavsim
from tests.helpers import bare
from uavsim.radio.gains.al_hourani import ENVIRONMENTS, AlHourani, best_elevation_deg
from uavsim.radio.gains.ground import urban_losses_db
from uavsim.radio.settings import RadioSettings

EXAMPLE = json.loads(Path(__file__).with_name("worked_example.json").read_text())


@pytest.mark.parametrize("case", EXAMPLE["cases"])
def test_worked_example(case):
    scenario = bare(radio={key: case[key] for key in ("antenna", "channels", "environment")})
    cells = uavsim.Cells(**EXAMPLE["cells"], channel=case["channel"])
    links = uavsim.evaluate(EXAMPLE["users_m"], cells, scenario)
    names = ["ground-0", "uav-0", "uav-1", "uav-2", None]
    assert [names[station] for station in links.serving] == case["serving"]
    assert links.sinr_db == pytest.approx(case["sinr_db"], abs=0.01)
    assert links.rate_mbps == pytest.approx(case["rate_mbps"], rel=0.001)
    assert links.backhaul_mbps == pytest.approx(EXAMPLE["backhaul_mbps"], rel=0.001)


@pytest.mark.parametrize(
    ("environment", "degrees"),
    [("suburban", 20.34), ("urban", 42.44), ("dense_urban", 54.62), ("high_rise", 75.52)],
)
def test_best_elevation_of_al_hourani(environment, degrees):
    assert best_elevation_deg(ENVIRONMENTS[environment]) == pytest.approx(degrees, abs=0.01)


def test_radius_of_al_hourani():
    radio = RadioSettings(max_path_loss_db=100)
    altitude_m = np.arange(1, 1000, 0.1)
    radius_m = AlHourani(radio).max_radius_m(altitude_m)
    assert radius_m.max() == pytest.approx(707, abs=1)
    assert altitude_m[radius_m.argmax()] == pytest.approx(646.5, abs=1)


def test_radius_at_the_papers_limit():
    radius_m = AlHourani(RadioSettings()).max_radius_m([20, 120, 400])
    assert radius_m == pytest.approx([1124, 1188, 1545], abs=1)


@pytest.mark.parametrize("environment", ["suburban", "urban", "dense_urban", "high_rise"])
def test_the_edge_of_the_widest_circle_is_at_the_limit(environment):
    radio, altitude_m = RadioSettings(environment=environment), np.array([20.0, 77, 400])
    loss_db = AlHourani(radio).loss_db(AlHourani(radio).max_radius_m(altitude_m), altitude_m)
    assert loss_db == pytest.approx(119, abs=1e-4)


def test_no_circle_where_even_overhead_is_too_far():
    radius_m = AlHourani(RadioSettings(max_path_loss_db=80)).max_radius_m(400)
    assert radius_m == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("macro", "los_db", "nlos_db"),
    [
        (True, [72.9380, 86.2362, 109.7252, 137.6794], [82.5131, 106.1356, 144.7641, 172.0753]),
        (False, [69.8591, 88.4122, 119.3114, 147.2696], [76.7563, 107.9432, 143.1886, 167.8617]),
    ],
)
def test_3gpp_losses_listed_by_ns3(macro, los_db, nlos_db):
    mast_m = 25.0 if macro else 10.0
    losses = np.array(
        [urban_losses_db(r, mast_m, 5e9, macro) for r in (10.0, 100.0, 1000.0, 5000.0)]
    )
    assert losses[:, 0] == pytest.approx(los_db, abs=0.05)
    assert losses[:, 1] == pytest.approx(nlos_db, abs=0.05)


def test_the_papers_ground_station_reaches_124_m():
    links = uavsim.evaluate([[723.5, 600], [724.5, 600]], uavsim.Cells(), bare())
    assert links.serving.tolist() == [0, -1]
