import math

import pytest
import shapely

from tests.formats.sites.maps import LAT, LON, box, degrees, feature, write_geojson
from uavsim.errors import InputError
from uavsim.formats.sites.zones import read_zones
from uavsim.geometry.projection import MapFrame


def ed318(name, lower, kind="PROHIBITED", **layer):
    names = [{"text": "Nom", "lang": "fr-CH"}, {"text": name, "lang": "en-GB"}]
    zone = feature([degrees(box(0, 0))], name=names, type=kind)
    zone["geometry"]["layer"] = {"lower": lower, "lowerReference": "AGL", "uom": "m"} | layer
    return zone


def read(folder, *features, unit=None):
    path = write_geojson(folder / "zones.json", list(features))
    return read_zones(path, MapFrame((LAT, LON)), unit, ceiling_m=120)


def test_only_zones_that_restrict_the_fleet_are_kept(tmp_path):
    zones = read(
        tmp_path,
        ed318("low", 60),
        ed318("high", 150),
        ed318("feet", 300, uom="ft"),
        ed318("sea", 900, lowerReference="AMSL"),
        ed318("free", 0, "NO_RESTRICTION"),
    )
    assert (zones.names, zones.format) == (("low", "feet", "sea"), "ed-318")
    assert shapely.area(zones.areas) == pytest.approx([200] * 3, rel=0.003)
    assert len(zones.notes) == 3


def test_a_circle_is_never_cut_into(tmp_path):
    circle = feature([LON, LAT], "Point")
    circle["geometry"]["extent"] = {"subType": "Circle", "radius": 500}
    collection = {"type": "GeometryCollection", "geometries": [circle["geometry"]]}
    drawn = feature([LON, LAT], "Point", radius_m=500)
    areas = read(tmp_path, circle | {"geometry": collection}, drawn).areas
    assert len(areas) == 2
    for area in areas:
        assert area.exterior.distance(shapely.Point(0, 0)) >= 500
        assert area.area < math.pi * 506**2


@pytest.mark.parametrize(
    ("zone", "words"),
    [
        (feature([[[0, 0], [9, 0], [0, 0]]], name="Stage"), "'Stage' has a broken outline"),
        (feature([0, 0], "Point"), "no polygon or circle"),
        (feature([0, 0], "Point", radius_m=-1), "needs a radius"),
        (feature([degrees(box(0, 0))]), "look like degrees"),
    ],
)
def test_a_zone_that_cannot_be_read_stops_the_run(zone, words, tmp_path):
    with pytest.raises(InputError, match=words):
        read(tmp_path, zone, unit="m")


def test_the_real_samples(shared):
    swiss = shared("data/sites/swiss_ed318_sample.json")
    assert read_zones(swiss, MapFrame()).names[1] == "Protected natural object Langmatt"
    counts = [len(read_zones(swiss, MapFrame(), ceiling_m=top_m).areas) for top_m in (120, 50)]
    assert counts == [3, 2]
    (circle,) = read_zones(shared("data/sites/Example_GeoZone_Circle.json"), MapFrame()).areas
    assert circle.area == pytest.approx(math.pi * 3500**2, rel=0.02)
