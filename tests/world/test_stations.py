"""Tables of sites: masts, `within_m`, and the failures that count them."""

import json

import numpy as np
import pytest

import uavsim
from tests.formats.samples import CASES
from tests.helpers import bare
from uavsim.cli.main import main
from uavsim.world.build import build_world
from uavsim.world.still import StillWorld

ROWS = "x,y\n900,0\n0,0\n901.5,0\n0,2\n903,0\n0,-2.1\n"


@pytest.fixture
def sites(tmp_path):
    def entry(text=ROWS, **keys):
        (tmp_path / "sites.csv").write_text(text)
        return {"path": tmp_path / "sites.csv", **keys}

    return entry


def positions(scenario):
    return [[station.x_m, station.y_m] for station in scenario.ground_stations]


def test_rows_within_two_metres_are_one_mast(sites):
    world = build_world(bare(ground_stations=[[0, 0], sites(), [0, 0]]))
    assert positions(world.scenario) == [[0, 0], [900, 0], [0, 0], [0, -2.1], [0, 0]]
    assert "6 rows make 3" in world.notes[0]


@pytest.mark.parametrize(("row", "mast"), list(enumerate([0, 1, 2, 1, 2, 1, 3, 4])))
def test_a_failure_finds_the_mast_of_its_row(sites, row, mast):
    failure = {"time_s": 5, "ground_station": row}
    scenario = bare(ground_stations=[[50, 0], sites(), [70, 0]], failures=[failure])
    settled = build_world(scenario).scenario
    for each in (scenario, settled, build_world(settled).scenario):
        network = StillWorld.of(each).network(np.empty((0, 2)), 5)
        assert np.flatnonzero(~network.ground_up).tolist() == [mast]


def test_the_saved_scenario_fails_the_same_mast(sites, tmp_path):
    crowd = {"kind": "trace", "path": CASES / "one_file_each"}
    failure = {"time_s": 0, "ground_station": 3}
    scenario = bare(ground_stations=[sites()], crowds=[crowd], failures=[failure], duration_s=5)
    uavsim.simulate(scenario).save(tmp_path / "run")
    saved = uavsim.load_scenario(tmp_path / "run/scenario.toml")
    assert positions(saved)[saved.failures[0].ground_station] == [0, 0]


def test_three_cells_on_a_mast_serve_as_one_does(tmp_path, capsys):
    for name in ("cells_one", "cells_sectors"):
        words = ["place", str(CASES / "users_deg.csv"), "--json", "--out", str(tmp_path / name)]
        words += ["--set", "radio.ground_model=uma"]
        with pytest.raises(SystemExit):
            main([*words, "--set", f"ground_stations.0.path={CASES / name}.csv"])
        plan = json.loads(capsys.readouterr().out)
        assert (plan["satisfied_share"], round(plan["sumrate_mbps"])) == (1, 416)


def test_a_citys_cells_need_within_m(sites):
    grid = "x,y\n" + "".join(f"{x}00,{y}00\n" for x in range(120) for y in range(100))
    users_xy_m = np.array([[0.0, 0], [0, 0], [5000, 5000]])
    with pytest.raises(uavsim.InputError, match=r"12,000 ground stations.*within_m"):
        build_world(bare(ground_stations=[sites(grid)]))
    scenario = bare(ground_stations=[sites(grid, within_m=100)])
    world = build_world(scenario, users_xy_m)
    assert len(positions(world.scenario)) == 3 + 5
    assert "8 of 12,000" in world.notes[0]
    assert uavsim.evaluate(users_xy_m, uavsim.Cells(), scenario).serving.tolist() == [0, 0, 5]


def test_within_m_follows_people_between_their_fixes(sites, tmp_path):
    (tmp_path / "walk.csv").write_text("id,t,x,y\na,0,0,0\na,500,4000,0\n")
    crowds = [{"kind": "trace", "path": tmp_path / "walk.csv"}]

    def world(row, within_m=300):
        entry = sites("x,y\n2000,400\n2000,200\n9000,0\n4100,0\n", within_m=within_m)
        failures = [{"time_s": 0, "ground_station": row}]
        return build_world(bare(ground_stations=[entry], crowds=crowds, failures=failures))

    assert positions(world(3).scenario) == [[2000, 200], [4100, 0]]
    assert world(3).scenario.failures[0].ground_station == 1
    with pytest.raises(uavsim.InputError, match="which within_m leaves out"):
        world(2)
    with pytest.raises(uavsim.InputError, match="nearest is about 100 m"):
        world(3, within_m=50)


def test_within_m_needs_a_table_and_people(sites):
    with pytest.raises(uavsim.InputError, match="needs path"):
        bare(ground_stations=[{"x_m": 0, "y_m": 0, "within_m": 5}])
    with pytest.raises(uavsim.InputError, match="there are none"):
        build_world(bare(ground_stations=[sites(within_m=5)]))
