"""The shapes in which other programs export a map."""

import json

import pytest
import shapely

from tests.formats.sites.maps import (
    CASES,
    as_pbf,
    box,
    degrees,
    feature,
    osm_xml,
    read_site,
    write_geojson,
)
from uavsim.errors import InputError
from uavsim.formats.reading import Reading
from uavsim.formats.sites.features import Features
from uavsim.formats.sites.geojson import take_feature
from uavsim.formats.sites.read import map_of
from uavsim.geometry.projection import MapFrame
from uavsim.site.facts import map_facts

YES = {"building": "yes"}


def facts_of(path, unit=None):
    found = map_facts(path, MapFrame(), unit)
    return found and found[1]


@pytest.mark.parametrize(
    ("name", "buildings", "heights_m"),
    [
        ("part_taller.osm", 1, [13, 62]),
        ("part_height_beats_levels.osm", 1, [8, 90]),
        ("roof_height.osm", 1, [46]),
        ("tower_no_building.osm", 1, [9, 90]),
        ("towers.osm", 1, [5, 60, 110, 150, 200]),
        ("line_and_area.geojson", 1, [18]),
        ("building_id.geojson", 2, [30, 45]),
        ("other_tags.geojson", 2, [24, 55]),
        ("named_point.geojson", 2, [12, 12]),
        ("four_stands.geojson", 4, [25] * 4),
        ("overture_mixed.geojson", 1, [9]),
        ("negative_ids.osm.pbf", 2, None),
        ("locations_on_ways.osm.pbf", 1, None),
        ("history.osm", 0, []),
        ("footprints.geojsonl", 3, [8, 12, 21.5]),
        ("overpass_geom.json", 1, [25]),
    ],
)
def test_each_export_gives_its_buildings(name, buildings, heights_m):
    site, facts = map_facts(CASES / name, MapFrame(), None)
    assert (facts["kind"], facts["buildings"]) == ("site", buildings)
    assert heights_m is None or sorted(site.height_m) == heights_m


def test_overtures_classes_are_read_as_tags(tmp_path):
    facts = facts_of(CASES / "overture_mixed.geojson")
    assert (facts["parks"], facts["bridges"]) == (1, 1)
    features = [
        feature([box(0, 0)], fclass="building"),
        feature([box(30, 0)], fclass="water"),
        feature([box(60, 0)], fclass="retail"),
        feature([box(90, 0)], version=0, subtype="education", **{"class": "school"}),
        feature([0, 90], "Point", version=0, subtype="power", **{"class": "power_tower"}),
        feature([[0, 50], [90, 50]], "LineString", fclass="primary", oneway="B", bridge="F"),
    ]
    facts = facts_of(write_geojson(tmp_path / "a.json", features), "m")
    counts = [facts[key] for key in ("buildings", "water", "other_obstacles", "streets", "bridges")]
    assert counts == [1, 1, 1, 1, 0]


@pytest.mark.parametrize(
    ("properties", "height_m"),
    [
        ({"other_tags": '"note"=>"a \\"b\\"","height"=>"100 ft"', "height": None}, 30.48),
        ({"all_tags": json.dumps({"building:levels": "4", "roof:levels": "1"})}, 15),
        ({"building_levels": 2, "roof_height": 5}, 11),
        ({"height": 20, "roof:height": 5}, 20),
        ({"height": 6, "roof:height": 40}, 46),
        ({"roof:height": 40}, 43),
        ({"min_height": 20, "height": 5}, 25),
        ({"min_height": 146, "height": 146}, 146),
    ],
)
def test_heights_from_packed_tags_and_roofs(properties, height_m, tmp_path):
    path = write_geojson(tmp_path / "a.json", [feature([box(0, 0)], **YES, **properties)])
    assert read_site(path, "m")[0].height_m == pytest.approx([height_m])


def test_levels_that_cannot_fit_in_the_height_get_a_note(tmp_path):
    path = write_geojson(tmp_path / "a.json", [feature([box(0, 0)], height=8, levels=30)])
    site, notes = read_site(path, "m")
    assert site.height_m.tolist() == [8] and "Ignored a height or levels" in notes


