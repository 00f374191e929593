"""Reading zones: their rules from any publisher's properties, and their shapes."""

import math

import numpy as np
import pytest
import shapely
from pyproj import Proj, Transformer

from tests.formats.sites.maps import LAT, LON, box, degrees, feature, town, write_geojson
from uavsim.errors import InputError
from uavsim.formats.reading import Reading
from uavsim.formats.zones.detect import holds_zones
from uavsim.formats.zones.read import read_zones
from uavsim.geometry.polygons import grown
from uavsim.geometry.projection import MapFrame

SQUARE = [degrees(box(0, 0))]


def ed318(name, lower, kind="PROHIBITED", **layer):
    names = [{"text": "Nom", "lang": "fr-CH"}, {"text": name, "lang": "en-GB"}]
    zone = feature(SQUARE, name=names, type=kind)
    zone["geometry"]["layer"] = {"lower": lower, "lowerReference": "AGL", "uom": "m"} | layer
    return zone


def read(folder, *features, unit=None, origin=(LAT, LON), **members):
    path = write_geojson(folder / "zones.json", list(features), **members)
    return read_zones(path, MapFrame(origin), unit)


def floors_m(zones):
    return [rule.floor_m for rule in zones.rules]


def covers(area, lon, lat, origin=(LAT, LON)):
    on_map = Proj(proj="tmerc", lat_0=origin[0], lon_0=origin[1], ellps="WGS84")
    return area.covers(shapely.Point(on_map(lon, lat)))


def test_ed_318_zones_keep_their_floors(tmp_path):
    zones = read(
        tmp_path,
        ed318("low", 60),
        ed318("high", 150),
        ed318("feet", 300, uom="ft"),
        ed318("sea", 900, lowerReference="AMSL"),
        ed318("free", 0, "NO_RESTRICTION"),
    )
    assert [rule.name for rule in zones.rules] == ["low", "high", "feet", "sea"]
    assert (floors_m(zones), zones.format) == (pytest.approx([60, 150, 91.44, 0]), "ed-318")
    assert shapely.area(zones.areas) == pytest.approx([200] * 4, rel=0.003)
    assert len(zones.notes) == 2


def test_each_volume_of_a_zone_has_its_own_floor(tmp_path):
    volumes = [ed318("", lower)["geometry"] for lower in (50, 0)]
    collection = {"type": "GeometryCollection", "geometries": volumes}
    assert floors_m(read(tmp_path, ed318("two", 0) | {"geometry": collection})) == [50, 0]


@pytest.mark.parametrize(
    ("properties", "floor_m", "words"),
    [
        ({"floor_m": 45}, 45, None),
        ({"Floor (ft)": "400"}, 121.92, None),
        ({"floor_ft_agl": 100, "floor_m": 31}, 30.48, None),
        ({"min_altitude_m": "60,5"}, 60.5, None),
        ({"lower": "400ft AGL"}, 121.92, None),
        ({"lower": "150 m above ground"}, 150, None),
        ({"lower": 80, "uom": "m", "ref": "AGL"}, 80, None),
        ({"lower": "SFC"}, 0, None),
        ({"lowerLimit": 120, "uomDimensions": "M", "lowerVerticalReference": "AGL"}, 120, None),
        ({"lowerLimit": 100, "uomDimensi": "FT", "lowerVerti": "AGL"}, 30.48, None),
        ({"lower_limit": "50", "lower_limit_unit": "m", "lower_limit_alt_ref": "AGL"}, 50, None),
        ({"LOWER_VAL": 700, "LOWER_UOM": "FT", "LOWER_CODE": "SFC"}, 213.36, None),
        ({"lowerLimit": {"value": 70, "unit": "m", "reference": "GND"}}, 70, None),
        ({"layer": {"lower": 70, "uom": "m", "lowerReference": "AGL"}}, 70, None),
        ({"CEILING": 200, "UNIT": "Feet"}, 60.96, "flight is allowed"),
        ({"lower": "FL 65"}, 900, "flight level"),
        ({"LOWER_VAL": 180, "LOWER_UOM": "FL", "LOWER_CODE": "STD"}, 900, "flight level"),
        ({"floor_agl": 200}, 60.96, "in feet"),
        # Whatever is in doubt closes the air.
        ({"lower": "FL10"}, 0, "sea level"),
        ({"lower": "2500 ft MSL"}, 0, "sea level"),
        ({"floor_m_amsl": 900}, 0, "sea level"),
        ({"floor_m": 900, "altitude_reference": "WGS84"}, 0, "sea level"),
        ({"lower_m": 900, "lower_type": "AMSL"}, 0, "sea level"),
        ({"lowerLimit": {"value": 2500, "unit": 1, "referenceDatum": 1}}, 0, "may not be above"),
        ({"lower": "2500 ft"}, 0, "may not be above"),
        ({"floor_m": 900, "datum": "MSL"}, 0, "sea level"),
        ({"CEILING": 400, "UNIT": "Feet", "CEILING_REF": "MSL"}, 0, "above the top"),
        ({"floor": 200}, 0, "may not be above"),
        ({"lower": "90 AGL", "unit": "fathoms"}, 0, "unknown unit"),
        ({"lower": "1,500 ft"}, 0, "ground up"),
        ({"lower": "by NOTAM"}, 0, "could not be read"),
        ({"floor_m": True}, 0, "could not be read"),
        ({"ceiling": 400}, 0, "above the top given in 'ceiling'"),
        ({"ceiling": 400, "unit": "ft", "type": "PROHIBITED"}, 0, "above the top"),
        ({"base_elevation": 90}, 0, "not used: 'base_elevation'"),
        ({"description": "Only above 50 m AGL"}, 0, "not used: 'description'"),
        ({"permanent": "NO"}, 0, "closed at all times"),
        ({"applicability": [{"permanent": "YES"}], "colour": "red"}, 0, None),
    ],
)
def test_a_floor_in_the_properties(properties, floor_m, words, tmp_path):
    zones = read(tmp_path, feature(SQUARE, **properties))
    assert floors_m(zones) == pytest.approx([floor_m])
    assert words in " ".join(zones.notes) if words else not zones.notes


