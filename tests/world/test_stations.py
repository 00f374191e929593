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
    with pytest.raises(uavsim.InputError, match="which where or within_m leaves out"):
        world(2)
    with pytest.raises(uavsim.InputError, match="nearest is about 100 m"):
        world(3, within_m=50)


def test_within_m_needs_a_table_and_people(sites):
    with pytest.raises(uavsim.InputError, match="needs path"):
        bare(ground_stations=[{"x_m": 0, "y_m": 0, "within_m": 5}])
    with pytest.raises(uavsim.InputError, match="there are none"):
        build_world(bare(ground_stations=[sites(within_m=5)]))


OPERATORS = "x,y,operator,Azimuth\n" + "".join(
    f"{x_m},0,{name},{bearing_deg + turn_deg}\n"
    for x_m, name, turn_deg in ((900, "Green", 5), (0, "Blue", 0), (900, "Red", 0))
    for bearing_deg in (118, 238, 358)
)


def test_where_keeps_one_operators_sectors(sites):
    failure = {"time_s": 5, "ground_station": 7}
    entry = sites(OPERATORS, where={"operator": "Red"})
    world = build_world(bare(ground_stations=[entry], failures=[failure]))
    (mast,) = world.scenario.ground_stations
    assert (mast.x_m, mast.sectors_deg) == (900, (118, 238, 358))
    assert world.scenario.failures[0].ground_station == 0
    assert not any("jam" in note for note in world.notes)
    with pytest.raises(uavsim.InputError, match="3, which where or within_m leaves out"):
        build_world(bare(ground_stations=[entry], failures=[failure | {"ground_station": 3}]))


def test_sectors_that_jam_each_other_are_noted_with_the_operators(sites):
    notes = " ".join(build_world(bare(ground_stations=[sites(OPERATORS)])).notes)
    assert "1 of 2 masts have sectors under 30° apart" in notes
    assert "'operator' ('Green', 'Blue', 'Red')" in notes


def test_where_takes_numbers_and_lists_and_needs_a_table(sites):
    entry = sites(OPERATORS, where={"Azimuth": [118, 123.0]})
    masts = build_world(bare(ground_stations=[entry])).scenario.ground_stations
    assert [mast.sectors_deg for mast in masts] == [(123, 118), (118,)]
    with pytest.raises(uavsim.InputError, match=r"where .* needs path"):
        bare(ground_stations=[{"x_m": 0, "y_m": 0, "where": {"a": 1}}])


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("uma", "25 m, so it is less sure for the 2 of 4 whose height is 8 to 120 m"),
        ("umi", "10 m, so it is less sure for the 2 of 4 whose height is 30 to 120 m"),
        ("power_law", None),
    ],
)
def test_a_mast_far_from_its_models_height_is_noted(sites, model, words):
    table = sites("x,y,mast_height_m\n0,0,8\n500,0,30\n900,0,\n")
    masts = [table, {"x_m": 0, "y_m": 900, "height_m": 120}]
    notes = build_world(bare(ground_stations=masts, radio__ground_model=model)).notes
    found = [note.partition("masts of ")[2] for note in notes if "fitted" in note]
    assert found == ([words] if words else [])
