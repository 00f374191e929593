"""Tell whether a file holds zones, from the structure of its first features."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from statistics import median
from typing import Any

from uavsim.formats.gis.detect import is_gis
from uavsim.formats.reading import Reading
from uavsim.formats.sniff import map_format, xml_root
from uavsim.formats.source import count_in, read_head
from uavsim.formats.zones.rules import tell_of_a_zone

_STANDARD_KEYS = (b'"lowerreference"', b'"upperreference"', b'"zoneauthority"')
_FEATURES = 200
_BUILDING_DEG = 0.01  # no building in degrees is wider, and no outline in metres is narrower
_BUILDING_M = 2.0  # most buildings in metres are wider


def zone_format(reading: Reading) -> str:
    """Which of "kml", "ed-269", "geojson" and "gis" a file of zones is in, or else ""."""
    if is_gis(reading):
        return "gis"
    head = read_head(reading)
    if (xml_root(head) or "").lower() == "kml":
        return "kml"
    if map_format(reading) != "geojson":
        return ""
    # GeoJSON that was made from ED-269 may keep the original volumes among its properties.
    volume = re.search(r'(?i)"horizontalProjection"\s*:\s*\{', head)
    return "ed-269" if volume and not re.search(r'"properties"\s*:', head) else "geojson"


def holds_zones(reading: Reading) -> bool:
    """In GeoJSON, a small polygon with no more than a name could as well be a building."""
    if (form := zone_format(reading)) == "gis":
        from uavsim.formats.zones.gis import gis_holds_zones

        return gis_holds_zones(reading)
    if form != "geojson":
        return form == "ed-269" or (form == "kml" and _has_only_areas(reading))
    head = read_head(reading)
    properties = list(_values(head, r'"properties"\s*:\s*(?=\{)'))
    if any("building" in one or "height" in one for one in properties):
        return False
    return (
        any(map(tell_of_a_zone, properties))
        or (reading.options.unit != "m" and _are_wide(head, properties))
        or count_in(reading.path, _STANDARD_KEYS, 1) > 0
    )


def _has_only_areas(reading: Reading) -> bool:
    """KML that has pins or lines of their own beside its polygons is points or a course."""
    if not count_in(reading.path, (b"linearring",), 1):
        return False
    from uavsim.formats.zones.kml import kml_features

    return all(
        any(shape.geom_type == "Polygon" for shape in one.shapes) or tell_of_a_zone(one.properties)
        for one in kml_features(reading)
        if one.shapes
    )


def _are_wide(head: str, properties: list[dict[str, Any]]) -> bool:
    """Whether there are only polygons, which are too wide for buildings, and are not lakes."""
    if re.search(r'(?i)(point|linestring)"\s*[,}]', head):
        return False
    if any({"natural", "landuse", "leisure"} & one.keys() for one in properties):
        return False
    spans = []
    for ring in _values(head, r"(?=\[\s*\[\s*-?\d)"):
        with suppress(TypeError, ValueError):
            spans.append(max(max(axis) - min(axis) for axis in list(zip(*ring, strict=False))[:2]))
    if not spans or median(spans) <= _BUILDING_DEG:
        return False
    return bool(median(spans) < _BUILDING_M or 0 < min(spans) < _BUILDING_DEG)


def _values(head: str, before: str) -> Iterator[Any]:
    """The first JSON values that follow a pattern, and that the head has the whole of."""
    decoder = json.JSONDecoder(strict=False)
    for match, _ in zip(re.finditer(before, head), range(_FEATURES), strict=False):
        with suppress(ValueError, RecursionError):
            yield decoder.raw_decode(head, match.end())[0]