@pytest.mark.parametrize(
    ("properties", "types"),
    [
        ({"type": "COMMON", "restriction": "NO_RESTRICTION"}, []),
        ({"Restriction": "No restriction"}, []),
        ({"type": "COMMON", "restriction": "CONDITIONAL"}, ["CONDITIONAL"]),
        ({"type": "PROHIBITED", "restriction": "NO_RESTRICTION"}, ["PROHIBITED"]),
        ({"TYPE_CODE": "R", "authority": {"type": "NO_RESTRICTION"}}, ["R"]),
    ],
)
def test_only_a_plain_no_restriction_opens_a_zone(properties, types, tmp_path):
    zones = read(tmp_path, feature(SQUARE, **properties))
    assert [rule.restriction for rule in zones.rules] == types


def test_a_circle_is_never_cut_into(tmp_path):
    circle = feature([LON, LAT], "Point")
    circle["geometry"]["extent"] = {"subType": "Circle", "radius": 500}
    collection = {"type": "GeometryCollection", "geometries": [circle["geometry"]]}
    radii = [{"radius_m": 500}, {"Radius": "0.5 km"}, {"radius": 1640.42, "radius_unit": "FT"}]
    drawn = [feature([LON, LAT], "Point", **radius) for radius in radii]
    areas = read(tmp_path, circle | {"geometry": collection}, *drawn).areas
    assert len(areas) == 4
    for area in areas:
        assert area.exterior.distance(shapely.Point(0, 0)) >= 500
        assert area.area < math.pi * 506**2


def test_lines_that_close_are_zones_and_the_rest_are_counted(tmp_path):
    ring = box(0, 0)
    zones = read(
        tmp_path,
        feature(ring, "LineString"),
        feature([ring[:3], ring[2:]], "MultiLineString"),
        feature([*ring[:4], [0, 1]], "LineString"),
        feature(ring[:3], "LineString"),
        feature(ring) | {"geometry": None},
        unit="m",
    )
    assert shapely.area(zones.areas).tolist() == [200] * 3
    assert "Skipped 2 shapes with neither a closed outline nor a radius." in zones.notes


def test_a_wide_outline_that_crosses_itself_keeps_both_halves(tmp_path):
    (area,) = read(tmp_path, feature([[[10, 47], [12, 49], [12, 47], [10, 49], [10, 47]]])).areas
    assert covers(area, 10.2, 48) and covers(area, 11.8, 48) and not covers(area, 11, 48.5)


