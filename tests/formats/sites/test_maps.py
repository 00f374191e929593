import gzip
import json
import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.formats.sites.maps import (
    as_pbf,
    box,
    degrees,
    feature,
    osm_xml,
    read_site,
    write_geojson,
)
from uavsim import limits
from uavsim.errors import InputError
from uavsim.formats.sites import sizes
from uavsim.formats.sites.read import read_map
from uavsim.geometry.projection import MapFrame
from uavsim.site.facts import map_facts

YES = {"building": "yes"}
WAYS = [
    (box(0, 0), YES | {"height": "228.6m", "building:levels": "2"}),
    (box(30, 0), YES | {"building:levels": "2"}),
    (box(32, 2, 5, 5), {"building:part": "yes", "height": "40"}),
    (box(40, 2, 5, 5), {"building:part": "yes", "height": "25"}),
    (box(60, 0), YES | {"height": "0", "building:levels": "2.5"}),
    (box(90, 0), YES | {"name": "Café"}),
    (box(120, 0), {"building": "roof"}),
    (box(150, 0), YES | {"location": "underground"}),
    (box(180, 0), {"amenity": "parking", "height": "9"}),
    (box(210, 0), YES),  # a node of this is missing
    ([[0, 50], [40, 50], [40, 90]], {}),
    ([[0, 50], [0, 90], [40, 90]], {}),
    (box(10, 60), {}),
    (box(100, 50), {"natural": "water"}),
    (box(130, 50), {"leisure": "park"}),
    ([[0, 30], [100, 30], [150, 30], [210, 0]], {"highway": "primary"}),
    ([[110, 40], [110, 70]], {"highway": "footway", "bridge": "yes"}),
    ([[0, 35], [100, 35]], {"highway": "primary", "tunnel": "yes"}),
]
RELATIONS = [({11: "outer", 12: "outer", 13: "inner"}, YES | {"height": "30"})]
XML = osm_xml(WAYS, RELATIONS, missing=[(210, 0)])


def read_metres(folder, *features):
    return read_site(write_geojson(folder / "m.geojson", list(features)), "m")


@pytest.mark.parametrize("form", ["osm", "osm.gz", "pbf", "pbf.gz", "edited", "utf-16"])
def test_openstreetmap_in_each_form(form, tmp_path):
    text = osm_xml(WAYS, RELATIONS, [(210, 0)], sign=-1) if form == "edited" else XML
    path = tmp_path / "map.osm"
    path.write_text(text, "utf-16" if form == "utf-16" else "utf-8")
    if "pbf" in form:
        path = as_pbf(path, tmp_path / "map.osm.pbf")
    if "gz" in form:
        path.write_bytes(gzip.compress(path.read_bytes()))
    site, notes = read_site(path)
    # The second building is 6 m tall, with two taller parts.
    assert site.height_m.tolist() == [228.6, 6, 40, 25, 7.5, 12, 30]
    assert site.has_height.tolist() == [True] * 5 + [False, True]
    areas_m2 = [200, 200, 25, 25, 200, 200, 1400]
    assert shapely.area(site.buildings) == pytest.approx(areas_m2, rel=0.003)
    assert site.buildings[1].bounds == pytest.approx((30, 0, 50, 10), abs=0.02)
    assert (len(site.water), len(site.parks), site.names["buildings"][5]) == (1, 1, "Café")
    assert shapely.length(site.streets) == pytest.approx([150, 30], abs=0.02)
    assert shapely.length(site.bridges) == pytest.approx([30], abs=0.02)
    assert notes.startswith("Skipped 1 building whose outline has a gap")
    assert "OpenStreetMap" in site.credit


