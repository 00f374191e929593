"""GeoJSON: its lines and its points, in file order."""

import re
from dataclasses import replace
from typing import Any

from uavsim.formats.reading import Reading
from uavsim.formats.shapes.vertices import Shapes
from uavsim.formats.source import read_json


def parse_geojson(reading: Reading) -> Shapes:
    document = read_json(reading)
    if crs := reading.options.crs or stated_crs(document):
        reading = replace(reading, options=reading.options.model_copy(update={"crs": crs}))
    shapes = Shapes(reading, None if crs else "degrees")
    try:
        for item in document if isinstance(document, list) else [document]:
            collect(item, {}, shapes, reading)
    except RecursionError:
        raise reading.error("the JSON is nested too deeply") from None
    return shapes


def stated_crs(document: Any) -> str | None:
    """RFC 7946 dropped this member, but GIS programs still write it for a projected layer."""
    match document:
        case {"crs": {"properties": {"name": str(name)}}} if not re.search("4326|CRS:?84", name):
            return name
    return None


def collect(item: Any, feature: dict[str, Any], shapes: Shapes, reading: Reading) -> None:
    if not isinstance(item, dict):  # a feature's geometry may be null
        return
    kind = type_of(item)
    if kind in ("featurecollection", "geometrycollection"):
        for member in members(item.get("features", item.get("geometries")), reading):
            collect(member, feature, shapes, reading)
    elif kind == "feature":
        collect(item.get("geometry"), item, shapes, reading)
    elif kind in ("linestring", "multilinestring"):
        for line in parts_of(item, reading):
            times = _times(feature_properties(feature), len(members(line, reading)))
            vertices = shapes.tracks if times else shapes.routes
            part = len(vertices)
            for at, position in enumerate(members(line, reading)):
                vertices.add(*lon_lat(position, reading), part, text=times[at] if times else "")
    elif kind in ("point", "multipoint"):
        for position in parts_of(item, reading):
            shapes.waypoints.add(*lon_lat(position, reading), text=_name(feature))
            shapes.properties.append(feature_properties(feature))
    else:
        reading.note("Skipped shapes that are neither lines nor points.")


def type_of(item: Any) -> str:
    return str(item.get("type")).strip().lower() if isinstance(item, dict) else ""


def parts_of(geometry: dict[str, Any], reading: Reading) -> list[Any]:
    """The coordinates of each of its points, lines or polygons, whether it has one or several."""
    coordinates = geometry.get("coordinates")
    return members(coordinates, reading) if type_of(geometry).startswith("multi") else [coordinates]


def feature_properties(feature: dict[str, Any]) -> dict[str, Any]:
    properties = feature.get("properties")
    return properties if isinstance(properties, dict) else {}


def _times(properties: dict[str, Any], count: int) -> list[str]:
    """Converters from GPX keep a line's times in a list beside it, under various names."""
    for value in properties.values():
        if isinstance(value, dict) and (times := _times(value, count)):
            return times
        fits = isinstance(value, list) and len(value) == count
        if fits and all(re.match(r"[-\d]{10}.\d\d:", str(time)) for time in value):
            return list(value)
    return []


def lon_lat(position: Any, reading: Reading) -> tuple[float, float]:
    """Heights are dropped. An empty geometry has no position."""
    try:
        lon, lat = members(position, reading)[:2] if position else (None, None)
        return float("nan" if lon is None else lon), float("nan" if lat is None else lat)
    except (ValueError, TypeError, OverflowError):
        raise reading.error("each position should be [longitude, latitude]") from None


def _name(feature: dict[str, Any]) -> str:
    named = feature_properties(feature)
    names = (feature.get("id"), named.get("id"), named.get("name"))
    name = next((str(name) for name in names if name is not None), "")
    return name.encode(errors="replace").decode()  # JSON can spell half of a character


def members(value: Any, reading: Reading) -> list[Any]:
    if not isinstance(value, list):
        raise reading.error("a list of features or of coordinates is missing")
    return value
