"""A site and zones, from a scenario's keys to its world and its result folder."""

import json
import subprocess
import sys

import numpy as np
import pytest
import shapely

import uavsim
from tests.formats.sites.maps import LAT, LON, box, degrees, feature, town, write_geojson
from tests.helpers import write_tracks
from uavsim.cli.main import main
from uavsim.errors import InputError
from uavsim.scenario import files
from uavsim.scenario.overrides import plain
from uavsim.study.inputs import Parcels
from uavsim.world.build import build_world, site_and_zones

IN_DEGREES = {"origin": {"lat": LAT, "lon": LON}}


def place(x_m, y_m):
    return dict(zip(("lon", "lat"), degrees([x_m, y_m]), strict=True))


def venue(gate, area):
    areas = [{"name": "a", "spread_m": 5, **area}]
    crowd = {"kind": "venue", "people": 40, "gates": [gate], "areas": areas, "queue_share": 1}
    return [crowd | {"programme": [{"time_s": 0, "draw": {"a": 1}}], "queue_spread_m": 5}]


def scenario(**keys):
    crowds = venue([0, -20], {"x_m": -20, "y_m": 30})
    usual = {"duration_s": 20, "crowds": crowds, "controller": {"placer": "none"}}
    return uavsim.load_scenario(uavsim.Scenario(), usual | keys)


def in_metres(folder, *boxes, **keys):
    path = write_geojson(folder / "map.geojson", [feature([one]) for one in boxes])
    return {"path": path, "unit": "m", **keys}


def test_a_site_fixes_the_origin_and_a_venue_stands_on_it_in_degrees(tmp_path):
    path = write_geojson(tmp_path / "map", [feature([degrees(box(0, 0))], height=9)])
    crowds = venue(place(-300, -100), place(-200, -400))
    world = build_world(scenario(site={"path": path}, crowds=crowds, duration_s=900))
    assert (world.scenario.origin.lat, world.scenario.origin.lon, world.notes) == (LAT, LON, ())
    for time_s, middle_m in ((0, (-300, -100)), (600, (-200, -400))):
        assert np.median(world.population.at(time_s).xy_m, 0) == pytest.approx(middle_m, abs=4)


def test_tracks_in_metres_on_a_map_in_degrees_get_a_note(tmp_path):
    path = write_geojson(tmp_path / "map", [feature([degrees(box(0, 0))], height=9)])
    write_tracks(tmp_path / "t.csv", {"a": [(0, 5, 50), (60, 60, 50)]})
    crowds = [{"kind": "trace", "path": tmp_path / "t.csv"}]
    assert "set origin.lat" in build_world(scenario(site={"path": path}, crowds=crowds)).notes[-1]


def test_off_a_site_a_venue_in_metres_keeps_its_fence():
    with pytest.raises(InputError, match=r"crowds.0: a gate or an area is at \(-20, 30\), outside"):
        scenario()


def test_only_what_is_near_the_people_the_course_or_an_event_is_kept(tmp_path):
    site = in_metres(tmp_path, box(50, 50), box(1900, 0), box(9000, 500), box(0, 9000))

    def kept(**keys):
        return [one.bounds[0] for one in build_world(scenario(site=site, **keys)).site.buildings]

    assert kept() == [50, 1900]
    assert kept(course=[[0, 0], [20_000, 0]]) == [50, 1900, 9000]
    arrival = {"kind": "arrive", "time_s": 5, "people": 5, "at": [0, 8000], "to": [0, 7900]}
    assert kept(events=[arrival]) == [50, 1900, 0]
    site = in_metres(tmp_path, box(50, 50), box(1900, 0), box(2500, 0), box(0, 9000))
    assert kept(events=[arrival | {"at": [900, 0], "to": [0, 0]}]) == kept() == [50, 1900]
    assert len(site_and_zones(scenario(site=site))[0].buildings) == 4


def test_the_edge_leaves_out_strays_unless_bounds_say_otherwise(tmp_path):
    blocks = [box(x_m, y_m) for x_m in range(50, 550, 50) for y_m in range(50, 550, 50)]
    site = in_metres(tmp_path, *blocks, box(1500, 0), box(350_000, 0))
    whole = site_and_zones(scenario(site=site))[0]
    assert (whole.edge.bounds, len(whole.buildings)) == ((50, 50, 520, 510), 101)
    bounded = scenario(site=site | {"bounds": box(-100, -100, 300, 200)})
    assert build_world(bounded).site.edge.area == 60_000


def test_notes_tell_of_default_heights_and_of_a_map_that_is_elsewhere(tmp_path):
    (note,) = build_world(scenario(site=in_metres(tmp_path, box(50, 50), default_height_m=7))).notes
    assert "1 of 1 buildings" in note
    assert note.endswith("default_height_m = 7.")
    (note,) = build_world(scenario(site=in_metres(tmp_path, box(30_000, 0)))).notes
    assert "no buildings near the event: the nearest is 30.0 km away" in note
    assert "no buildings in this map" in build_world(scenario(site=in_metres(tmp_path))).notes[0]