def test_overpass_geometry_and_an_editors_deletions(tmp_path):
    ring = "".join(f'<nd lon="{lon}" lat="{lat}"/>' for lon, lat in degrees(box(0, 0)))
    tag = '<tag k="building" v="yes"/>'
    (path := tmp_path / "a").write_text(
        f'<osm><way id="1">{ring}{tag}</way><way id="2" action="delete">{ring}{tag}</way>'
        f'<relation id="1"><member type="way" ref="9" role="outer">{ring}</member>{tag}'
        '<tag k="type" v="multipolygon"/></relation></osm>'
    )
    assert shapely.area(read_site(path)[0].buildings) == pytest.approx([200, 200], rel=0.003)


@pytest.mark.parametrize(
    ("text", "height_m"),
    {
        "133.5 m": 133.5,
        "12,5": 12.5,
        "100 ft": 30.48,
        "12'6\"": 3.81,
        "3;5": 5,
        "7-7": 7,
        "10 Metres": 10,
        **dict.fromkeys(["tall", "-5", "inf", "5000", "3 storeys"], math.nan),
    }.items(),
)
def test_heights(text, height_m):
    assert sizes.stated_height_m({"height": text}) == pytest.approx(height_m, nan_ok=True)


def test_overture_and_drawn_polygons_need_no_building_tag(tmp_path):
    site, _ = read_metres(
        tmp_path,
        feature([box(0, 0)], has_parts=False, num_floors=4, names={"primary": "Hall"}),
        feature([box(30, 0)], is_underground=True, height=5),
        feature([box(60, 0)], HEIGHT="20", building=None),
        feature([[box(90, 0)], [box(120, 0)]], "MultiPolygon"),
        feature([box(150, 0)], amenity="parking"),
    )
    assert site.height_m.tolist() == [12, 20, 12, 12]
    assert site.has_height.tolist() == [True, True, False, False]
    assert (site.names["buildings"][0], site.credit) == ("Hall", "")


def test_among_tagged_buildings_a_bare_polygon_is_not_one(tmp_path):
    site, notes = read_metres(tmp_path, feature([box(0, 0)], **YES), feature([box(0, 0, 900, 900)]))
    assert len(site.buildings) == 1
    assert "Skipped 1 polygon" in notes


def test_broken_outlines_are_mended_or_skipped_with_a_note(tmp_path):
    site, notes = read_metres(
        tmp_path,
        feature([[[0, 0], [20, 20], [20, 0], [0, 20], [0, 0]]]),
        feature([box(30, 0)[:-1]]),
        feature([[[60, 0], [70, 0], [60, 0]]]),
        feature([]),
    )
    assert shapely.area(site.buildings).tolist() == [100, 100, 200]
    assert all(words in notes for words in ("Mended 1 outline", "Closed", "Skipped 2 buildings"))


def test_an_island_in_a_lake_and_a_pond_on_it(tmp_path):
    lake = [[box(0, 0, 100, 100), box(20, 20, 60, 60)], [box(40, 40, 10, 10)]]
    site, _ = read_metres(tmp_path, feature(lake, "MultiPolygon", natural="water"))
    assert sorted(shapely.area(site.water)) == [100, 6400]


@pytest.mark.parametrize("cut_lake", [False, True])
def test_the_empty_side_of_a_shore_is_water(cut_lake, tmp_path):
    ways = [(box(x_m, y_m), YES) for x_m in range(0, 300, 50) for y_m in range(0, 300, 50)]
    ways.append(
        ([[320, -50], [340, 100], [320, 350]], {} if cut_lake else {"natural": "coastline"})
    )
    lake = [({len(ways): "outer", 999: "outer"}, {"natural": "water"})]
    (path := tmp_path / "a.osm").write_text(osm_xml(ways, lake if cut_lake else []))
    (water,) = read_site(path)[0].water
    assert shapely.contains_xy(water, [400, 300], 100).tolist() == [True, False]


