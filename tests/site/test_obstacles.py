"""What closes the air, what blocks radio, and where people can stand."""

import gzip

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import uavsim
from tests.formats.sites.maps import (
    CASES,
    as_pbf,
    box,
    feature,
    osm_xml,
    read_site,
    write_geojson,
)
from uavsim.errors import InputError
from uavsim.geometry.projection import MapFrame
from uavsim.radio.stations import STATION, lift_onto_roofs
from uavsim.site.build import within
from uavsim.site.ground import Ground
from uavsim.site.settings import SiteSettings
from uavsim.site.site import LAYERS
from uavsim.site.skyline import OUTDOORS, homes_at, skyline_of
from uavsim.site.stored import site_geojson
from uavsim.world.site import load_site

YES, PART = {"building": "yes"}, {"building:part": "yes"}
MIXED = [
    (box(0, 0, 60, 60), YES | {"height": "20", "name": "Hall"}),
    (box(10, 10, 10, 10), PART | {"height": "70"}),
    (box(100, 0, 20, 20), {"man_made": "chimney"}),
    (box(140, 0, 20, 20), YES),
    (box(180, 0, 20, 20), YES | {"min_height": "5", "height": "9"}),
    ([[0, 100], [200, 100]], {"power": "line"}),
    ([[0, 40], [60, 40]], {"highway": "footway", "covered": "yes"}),
    (box(0, 150, 200, 50), {"natural": "water"}),
    ([[50, 149], [50, 180]], {"man_made": "pier"}),
    (box(0, -200, 150, 150), {"building": "stadium", "height": "30"}),
    (box(40, -160, 70, 70), {"leisure": "pitch"}),
]


def top_m(site, *places_m):
    """The tallest obstacle over each place."""
    return [
        site.height_m[shapely.contains_xy(site.buildings, *xy)].max(initial=0) for xy in places_m
    ]


def from_ways(folder, ways, **options):
    (path := folder / "a.osm").write_text(osm_xml(ways, **options))
    return read_site(path)


def from_features(folder, *features):
    return read_site(write_geojson(folder / "a.json", list(features)), "m")


def reaches(site, goal_m, from_m):
    return (
        Ground(site).nearest_m(np.array([goal_m], float), np.array([from_m], float)) == goal_m
    ).all()


@pytest.mark.parametrize(
    ("own", "left", "right", "expected_m"),
    [
        ("100", "20", "100", [20, 100]),
        ("100", "20", None, [20, 100]),  # the building's height holds where it has no part
        ("100", "20", "", [20, 100]),  # or one with no height
        ("100", "20", "60", [20, 100]),  # some part must be as tall as the building
        ("13", "62", None, [62, 13]),
        ("", "62", None, [62, 62]),  # in doubt, the rest is as tall as its tallest part
        ("", "4", None, [4, 12]),  # and no lower than the default
    ],
)
def test_a_building_is_as_tall_as_each_of_its_parts(own, left, right, expected_m, tmp_path):
    ways = [
        (box(0, 0, 80, 40), YES | {"height": own}),
        (box(0, 0, 40, 40), PART | {"height": left}),
    ]
    ways += [] if right is None else [(box(40, 0, 40, 40), PART | {"height": right})]
    site, _ = from_ways(tmp_path, ways)
    assert top_m(site, (20, 20), (60, 20)) == expected_m
    assert not site.structure.any()


_BOXES = st.tuples(*[st.integers(0, 5)] * 2, *[st.integers(1, 4)] * 2, st.integers(3, 150))


@settings(max_examples=60)
@given(st.lists(_BOXES, min_size=1, max_size=3), st.lists(_BOXES, max_size=5))
def test_no_part_and_no_buildings_highest_point_is_lost(tmp_path, buildings, parts):
    def features(rows, tags):
        return [feature([box(*(10 * n for n in row[:4]))], height=row[4], **tags) for row in rows]

    site, _ = from_features(tmp_path, *features(buildings, YES), *features(parts, PART))
    for rows, over in ((parts, min), (buildings, max)):
        for x, y, wide, deep, height_m in rows:
            places_m = 10 * (np.mgrid[x : x + wide, y : y + deep].reshape(2, -1).T + 0.5)
            assert min(top_m(site, *places_m)) > 0
            assert over(top_m(site, *places_m)) >= height_m