def test_zones_inline_and_from_a_file(tmp_path):
    near, far = (feature([degrees(box(x_m, 500))], name=str(x_m)) for x_m in (300, 40_000))
    zones = [
        {"name": "Stage", "outline": box(100, 100)[:4], "margin_m": 30},
        {**place(0, 300), "radius_m": 50},
        {"path": write_geojson(tmp_path / "z.json", [near, far])},
    ]
    world = build_world(scenario(site=in_metres(tmp_path), zones=zones, **IN_DEGREES))
    stage, circle, _ = world.zones
    assert [zone.name for zone in world.zones] == ["Stage", "Zone 1", "300"]
    assert stage.area.area == 200
    assert 30 <= stage.closed.exterior.distance(stage.area) < 30.4
    assert circle.closed.centroid.coords[0] == pytest.approx((0, 300), abs=0.02)
    assert "Kept the 1 of 2 zones" in world.notes[0]


@pytest.mark.parametrize(
    ("zone", "words"),
    [
        ({"outline": [[0, 0], [9, 9], [9, 0], [0, 9]]}, "zones.0.outline: the outline crosses"),
        ({"outline": degrees(box(0, 0))}, "is in metres"),
        ({"x_m": 0, "y_m": 0}, "radius_m and one place go together"),
        ({"name": "a"}, "needs exactly one of: outline; path"),
    ],
)
def test_a_bad_zone_is_named(zone, words, tmp_path):
    with pytest.raises(InputError, match=words):
        build_world(scenario(site=in_metres(tmp_path), zones=[zone]))


def test_paths_are_relative_to_the_file_and_travel_with_a_sweep(tmp_path):
    town(tmp_path / "town.json")
    write_geojson(tmp_path / "zones.json", [feature([box(0, 0)])])
    (path := tmp_path / "s.toml").write_text('site.path="town.json"\n[[zones]]\npath="zones.json"')
    parcels = Parcels().take_from(plain(uavsim.load_scenario(path)))
    assert {parcel.name for parcel in parcels} == {"town.json", "zones.json"}


def test_a_copy_of_a_preset_finds_the_presets_map(tmp_path, monkeypatch):
    (presets := tmp_path / "presets").mkdir()
    town(presets / "town.geojson")
    (presets / "concert.toml").write_text('[site]\npath = "town.geojson"\nunit = "m"\n')
    monkeypatch.setattr(files, "_PRESET_FOLDER", presets)
    (tmp_path / "mine.toml").write_text(files.preset_text("concert"))
    for source in ("concert", tmp_path / "mine.toml"):
        assert len(build_world(uavsim.load_scenario(source)).site.buildings) == 2


def test_a_folder_gives_back_its_site_and_zones_when_their_files_are_gone(tmp_path):
    site = {"path": town(tmp_path / "town.json"), "unit": "m", "bounds": box(-300, -300, 601, 601)}
    circle = write_geojson(tmp_path / "z.json", [feature(degrees([0, 200]), "Point", radius_m=33)])
    zones = [{"outline": box(0, 300)}, {"path": circle, "margin_m": 7}]
    first = scenario(site=site, zones=zones, **IN_DEGREES)
    before, result = build_world(first), uavsim.simulate(first)
    result.save(tmp_path / "out")
    for path in (site["path"], circle):
        path.unlink()
    folder = (tmp_path / "out").rename(tmp_path / "moved")
    saved = uavsim.load_result(folder).scenario
    after = build_world(saved)
    for layer in ("buildings", "water", "parks", "streets", "bridges"):
        shapes = getattr(before.site, layer)
        assert len(shapes)
        assert shapely.equals_exact(shapes, getattr(after.site, layer)).all()
        assert before.site.names[layer].tolist() == after.site.names[layer].tolist()
    assert (after.site.height_m.tolist(), after.site.edge) == ([130, 12], before.site.edge)
    assert [zone.closed for zone in after.zones] == [zone.closed for zone in before.zones]
    assert uavsim.simulate(folder / "scenario.toml").timeseries.equals(result.timeseries)
    with pytest.raises(InputError, match="settled with level_m = 3"):
        build_world(uavsim.load_scenario(saved, {"site.level_m": 4}))


def test_inspect_tells_a_site_from_a_course(tmp_path, capsys):
    def inspect(path, *flags):
        with pytest.raises(SystemExit):
            main(["inspect", str(path), "--json", *flags])
        return json.loads(capsys.readouterr().out)

    facts = inspect(town(tmp_path / "town.json"), "--set", "unit=m")
    assert (facts["kind"], facts["buildings"], facts["with_height"]) == ("site", 2, 1)
    drawn = [feature([degrees(box(0, 0))]), feature(degrees(box(0, 0)), "LineString")]
    assert inspect(write_geojson(tmp_path / "a.json", drawn))["kind"] == "course"
    assert inspect(write_geojson(tmp_path / "a.json", drawn[:1]))["kind"] == "site"


def test_without_a_site_the_map_libraries_are_not_loaded():
    code = (
        "import sys, uavsim, uavsim.report.redraw, uavsim.cli.inspect\n"
        "uavsim.users_at('paper')\n"
        "assert not {'shapely', 'osmium'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
