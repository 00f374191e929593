"""From a map to a scenario: its named places, and `init --site`."""

import json

import numpy as np
import osmium
import pytest
import shapely
from pyproj import Proj

import uavsim
from tests.formats.sites.maps import feature, write_geojson
from uavsim.cli.main import main

PROJECTION = Proj(proj="tmerc", lat_0=50, lon_0=8, ellps="WGS84")
GREEN, HALL = shapely.box(0, 0, 200, 60), shapely.box(400, 400, 460, 460)
THINGS = [
    (GREEN, {"leisure": "stadium", "name": 'Städtisches "Oval"', "name:en": "Town Oval"}),
    (HALL, {"building": "yes", "name": "Hall"}),
    (shapely.box(-600, -600, -580, -580), {"building": "yes", "name": "Hall"}),
    (shapely.box(-600, 700, -580, 720), {"building": "yes"}),
    (shapely.box(800, -600, 820, -580), {"building": "yes"}),
    (shapely.box(800, 700, 820, 720), {"building": "yes"}),
    (shapely.box(0, 70, 200, 130), {"natural": "water"}),
    (shapely.LineString([(-300, -200), (0, -200)]), {"highway": "primary", "name": "High St"}),
    (shapely.LineString([(0, -200), (300, -200)]), {"highway": "primary", "name": "High St"}),
    (shapely.Point(-200, 300), {"amenity": "fountain", "name": "Fountain"}),
    (shapely.Point(100, -5), {"highway": "bus_stop", "name": 'Städtisches "Oval"'}),
]


def write_map(path):
    if path.suffix == ".geojson":
        features = [
            {"type": "Feature", "properties": tags, "geometry": shapely.geometry.mapping(shape)}
            for shape, tags in THINGS
        ]
        path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        return path
    nodes, ways = [], []
    for shape, tags in THINGS:
        corners = list(map(tuple, shapely.get_coordinates(shape)))
        ids = {xy_m: len(nodes) + 1 + row for row, xy_m in enumerate(dict.fromkeys(corners))}
        own = tags if len(corners) == 1 else {}
        nodes += [(number, PROJECTION(*xy_m, inverse=True), own) for xy_m, number in ids.items()]
        ways += [([ids[xy_m] for xy_m in corners], tags)] if len(corners) > 1 else []
    with osmium.SimpleWriter(path) as writer:
        for number, location, tags in nodes:
            writer.add_node(osmium.osm.mutable.Node(id=number, location=location, tags=tags))
        for number, (refs, tags) in enumerate(ways, 1):
            writer.add_way(osmium.osm.mutable.Way(id=number, nodes=refs, tags=tags))
    return path


@pytest.fixture
def say(capsys):
    def command(*words):
        with pytest.raises(SystemExit) as stopped:
            main(list(map(str, words)))
        out, err = capsys.readouterr()
        return err if stopped.value.code else out

    return command


def on_our_map(scenario, xy_m):
    own = Proj(proj="tmerc", lat_0=scenario.origin.lat, lon_0=scenario.origin.lon, ellps="WGS84")
    return shapely.points(*PROJECTION(*own(*np.transpose(xy_m), inverse=True)))


@pytest.mark.parametrize("file", ["town.osm", "town.osm.pbf", "town.geojson"])
def test_places_of_any_kind_are_listed_once(file, say, tmp_path):
    unit = ["--set", "unit=m"] if "json" in file else []
    found = json.loads(say("inspect", write_map(tmp_path / file), "--names", "--json", *unit))
    assert [(one["name"], one["kind"]) for one in found] == [
        ("Fountain", "amenity=fountain"),
        ("Hall", "building=yes"),
        ("Hall", "building=yes"),
        ("High St", "highway=primary"),
        ('Städtisches "Oval"', "leisure=stadium"),
    ]
    assert [one["area_m2"] for one in found] == pytest.approx([0, 3600, 400, 0, 12_000], rel=0.002)
    first = found[0]
    xy_m = (first["x_m"], first["y_m"]) if unit else PROJECTION(first["lon"], first["lat"])
    assert xy_m == pytest.approx((-200, 300), abs=0.2)