def test_a_uav_keeps_above_a_tall_part_and_a_rerun_is_the_same(tmp_path):
    crowd = {"kind": "hotspots", "people": 50, "width_m": 80, "height_m": 80, "spread_m": 8}
    settings = {
        "duration_s": 60,
        "origin": {"lat": 50.0, "lon": 10.0},
        "site": {"path": CASES / "part_taller.osm"},
        "crowds": [crowd | {"spots_m": [[40, 40]], "uniform_share": 0}],
        "ground_stations": [{"x_m": -150, "y_m": 40}],
        "controller": {"uavs": 1},
        "fleet": {"size": 2},
    }
    result = uavsim.simulate(uavsim.Scenario(**settings))
    result.save(tmp_path / "out")
    site, _ = read_site(CASES / "part_taller.osm", origin=(50, 10))
    (part,) = site.buildings[site.height_m == 62]
    uavs = result.uavs
    apart_m = shapely.distance(part, shapely.points(uavs.x_m, uavs.y_m))
    assert apart_m.min() < 30
    assert ((apart_m > 9) | (uavs.altitude_m >= 72 - 1e-6)).all()
    assert uavsim.simulate(tmp_path / "out" / "scenario.toml").uavs.equals(uavs)


@pytest.mark.parametrize("packed", [False, True])
def test_towers_masts_and_power_lines(packed, tmp_path):
    path = CASES / "towers.osm"
    site, notes = read_site(as_pbf(path, tmp_path / "a.osm.pbf") if packed else path)
    tower, chimney, mast, line = (0, 0), (95, 5), (50, -50), (-100, 50)
    assert top_m(site, tower, chimney, mast, line) == [150, 110, 200, 60]
    assert "no height for 1 of the towers, masts, power lines" in notes
    assert sorted(site.height_m[site.solid]) == [5, 110, 150]
    passable = [reaches(site, place, (0, -250)) for place in (tower, chimney, mast, line)]
    assert passable == [False, False, True, True]


def test_what_else_is_an_obstacle(tmp_path):
    site, _ = from_features(
        tmp_path,
        feature([box(0, 0)], height=50, **YES),
        feature([10, 5], "Point", man_made="antenna", location="roof", height=8),
        feature([100, 0], "Point", historic="monument", height=45),
        feature([200, 0], "Point", natural="tree", height=20),
        feature([300, 0], "Point", highway="street_lamp", height=8),
        feature([box(390, -5)], building="roof", height=30),
        feature([9000, 0], "Point", power="generator", height=180, **{"generator:source": "wind"}),
        feature(box(0, 500, 400, 400), "LineString", power="line"),
        feature([0, 500], "Point", power="tower", height=85),
    )
    assert top_m(site, (10, 5), (100, 0), (200, 0), (300, 0), (400, 0)) == [58, 45, 0, 0, 30]
    assert top_m(site, (9060, 0), (200, 500), (200, 700)) == [180, 85, 0]


def test_a_cable_that_leaves_the_extract_and_comes_back(tmp_path):
    line = [[x_m, 0] for x_m in range(0, 600, 100)]
    site, _ = from_ways(tmp_path, [(line, {"power": "line"})], missing=[(300, 0)])
    assert top_m(site, (50, 0), (450, 0)) == [60, 60]


def test_radio_takes_a_building_and_its_parts_as_one_and_ignores_a_cable(tmp_path):
    site, _ = from_ways(tmp_path, MIXED)
    x_m, y_m = np.array([(15, 15), (50, 50), (110, 10), (100, 100), (75, -125)], float).T.copy()
    part, hall, chimney, under_cable, pitch = homes_at(skyline_of(site), x_m, y_m)
    assert part == hall != chimney
    assert min(hall, chimney) >= 0
    assert under_cable == pitch == OUTDOORS


def test_a_cut_keeps_a_building_with_all_its_parts(tmp_path):
    site, _ = from_ways(tmp_path, MIXED)
    assert within(site, shapely.box(50, 50, 55, 55)).height_m.tolist() == [20, 70]


@pytest.mark.parametrize(
    ("name", "origin", "stage_m", "gate_m"),
    [
        ("open_stadium.osm", (50, 10), (110, 80), (110, -40)),
        *(
            (name, (48, 11), (0, 0), (0, -250))
            for name in ("stadium.osm", "pier.osm", "covered_water.osm", "raised_building.osm")
        ),
    ],
)
def test_people_reach_their_venue(name, origin, stage_m, gate_m):
    venue = {
        "kind": "venue",
        "people": 30,
        "queue_share": 1,
        "gate_people_per_s": 5,
        "stay_s": 100_000,
        "gates": [gate_m],
        "areas": [{"name": "stage", "x_m": stage_m[0], "y_m": stage_m[1], "spread_m": 10}],
        "programme": [{"time_s": 0, "draw": {"stage": 1}}],
    }
    scenario = {
        "duration_s": 600,
        "origin": dict(zip(("lat", "lon"), origin, strict=True)),
        "site": {"path": CASES / name},
        "crowds": [venue],
    }
    users = uavsim.users_at(uavsim.Scenario(**scenario), 590)
    assert len(users) == 30
    assert np.median(np.linalg.norm(users - stage_m, axis=1)) < 20