def test_rings_that_touch_at_corners_leave_their_middle_open(tmp_path):
    ways = [(box(x_m, y_m, 30, 30), {}) for x_m, y_m in [(30, 0), (0, 30), (60, 30), (30, 60)]]
    (path := tmp_path / "a.osm").write_text(
        osm_xml(ways, [(dict.fromkeys([1, 2, 3, 4], "outer"), YES)])
    )
    assert shapely.area(read_site(path)[0].buildings) == pytest.approx([900] * 4, rel=0.003)


@pytest.mark.parametrize("packed", [False, True])
def test_of_a_history_only_the_last_versions_count(packed, tmp_path):
    def node(number, version, xy_m, tags=""):
        lon, lat = degrees(xy_m)
        return f'<node id="{number}" version="{version}" lon="{lon}" lat="{lat}">{tags}</node>'

    def way(number, version, key):
        refs = "".join(f'<nd ref="{ref}"/>' for ref in (1, 2, 3, 1))
        return f'<way id="{number}" version="{version}">{refs}<tag k="{key}" v="yes"/></way>'

    (path := tmp_path / "a.osm").write_text(
        '<osm version="0.6">'
        + node(1, 1, (0, 0), '<tag k="man_made" v="mast"/>')
        + node(1, 2, (0, 0))
        + node(2, 1, (20, 0))
        + node(3, 1, (0, 10))
        + node(3, 2, (0, 40))
        + way(1, 1, "building")
        + way(1, 2, "building")
        + way(2, 1, "building")
        + way(2, 2, "demolished:building")
        + "</osm>"
    )
    site, _ = read_site(as_pbf(path, tmp_path / "a.osm.pbf") if packed else path)
    assert shapely.area(site.buildings) == pytest.approx([400], rel=0.003)


def test_overpass_json_with_nodes_and_with_a_relations_geometry(tmp_path):
    def geometry(xy_m):
        return [{"lon": lon, "lat": lat} for lon, lat in degrees(xy_m)]

    members = [
        {"type": "way", "ref": 7, "role": "outer", "geometry": geometry(box(50, 0, 30, 30))},
        {"type": "way", "ref": 8, "role": "inner", "geometry": geometry(box(60, 10, 10, 10))},
    ]
    elements = [
        {"type": "way", "id": 1, "nodes": [0, 1, 2, 3, 0], "tags": YES},
        {"type": "relation", "id": 1, "members": members, "tags": YES | {"type": "multipolygon"}},
        *({"type": "node", "id": n, **at} for n, at in enumerate(geometry(box(0, 0)[:4]))),
    ]
    (path := tmp_path / "a.json").write_text(json.dumps({"elements": elements}))
    assert shapely.area(read_site(path)[0].buildings) == pytest.approx([200, 800], rel=0.003)
    path.write_text(json.dumps({"elements": [{"type": "way", "id": 1, "geometry": [{}]}]}))
    with pytest.raises(InputError, match="way '1': this lacks"):
        read_site(path)


def test_a_text_sequence_and_a_record_that_is_cut(tmp_path):
    text = "".join(f"\x1e{json.dumps(feature([box(x_m, 0)]))}\r\n" for x_m in (0, 30))
    (path := tmp_path / "a").write_text(text)
    assert facts_of(path, "m")["buildings"] == 2
    path.write_text(text[:-20])
    with pytest.raises(InputError, match="line 2: this record is damaged"):
        read_site(path, "m")


def test_a_map_is_told_by_its_shapes_and_not_by_its_words(tmp_path):
    line = feature(degrees(box(0, 0)), "LineString", name="Polygon")
    bare = feature([degrees(box(0, 0))], name="West Point")
    assert facts_of(write_geojson(tmp_path / "a", [line])) is None
    assert facts_of(write_geojson(tmp_path / "a", [line, bare])) is None
    assert facts_of(write_geojson(tmp_path / "a", [bare]))["buildings"] == 1