@pytest.mark.parametrize(
    ("at", "near", "within_m"),
    [
        ("stadtisches oval", GREEN, 0),
        ("Town Oval", GREEN, 0),
        ("Hall", HALL, 45),
        ("High St", shapely.LineString([(-300, -200), (300, -200)]), 25),
        ("Fountain", shapely.Point(-200, 300), 45),
        ("50.0, 7.995", shapely.Point(-358.5, 0), 45),
    ],
)
def test_the_audience_stands_on_the_place(at, near, within_m, say, tmp_path):
    text = say("init", "--site", write_map(tmp_path / "town.osm"), "--at", at, "--people", 2000)
    (path := tmp_path / "elsewhere" / "event.toml").parent.mkdir()
    path.write_text(text, encoding="ascii")
    scenario = uavsim.load_scenario(path)
    people = on_our_map(scenario, uavsim.users_at(scenario, 4000))
    assert (scenario.profile, len(people)) == ("field", 700)
    assert shapely.dwithin(near, people, within_m).mean() > 0.8
    (crowd,), closed = scenario.crowds, shapely.union_all([shape for shape, _ in THINGS[1:7]])
    standing = [*crowd.gates, *scenario.ground_stations]
    places = [shapely.Point(PROJECTION(one.lon, one.lat)) for one in standing]
    assert not shapely.dwithin(closed.union(near), places[:3], 3).any()
    assert min(places[0].distance(other) for other in places[1:3]) > 60
    assert 300 < near.distance(places[3]) < 700
    assert "A GUESS" in text
    assert ("2 places have that name" in text) == ("nobody is indoors" in text) == (at == "Hall")


def test_a_map_in_metres_gives_a_scenario_in_metres_that_runs(say, tmp_path):
    words = ["--at", "Fountain", "--people", 50, "--set", "site.unit=m"]
    text = say("init", "--site", write_map(tmp_path / "town.geojson"), *words)
    (path := tmp_path / "event.toml").write_text(text)
    result = uavsim.simulate(uavsim.load_scenario(path, {"duration_s": 300}), "none")
    assert result.scenario.origin is None
    assert result.summary["peak_users"] > 0


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--at", "oval", "--people", 9], "The nearest names are 'Städtisches \"Oval\"', "),
        (["--at", "Fontaine", "--people", 9], "The nearest names are 'Fountain', "),
        (["--at", "8,50", "--people", 9], "check the order of LAT,LON"),
        (["--at", "95,8", "--people", 9], "lat"),
        (["--at", "Hall", "--people", 0], "--people takes a number from 1"),
        (["--at", "Hall", "--people", 9, "--set", "hieght_key=h"], "did you mean height_key?"),
        (["--at", "Hall"], "all of --site, --at and --people"),
        (["concert", "--at", "Hall", "--people", 9], "a preset alone"),
    ],
)
def test_a_bad_request_is_named(words, cause, say, tmp_path):
    assert cause in say("init", "--site", write_map(tmp_path / "town.osm"), *words)


def test_drake_stadium(say, shared, tmp_path):
    site = shared("data/sites/ucla.osm.gz")
    text = say("init", "--site", site, "--at", "Drake Stadium", "--people", 4000)
    (path := tmp_path / "drake.toml").write_text(text)
    ((area,),) = (crowd.areas for crowd in uavsim.load_scenario(path).crowds)
    assert (area.lat, area.lon) == pytest.approx((34.0721, -118.4485), abs=5e-4)


def test_a_named_place_with_a_broken_outline_is_counted_in_a_note(tmp_path, capsys):
    broken = feature([[[None, 45], [4.1, 45], [4.1, 45.1], [4, 45]]], name="Oval")
    path = write_geojson(tmp_path / "a.geojson", [broken, feature([4, 45], "Point", name="Well")])
    with pytest.raises(SystemExit):
        main(["inspect", str(path), "--names"])
    out, err = capsys.readouterr()
    assert "Well" in out
    assert "Skipped 1 named place with no usable outline." in err