def test_a_projected_layer_names_its_system(tmp_path):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
    path = write_geojson(tmp_path / "a", [feature([box(500_000, 5_316_300)])], crs=crs)
    frame = MapFrame()
    assert read_map(path, frame).shapes[0].area == pytest.approx(200 / 0.9996**2, rel=1e-4)
    assert frame.origin == pytest.approx((48, 9), abs=1e-3)


@pytest.mark.parametrize(
    ("content", "unit", "words"),
    [
        (XML[:900], None, "cut short"),
        (json.dumps(feature([box(0, 0)]))[:60], "m", "cut short"),
        ("<osm><remark>runtime error: Query timed out</remark></osm>", None, "smaller area"),
        (json.dumps(feature([box(0, 0)])), None, 'set unit = "m"'),
        (json.dumps(feature([degrees(box(0, 0))])), "m", "look like degrees"),
        (json.dumps(feature([[1, 2]])), "m", "each position|is missing"),
        ('{"elements": [], "remark": "runtime error"}', None, "smaller area"),
        ("x,y\n1,2\n", None, "not a map"),
        (XML, "m", "always in degrees"),
    ],
    ids=range(9),
)
def test_faults_are_named(content, unit, words, tmp_path):
    (path := tmp_path / "bad").write_text(content, "utf-8")
    with pytest.raises(InputError, match=f"bad.*({words})"):
        read_site(path, unit)


def test_a_cut_pbf(tmp_path):
    (xml := tmp_path / "a.osm").write_text(XML, "utf-8")
    path = as_pbf(xml, tmp_path / "a.osm.pbf")
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(InputError, match="PBF is damaged or cut short"):
        read_site(path)


def test_too_many_buildings_are_refused_before_parsing(tmp_path, monkeypatch):
    (xml := tmp_path / "a.osm").write_text(XML, "utf-8")
    pbf = as_pbf(xml, tmp_path / "a.osm.pbf")
    geojson = write_geojson(tmp_path / "a.json", [feature([degrees(box(0, 0))])] * 4)
    for text in (xml, geojson):  # a parser would stop at the cut end
        text.write_bytes(text.read_bytes()[:-20])
    monkeypatch.setattr(limits, "MAX_BUILDINGS", 3)
    for path in (xml, pbf, geojson):
        with pytest.raises(InputError, match="limit of 3 buildings"):
            read_site(path)


_POSITIONS = st.lists(st.lists(st.integers(0, 4), min_size=2, max_size=2), max_size=7)
_TAGS = st.sampled_from([{}, YES, {"natural": "water"}, {"highway": "a"}, {"waterway": "river"}])
_FEATURES = st.builds(
    lambda paths, kind, tags: feature(paths, kind, **tags),
    st.lists(_POSITIONS, max_size=3),
    st.sampled_from(["Polygon", "MultiLineString"]),
    _TAGS,
)


@settings(max_examples=150)
@given(st.lists(_FEATURES, max_size=5))
def test_any_scribble_gives_valid_shapes(tmp_path, features):
    site, _ = read_metres(tmp_path, *features)
    polygons = np.concatenate([site.buildings, site.water])
    assert all(one.is_valid and one.geom_type == "Polygon" and one.area for one in polygons)
    assert site.edge.geom_type == "Polygon"


@pytest.mark.parametrize(
    ("name", "buildings", "with_height"),
    [
        ("chicago_loop.osm.pbf", 1311, 788),
        ("boston_back_bay.osm.pbf", 4003, 629),
        ("ucla.osm.gz", 142, 126),
        ("jungfernstieg_overpass_obstacles.geojson", 218, 87),
        ("boston_overture_buildings.geojson", 918, 893),
    ],
)
def test_real_maps_give_their_counts(shared, name, buildings, with_height):
    site, facts = map_facts(shared(f"data/sites/{name}"), MapFrame(), None)
    counts = facts["buildings"], facts["with_height"]
    assert counts == pytest.approx((buildings, with_height), rel=0.02)
    assert site.edge.area < 15e6
    assert "OpenStreetMap" in site.credit