def test_a_note_suggests_the_height_key_that_works():
    path = CASES / "other_height_key.geojson"
    site, notes = read_site(path, origin=None)
    assert site.height_m.tolist() == [12, 12]
    assert "'hauteur', 'nb_etages'" in notes and 'site.height_key = "hauteur"' in notes
    site, notes = read_site(path, origin=None, height_key="hauteur")
    assert (site.height_m.tolist(), notes) == ([30, 75], "")
    with pytest.raises(InputError, match="height_key = 'hoehe'; those with numbers are 'hauteur'"):
        read_site(path, origin=None, height_key="hoehe")


@pytest.mark.parametrize(
    ("properties", "key", "height_m"),
    [
        ({"BLDG_HT": "31,5"}, "BLDG_HT", 31.5),
        ({"Height (ft)": 100}, "Height (ft)", 30.48),
        ({"height": 10, "max_height": 60}, "max_height", 60),
        ({"other_tags": '"tower:height"=>"55"'}, "tower:height", 55),
    ],
)
def test_an_unread_height_is_named_and_can_be_read(properties, key, height_m, tmp_path):
    path = write_geojson(tmp_path / "a.json", [feature([box(0, 0)], **properties)])
    assert f"No height was taken from '{key.lower()}'" in read_site(path, "m")[1]
    assert read_site(path, "m", height_key=key)[0].height_m == pytest.approx([height_m])


def test_one_unread_height_among_thousands_is_named_and_a_lower_one_is_not(tmp_path):
    usual = [feature([box(30 * n, 0)], height=9, eaves_height=6, year=999) for n in range(2500)]
    path = write_geojson(tmp_path / "a.json", [*usual, feature([box(0, 50)], spire_height=80)])
    assert "taken from 'spire_height'." in read_site(path, "m")[1]


def test_xml_on_one_long_line_after_its_declaration(tmp_path):
    declaration, *lines = osm_xml([(box(30 * n, 0), YES) for n in range(1000)]).splitlines()
    (path := tmp_path / "a.osm").write_text(f"{declaration}\n{''.join(lines)}")
    assert path.stat().st_size > 256 * 1024
    assert facts_of(path)["buildings"] == 1000


def test_a_reader_of_another_format_needs_only_to_give_features(tmp_path):
    reading = Reading(tmp_path / "a.gpkg", frame=MapFrame())
    reading.format = "gpkg"
    features = Features(reading)
    for one in (feature([degrees(box(0, 0))]), feature(degrees(box(0, 0)), "LineString")):
        take_feature(features, {"BUILDING": "yes", "Height": 30}, one["geometry"])
    found = map_of(features)
    assert found.heights["top_m"].tolist() == [30]
    assert shapely.area(found.shapes) == pytest.approx([200], rel=0.003)


def test_a_hole_of_no_size_leaves_a_building_whole(tmp_path):
    path = write_geojson(tmp_path / "a.json", [feature([box(0, 0), [[5, 5]] * 5], **YES)])
    assert shapely.area(read_site(path, "m")[0].buildings).tolist() == [200]


def test_nothing_that_may_be_a_building_is_skipped_in_silence(tmp_path):
    features = [feature(box(0, 0)[:4], "LineString", **YES), feature([], "MultiSurface", **YES)]
    notes = read_site(write_geojson(tmp_path / "a.json", features), "m")[1]
    assert "not polygons, lines or points" in notes and "1 building whose outline" in notes
    (path := tmp_path / "a").write_text(
        osm_xml([(box(0, 0), YES | {"height": "50"})], missing=[(0, 0)])
    )
    assert "1 building whose outline has a gap" in read_site(path)[1]
    text = (CASES / "overpass_geom.json").read_text()
    path.write_text(text.replace('"way"', '"Way"'))
    assert read_site(path, origin=None)[0].height_m.tolist() == [25]
    path.write_text(text.replace('"way"', '"weg"'))
    assert "Skipped 1 element" in read_site(path, origin=None)[1]