def test_a_pitch_has_one_way_in_and_its_stands_still_stop_people(tmp_path):
    annex = (box(0, -215, 150, 15), YES)
    site, notes = from_ways(tmp_path, [*MIXED[-2:], annex])
    assert reaches(site, (75, -125), (300, 0))
    assert not reaches(site, (10, -60), (300, 0))
    assert (len(site.passages), top_m(site, (75, -125))) == (1, [30])
    assert "in case there is a roof" in notes
    stands, _ = read_site(CASES / "four_stands.geojson", origin=None)
    middle_m = shapely.union_all(stands.buildings).centroid.coords[0]
    assert reaches(stands, middle_m, (-500, -500))


def test_what_leads_through_a_building_and_over_water(tmp_path):
    site, _ = from_ways(tmp_path, MIXED)
    places_m = [(30, 40), (190, 10), (50, 175), (30, 30), (60, 175)]
    assert [reaches(site, place, (80, 80)) for place in places_m] == [True] * 3 + [False] * 2
    below = ([[0, 40], [60, 40]], {"highway": "primary", "tunnel": "yes", "layer": "-1"})
    assert not reaches(from_ways(tmp_path, [MIXED[0], below])[0], (30, 40), (80, 80))


def test_people_pass_under_a_raised_part_only_if_the_ground_floor_is_drawn(tmp_path):
    outline, span = (box(0, 0, 80, 40), YES), box(40, 0, 40, 40)
    raised = (span, PART | {"min_height": "6", "height": "20"})
    wing = (box(0, 0, 40, 40), PART | {"height": "20"})
    site, _ = from_ways(tmp_path, [outline, raised, wing])
    assert [reaches(site, place, (0, -50)) for place in ((60, 20), (20, 20))] == [True, False]
    assert not reaches(from_ways(tmp_path, [outline, raised])[0], (60, 20), (0, -50))


def test_a_stored_copy_keeps_everything(tmp_path):
    site, _ = from_ways(tmp_path, MIXED)
    settings = SiteSettings(path=tmp_path / "copy.gz", unit="m")
    texts = list(site_geojson(site, settings))
    settings.path.write_bytes(gzip.compress("".join(texts).encode()))
    copy = load_site(settings, MapFrame(), [])
    for layer in LAYERS:
        assert shapely.to_wkb(getattr(copy, layer)).tolist() == [
            s.wkb for s in getattr(site, layer)
        ]
    for column in ("height_m", "has_height", "traits"):
        assert getattr(copy, column).tolist() == getattr(site, column).tolist()
    settings.path.write_text("".join(texts[:2] + texts[3:]))
    with pytest.raises(InputError, match="added or removed"):
        load_site(settings, MapFrame(), [])


def test_an_earlier_releases_copy_is_taken_as_it_stands(tmp_path):
    """It has no traits, and a height of 0 for a building that takes the default."""
    edge = shapely.box(-50, -50, 500, 500)
    features = [feature([box(x_m, 0)], height=m, **YES) for x_m, m in ((0, 13.0), (30, 0.0))]
    about = {"edge": edge.wkb_hex, "level_m": 3.0, "credit": ""}
    path = write_geojson(tmp_path / "a.json", features, uavsim=about)
    site = load_site(SiteSettings(path=path, unit="m", default_height_m=7), MapFrame(), [])
    assert (site.height_m.tolist(), site.edge, site.solid.all()) == ([13, 7], edge, True)
    with pytest.raises(InputError, match="settled with no height_key"):
        load_site(SiteSettings(path=path, unit="m", height_key="h"), MapFrame(), [])


def test_a_mast_is_lifted_onto_a_roof_but_not_onto_a_cable(tmp_path):
    features = [
        feature([box(0, 0)], height=50, **YES),
        feature([[100, -50], [100, 50]], "LineString", power="line", height=80),
    ]
    masts = np.zeros(2, STATION)
    masts["x_m"], masts["y_m"], masts["altitude_m"] = [10, 100], 5, 25
    lift_onto_roofs(masts, from_features(tmp_path, *features)[0])
    on_roof_m, under_cable_m = masts["altitude_m"]
    assert on_roof_m > 50 and under_cable_m == 25
