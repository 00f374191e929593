"""Made-up files in the shape of real ones, from the file to where UAVs fly."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import shapely

import uavsim
from tests.formats.sites.maps import box, feature, write_geojson
from tests.helpers import bare, hover_at, standing
from uavsim.cli.inspect_site import site_facts
from uavsim.formats.settings import TrackOptions
from uavsim.world.build import build_world, site_and_zones

CASES = Path(__file__).with_name("cases")


def scenario_with(name, **overrides):
    base = "venue.toml" if name.startswith("zone_") and name.endswith(".json") else "one_uav.toml"
    return uavsim.load_scenario(CASES / base, {"zones.0.path": CASES / name} | overrides)


def is_open(name, *places_m):
    return build_world(scenario_with(name)).airspace.allows(np.array(places_m, float)).tolist()


@pytest.fixture(scope="module")
def unhindered():
    return uavsim.simulate(CASES / "one_uav.toml").summary


@pytest.mark.parametrize(
    "name", ["zone_keys_in_properties.geojson", "floor_at_ceiling.json", "facility_grid.geojson"]
)
def test_the_air_under_a_floor_is_open(name, unhindered):
    summary = uavsim.simulate(scenario_with(name)).summary
    assert summary["satisfied_share"] == 1
    assert summary["mean_sumrate_mbps"] == unhindered["mean_sumrate_mbps"]
    assert summary["mean_sumrate_mbps"] == pytest.approx(275, abs=1)


@pytest.mark.parametrize(
    ("name", "closed_m", "open_m"),
    [
        ("facility_grid.geojson", (500, 0, 20), (100, 100, 120)),
        ("zone_lines.geojson", (100, 100, 50), (100, 140, 50)),
        ("zone_long_edge.json", (0, -110, 50), (0, -112, 50)),
        ("zone_wide.json", (0, 0, 50), (350, 350, 50)),
        ("zone_hole_overlap.json", (0, 0, 50), (0, 100, 50)),
        ("zones.kml", (128, 128, 50), (132, 128, 50)),
        ("ed269.json", (100, 159, 50), (100, 162, 50)),
        ("ed269.json", (302, 98, 50), (298, 98, 50)),
    ],
)
def test_what_is_closed(name, closed_m, open_m):
    assert is_open(name, closed_m, open_m) == [False, True]


def test_the_copy_keeps_a_floor_above_the_fleet(tmp_path):
    original = Path(shutil.copy(CASES / "zone_floor_150.json", tmp_path))
    keys = {"zones.0.path": original, "duration_s": 10}
    folder = uavsim.simulate(scenario_with(original.name, **keys)).save(tmp_path / "out")
    original.unlink()
    higher = uavsim.load_scenario(folder / "scenario.toml", {"fleet.max_altitude_m": 300})
    cells = uavsim.place(np.zeros((1, 2)), higher, hover_at(0, 0, 250)).cells
    assert cells.altitude_m.tolist() == [150]
    assert [zone.restriction for zone in site_and_zones(higher)[1]] == ["PROHIBITED"]


def test_a_run_repeats_from_its_copy(tmp_path):
    parts = [[box(620, 500, 40, 200)], [box(700, 560, 30, 30)]]
    zones = [feature(parts, "MultiPolygon"), feature([box(750, 400, 400, 400)], lower="100 ft AGL")]
    entry = {"path": write_geojson(tmp_path / "z.json", zones), "unit": "m", "margin_m": 3}
    first = uavsim.simulate(standing(tmp_path, [(900, 600)], zones=[entry]), hover_at(900, 600))
    assert first.routes.altitude_m.max() == pytest.approx(30.48)
    folder = first.save(tmp_path / "out")
    entry["path"].unlink()
    again = uavsim.load_scenario(folder / "scenario.toml", {"controller.placer": "none"})
    assert uavsim.simulate(again, hover_at(900, 600)).routes.equals(first.routes)


def test_an_entrys_floor_replaces_those_of_its_file():
    for floor_m, is_allowed in ((0, [False, False]), (60, [True, False])):
        world = build_world(scenario_with("floor_at_ceiling.json", **{"zones.0.floor_m": floor_m}))
        places_m = np.array([[0, 0, 60.0], [0, 0, 61]])
        assert world.airspace.allows(places_m).tolist() == is_allowed


@pytest.mark.parametrize(("margin_m", "slack_m"), [(0, 4.1), (50, 0.8)])
def test_a_route_along_a_zigzag_has_few_corners_to_try(margin_m, slack_m, tmp_path):
    teeth_m = [[x_m, 650 + x_m % 2] for x_m in range(-3000, 3001)]
    path = write_geojson(tmp_path / "z.json", [feature([[*teeth_m, [3000, 700], [-3000, 700]]])])
    entry = {"path": path, "unit": "m", "margin_m": margin_m}
    world = build_world(standing(tmp_path, [(0, 0)], zones=[entry]))
    (zone,) = world.zones
    assert shapely.get_num_coordinates(zone.closed) < 600 and "was simplified" in world.notes[1]
    assert zone.closed.covers(shapely.box(-3000, 650 - margin_m, 3000, 700 + margin_m))
    assert zone.closed.bounds[1] > 650 - margin_m - slack_m


def test_an_earlier_copy_has_no_floors_and_is_closed_from_the_ground(tmp_path):
    for features, count in (([feature([box(0, 0)], name="A")], 1), ([], 0)):
        path = write_geojson(tmp_path / "zones_0_m.geojson", features, uavsim={})
        _, zones = site_and_zones(bare(zones=[{"path": path, "unit": "m"}]))
        assert [zone.floor_m for zone in zones] == [0] * count


def test_a_note_names_the_zones_that_limit_the_event(tmp_path):
    notes = build_world(scenario_with("zone_uspace.json")).notes
    assert any("'City U-space' (USPACE), closed from the ground up" in note for note in notes)
    zones = [feature([box(25 * i, 0)], name=f"Z{i}", floor_m=30 + i) for i in range(24)]
    zones += [feature([box(0, 0)], name="High", floor_m=400), feature([box(5000, 0)], name="Far")]
    entry = {"path": write_geojson(tmp_path / "z.json", zones), "unit": "m"}
    (note,) = build_world(standing(tmp_path, [(0, 0)], zones=[entry])).notes
    assert note.startswith("z.json: These zones limit the event: 'Z0' (no type), closed from 30 m")
    assert note.endswith("'Z19' (no type), closed from 49 m up; and 4 more.")


def test_no_depot_or_uav_moves_into_a_zone_that_was_left_out():
    scenario = scenario_with("dropped_zone.geojson")
    world, (_, zones) = build_world(scenario), site_and_zones(scenario)
    (depot,) = world.scenario.fleet.depots
    hover_m = world.airspace.nearest_allowed(np.array([[100.0, 100, 50]]))
    places = shapely.MultiPoint([(depot.x_m, depot.y_m), hover_m[0, :2]])
    assert len(zones) == 2 and not any(zone.closed.intersects(places) for zone in zones)


def test_nor_does_a_route_round_a_long_zone(tmp_path):
    wall, plug = box(290, -15_000, 20, 40_000), box(0, -16_000, 600, 1100)
    path = write_geojson(tmp_path / "z.json", [feature([wall]), feature([plug])])
    world = build_world(standing(tmp_path, [(0, 0)], zones=[{"path": path, "unit": "m"}]))
    assert len(world.zones) == 2


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("zone_keys_in_properties.geojson", 1),
        ("facility_grid.geojson", 2),
        ("wide_zones.geojson", 2),
        ("zone_wide.json", 1),
        ("zones.kml", 1),
        ("ed269.json", 2),
    ],
)
def test_inspect_counts_them(name, count):
    facts = site_facts(CASES / name, TrackOptions())
    assert (facts["kind"], facts["zones"]) == ("zones", count)
