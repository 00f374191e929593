"""Trucks, and the places that are chosen for them and for anchors."""

from itertools import product

import numpy as np
import pytest
import shapely

import uavsim
from tests.formats.sites.maps import feature, write_geojson
from tests.helpers import bare, realistic, small_concert, standing, tracked
from uavsim.world.places.anchors import anchored_world
from uavsim.world.places.choose import choose_anchors_m, choose_trucks

# Two audiences, of which the first stays twice as long.
ACTS = {(0, 200): (0, 0), (200, 300): (260, 60)}
SHARES = [2 / 3, 1 / 3]


@pytest.fixture
def few_trials(monkeypatch):
    """For tests that do not ask how good the places are."""
    monkeypatch.setattr("uavsim.placement.places.anchors._TRIALS_TO_MOVE", 4)
    monkeypatch.setattr("uavsim.placement.places.trucks._MOST_STEPS", 20)


def test_a_truck_is_a_mast_with_a_uavs_radio():
    place = {"x_m": 0, "y_m": 0, "sectors_deg": [50, 110], "tilt_deg": [8, 5]}
    radio = {"uav_max_users": 40, "ground_max_users": 40, "channels": 2}
    own = {"height_m": 20, "power_dbm": 33, "beamwidth_deg": 30, "band": "uav"}
    users_m, cells = np.random.default_rng(0).uniform(0, 300, (200, 2)), uavsim.Cells(0, 99, 50, 9)

    def links(station, **keys):
        scenario = bare(profile="field", ground_stations=[place | station], radio=radio | keys)
        return uavsim.evaluate(users_m, cells, scenario)

    truck = links({"kind": "truck"}, ground_max_users=7)
    assert truck.rate_mbps.tolist() == links(own).rate_mbps.tolist()
    assert np.bincount(truck.serving + 1)[1:3].max() == 40
    higher = links({"kind": "truck", "height_m": 35}).rate_mbps.tolist()
    assert higher == links(own | {"height_m": 35}).rate_mbps.tolist() != truck.rate_mbps.tolist()


def test_the_places_depend_on_neither_the_seed_nor_the_events(few_trials):
    surprise = {
        "seed": 7,
        "events": [{"kind": "arrive", "time_s": 9, "people": 300, "at": [0, 0], "to": [9, 9]}],
        "failures": [{"ground_station": 0, "time_s": 0}],
    }
    for masts in ([], [[900, 900]]):  # with none, one stands amid the run's own crowd
        fleet = {"kind": "tethered", "size": 1}
        usual = small_concert(profile="realistic", fleet=fleet, ground_stations=masts)
        other = uavsim.load_scenario(usual, surprise)
        assert uavsim.users_at(usual, 400).tolist() != uavsim.users_at(other, 400).tolist()
        anchors_m = anchored_world(other).tethers.anchors_xy_m
        assert anchors_m.tolist() == choose_anchors_m(usual, 1).tolist()
    assert choose_trucks(usual, 1) == choose_trucks(other, 1)


@pytest.fixture(scope="module")
def two_acts(tmp_path_factory):
    """The scenario, and its users in each act. A weak radio makes the place matter."""
    rng = np.random.default_rng(3)
    crowds_m = [rng.normal(centre_m, 45, (150, 2)) for centre_m in ACTS.values()]
    tracks = {
        f"{times_s[0]}-{person}": [(time_s, *xy_m) for time_s in times_s]
        for times_s, crowd_m in zip(ACTS, crowds_m, strict=True)
        for person, xy_m in enumerate(crowd_m)
    }
    radio = {"line_of_sight": "mean", "shadowing": False, "beamwidth_deg": 40, "max_load": 0.8}
    keys = {"radio": radio | {"uav_power_dbm": -4}, "demand": {"up_mbps": 0}, "truck__beams": 1}
    masts = [{"x_m": 9000, "y_m": 0, "power_dbm": 15}]
    folder = tmp_path_factory.mktemp("acts")
    return tracked(folder, tracks, profile="realistic", ground_stations=masts, **keys), crowds_m


