"""Zones as Google Earth draws them, and as ED-269 publishes them."""

import json
import math
import zipfile

import pytest
import shapely

from tests.formats.sites.maps import LAT, LON, box, degrees, feature, write_geojson
from uavsim.errors import InputError
from uavsim.formats.reading import Reading
from uavsim.formats.zones.detect import holds_zones
from uavsim.formats.zones.read import read_zones
from uavsim.geometry.projection import MapFrame


def coordinates(path_m, between=","):
    positions = (between.join(map(str, (*position, 0))) for position in degrees(path_m))
    return f"<coordinates>\n\t{' '.join(positions)}\n</coordinates>"


def polygon(outline_m, *holes_m, more=""):
    rings = [("inner", hole_m) for hole_m in holes_m] + [("outer", outline_m)]
    boundaries = (
        f"<{side}BoundaryIs><LinearRing>{coordinates(ring_m)}</LinearRing></{side}BoundaryIs>"
        for side, ring_m in rings
    )
    return f"<Polygon>{more}{''.join(boundaries)}</Polygon>"


def data(**values):
    rows = (f'<Data name="{key}"><value>{value}</value></Data>' for key, value in values.items())
    return f"<ExtendedData>{''.join(rows)}</ExtendedData>"


PIN = f"<Point>{coordinates([[0, 0]])}</Point>"
SQUARE = polygon(box(0, 0, 100, 100))


def kml(folder, *placemarks):
    body = "".join(f"<Placemark>{one}</Placemark>" for one in placemarks)
    path = folder / "zones.kml"
    path.write_text(f"<kml><Document><name>All</name><Folder>{body}</Folder></Document></kml>")
    return path


def read(path):
    return read_zones(path, MapFrame((LAT, LON)))


@pytest.mark.parametrize(
    ("placemark", "area_m2", "floor_m"),
    [
        (polygon(box(0, 0, 100, 100), box(10, 10, 50, 50)), 7500, 0),
        (f"<MultiGeometry>{PIN}{SQUARE}{polygon(box(50, 0, 100, 100))}</MultiGeometry>", 15_000, 0),
        (f"<LineString>{coordinates(box(0, 0, 100, 100), ' , ')}</LineString>", 10_000, 0),
        (f"<LinearRing>{coordinates(box(0, 0, 100, 100)[:-1])}</LinearRing>", 10_000, 0),
        (PIN + data(radius_m=50), math.pi * 50**2, 0),
        (SQUARE + data(lower="200 ft AGL"), 10_000, 60.96),
        (
            SQUARE + '<ExtendedData><SchemaData><SimpleData name="floor_m">45</SimpleData>'
            "</SchemaData></ExtendedData>",
            10_000,
            45,
        ),
    ],
)
def test_a_placemark(placemark, area_m2, floor_m, tmp_path):
    zones = read(kml(tmp_path, placemark + "<name><![CDATA[Bühne & Co]]></name>"))
    assert [(rule.name, rule.floor_m) for rule in zones.rules] == [("Bühne & Co", floor_m)]
    assert zones.areas[0].area == pytest.approx(area_m2, rel=0.02)
    assert not zones.notes


def test_a_volume_drawn_with_walls_and_a_roof_is_closed_from_the_ground(tmp_path):
    aloft = "<altitudeMode>absolute</altitudeMode>"
    wall = polygon([[0, 0], [100, 0], [100, 0], [0, 0], [0, 0]], more=aloft)
    roof = polygon(box(0, 0, 100, 100), more=aloft)
    zones = read(kml(tmp_path, f"<MultiGeometry>{wall}{roof}</MultiGeometry>"))
    assert (zones.areas[0].area, zones.rules[0].floor_m) == (pytest.approx(10_000, rel=0.01), 0)
    assert "The heights at which polygons are drawn were not used." in zones.notes


def test_a_kmz_with_a_pin_and_an_open_zone(tmp_path):
    path = kml(tmp_path, SQUARE, PIN, SQUARE + data(restriction="NO_RESTRICTION"))
    with zipfile.ZipFile(tmp_path / "zones.kmz", "w") as archive:
        archive.write(path, "doc.kml")
    zones = read(tmp_path / "zones.kmz")
    assert len(zones.areas) == 1 and len(zones.notes) == 2


def test_kml_with_pins_of_its_own_is_still_inspected_as_points(tmp_path):
    assert not holds_zones(Reading(kml(tmp_path, SQUARE, PIN)))
    assert holds_zones(Reading(kml(tmp_path, f"<MultiGeometry>{PIN}{SQUARE}</MultiGeometry>")))


@pytest.mark.parametrize(
    ("placemark", "words"),
    [
        ("<name>Stage</name><Polygon/>", "'Stage' has a broken outline"),
        (SQUARE.replace(".", ","), "should be lon,lat"),
        (PIN, "no polygon or circle"),
    ],
)
def test_kml_that_cannot_be_read(placemark, words, tmp_path):
    with pytest.raises(InputError, match=words):
        read(kml(tmp_path, placemark))


def volume(lower, unit="M", reference="AGL", **shape):
    shape = shape or {"type": "Polygon", "coordinates": [degrees(box(0, 0, 100, 100))]}
    limits = {"uomDimensions": unit, "lowerLimit": lower, "lowerVerticalReference": reference}
    return limits | {"horizontalProjection": shape}


@pytest.mark.parametrize("wrapper", ["features", "UASZoneList", None])
def test_ed_269_volumes_keep_their_floors(wrapper, tmp_path):
    circle = volume(100, "FT", type="Circle", center=[LON, LAT], radius=60)
    common = {"type": "COMMON", "zoneAuthority": [{"name": "The office"}]}
    zones = [
        common | {"name": "A", "restriction": "PROHIBITED", "geometry": [volume(50), circle]},
        common | {"name": "B", "restriction": "NO_RESTRICTION", "geometry": [volume(0)]},
        common | {"identifier": "C", "geometry": volume(500, reference="AMSL")},
    ]
    path = tmp_path / "zones.json"
    path.write_text(json.dumps({wrapper: zones} if wrapper else zones))
    found = read(path)
    assert [(rule.name, rule.restriction, rule.floor_m) for rule in found.rules] == [
        ("A", "PROHIBITED", 50),
        ("A", "PROHIBITED", 30.48),
        ("C", "COMMON", 0),
    ]
    assert shapely.area(found.areas) == pytest.approx([1e4, math.pi * 60**2, 1e4], rel=0.02)
    assert found.format == "ed-269" and any("radius to be in metres" in n for n in found.notes)


def test_geojson_that_keeps_its_ed_269_volume_among_its_properties(tmp_path):
    zone = feature([degrees(box(0, 0))], geometry=volume(50))
    zones = read(write_geojson(tmp_path / "zones.json", [zone]))
    assert (zones.format, [rule.floor_m for rule in zones.rules]) == ("geojson", [50])