@pytest.mark.parametrize("origin", [(-17, 179.9), (-17, -179.9)])
@pytest.mark.parametrize(
    "parts",
    [
        [[box(179, -18, 1, 2)], [box(-180, -18, 1, 2)]],
        [[box(179, -18, 2, 2)]],
        [[box(179, -18, -358, 2)]],
    ],
)
def test_a_zone_across_180_degrees(parts, origin, tmp_path):
    zone = feature(parts, "MultiPolygon")
    (area,) = read(tmp_path, zone, origin=origin).areas
    inside = [covers(area, lon, -17, origin) for lon in (178.9, 179.1, -179.1, -178.9)]
    assert inside == [False, True, True, False]
    assert not len(read(tmp_path, zone, origin=(-17, 20)).areas)


@pytest.mark.parametrize("origin", [(48, 11), (-17, 179.9), (78, -170)])
def test_a_zone_of_the_whole_earth_covers_any_event(origin, tmp_path):
    (area,) = read(tmp_path, feature([box(-180, -90, 360, 180)]), origin=origin).areas
    assert area.covers(shapely.Point(0, 0).buffer(5_000))


def test_a_long_edge_is_straight_in_the_files_own_system(tmp_path):
    crs = {"properties": {"name": "EPSG:3857"}}
    to_file = Transformer.from_crs(4326, 3857, always_xy=True).transform
    (west, south), (east, north) = to_file(10, 48), to_file(12, 49)
    (area,) = read(tmp_path, feature([box(west, south, east - west, north - south)]), crs=crs).areas
    assert covers(area, 11, 48.00001) and not covers(area, 11, 47.99999)


@pytest.mark.parametrize(
    ("zone", "words"),
    [
        (feature([[[0, 0], [9, 0], [0, 0]]], name="Stage"), "'Stage' has a broken outline"),
        (feature([[[0, 0], [9, None], [9, 9], [0, 0]]], name="Gap"), "'Gap' has a broken outline"),
        (feature([[[5, 5]] * 5], name="Dot"), "'Dot' has a broken outline"),
        (feature([None, 0], "Point", radius_m=5), "broken outline"),
        (feature([0, 0], "Point"), "no polygon or circle"),
        (feature([0, 0], "Point", radius_m=-1), "needs a radius"),
        (feature(SQUARE), "look like degrees"),
    ],
)
def test_a_zone_that_cannot_be_read_stops_the_run(zone, words, tmp_path):
    with pytest.raises(InputError, match=words):
        read(tmp_path, zone, unit="m")


def test_a_hole_of_no_size_leaves_a_zone_whole(tmp_path):
    (area,) = read(tmp_path, feature([box(0, 0), [[5, 5]] * 5]), unit="m").areas
    assert area.equals(shapely.Polygon(box(0, 0)))


def test_the_margin_of_a_zigzag_is_whole():
    turn, radius_m = np.linspace(0, 2 * np.pi, 20_000, endpoint=False), 500 + np.arange(20_000) % 2
    zigzag = shapely.Polygon(np.column_stack([radius_m * np.cos(turn), radius_m * np.sin(turn)]))
    closed = grown(zigzag, 50)
    assert not closed.interiors
    assert closed.exterior.distance(shapely.Point(0, 0)) >= 551
    assert np.hypot(*shapely.get_coordinates(closed).T).max() <= 501 + 50 * 1.011


def test_buildings_and_people_are_not_taken_for_zones(tmp_path):
    others = [
        feature(SQUARE, name="Hall"),
        feature(SQUARE, floor=2, floors=5, min_height=3, type="house"),
        feature([box(10, 20)]),
        feature([box(10, 48, 0.1, 0.1)], natural="water"),
        feature([LON, LAT], "Point", name="Ann"),
    ]
    for other in others:
        assert not holds_zones(Reading(write_geojson(tmp_path / "other.json", [other])))
    assert not holds_zones(Reading(town(tmp_path / "town.json")))


def test_the_real_samples(shared):
    swiss = read_zones(shared("data/sites/swiss_ed318_sample.json"), MapFrame())
    assert swiss.rules[1].name == "Protected natural object Langmatt"
    assert floors_m(swiss) == [60, 0, 0]
    (circle,) = read_zones(shared("data/sites/Example_GeoZone_Circle.json"), MapFrame()).areas
    assert circle.area == pytest.approx(math.pi * 3500**2, rel=0.02)