def test_an_anchor_comes_within_two_points_of_the_best_on_a_grid(two_acts):
    scenario, crowds_m = uavsim.load_scenario(two_acts[0], {"fleet.kind": "tethered"}), two_acts[1]
    rim_m = 50 * np.exp(2j * np.pi * np.arange(8) / 8)
    hovers_m = [(0, 0, 60), (0, 0, 100), *((one.real, one.imag, 86.6) for one in rim_m)]

    def best_share(anchor_m, users_m, aim_m):
        cells = [uavsim.Cells(*np.add(at_m, [*anchor_m, 0]), 9, 0, *aim_m) for at_m in hovers_m]
        return max(uavsim.evaluate(users_m, one, scenario).satisfied_share for one in cells)

    def share(anchor_m):
        acts = zip(crowds_m, ACTS.values(), strict=True)
        return np.dot(SHARES, [best_share(anchor_m, *act) for act in acts])

    grid = [share(xy_m) for xy_m in product(range(-150, 400, 40), range(-150, 220, 40))]
    assert np.median(grid) < max(grid) - 0.05
    assert share(choose_anchors_m(scenario, 1)[0]) >= max(grid) - 0.02


def test_a_truck_comes_within_two_points_of_the_best_on_a_grid(two_acts):
    scenario, crowds_m = two_acts

    def share(truck):
        both = scenario.model_copy(update={"ground_stations": (*scenario.ground_stations, truck)})
        links = [uavsim.evaluate(users_m, uavsim.Cells(), both) for users_m in crowds_m]
        return np.dot(SHARES, [one.satisfied_share for one in links])

    grid = []
    for x_m, y_m, aim_m in product(range(-300, 500, 70), range(-140, 211, 70), ACTS.values()):
        bearing_deg = np.degrees(np.arctan2(aim_m[0] - x_m, aim_m[1] - y_m))
        truck = {"kind": "truck", "x_m": x_m, "y_m": y_m, "sectors_deg": [bearing_deg]}
        grid.append(share(truck | {"tilt_deg": 7}))
    assert np.median(grid) < max(grid) - 0.05
    assert share(*choose_trucks(scenario, 1)) >= max(grid) - 0.02


def park(folder, *shapes):
    features = [feature([list(one.exterior.coords)], "Polygon", **tags) for one, tags in shapes]
    bounds = [[-150, -150], [200, -150], [200, 200], [-150, 200]]
    return {"path": write_geojson(folder / "site.geojson", features), "unit": "m", "bounds": bounds}


def test_places_are_on_open_dry_ground_inside_the_map_and_off_the_crowd(few_trials, tmp_path):
    lake, hall = shapely.box(-150, -150, -5, 200), shapely.box(-5, 55, 200, 200)
    site = park(tmp_path, (lake, {"natural": "water"}), (hall, {"building": "yes", "height": 6}))
    people_m = np.random.default_rng(0).uniform(0, 50, (700, 2))  # crowded to its corners
    zones = [{"x_m": 25, "y_m": 25, "radius_m": 110}]
    scenario = standing(tmp_path, people_m, profile="realistic", site=site, zones=zones)
    trucks_m = [[truck.x_m, truck.y_m] for truck in choose_trucks(scenario, 1)]
    anchors_m = choose_anchors_m(scenario, 3)
    room = shapely.box(-5, -150, 200, 55) - shapely.box(0, 0, 50, 50)
    assert shapely.contains_xy(room, np.vstack([trucks_m, anchors_m])).all()
    assert (np.hypot(*(anchors_m - 25).T) > 110).all()


def test_a_site_with_no_room_is_refused(tmp_path):
    site = park(tmp_path, (shapely.box(-200, -200, 250, 250), {"natural": "water"}))
    scenario = standing(tmp_path, [[0, 0]], site=site, fleet={"kind": "tethered", "size": 2})
    with pytest.raises(uavsim.InputError, match=r"no room for fleet.anchors \(2\)"):
        uavsim.simulate(scenario)
    with pytest.raises(uavsim.InputError, match="no room for the trucks"):
        choose_trucks(scenario, 1)


def test_each_sector_in_a_table_keeps_its_tilt(tmp_path):
    rows = ["x_m,y_m,bearing_deg,tilt_deg", "0,0,0,2", "0,0,120,9", "0,0,240,", "0,0,120,9"]
    (tmp_path / "masts.csv").write_text("\n".join(rows))
    world = anchored_world(realistic(ground_stations=[{"path": tmp_path / "masts.csv"}]))
    assert world.scenario.ground_stations[0].tilt_deg == (2, 9, 2)
    assert not any("differ" in note for note in world.notes)
