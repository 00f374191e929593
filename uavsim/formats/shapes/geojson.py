"""GeoJSON: its lines and its points, in file order."""

import json
from typing import Any

from uavsim.formats.reading import Reading
from uavsim.formats.shapes.vertices import Shapes
from uavsim.formats.source import read_utf8


def parse_geojson(reading: Reading) -> Shapes:
    shapes, data = Shapes(reading), read_utf8(reading)
    try:
        document = json.loads(data.decode(), strict=False)
        if not isinstance(document, dict) or "type" not in document:
            raise reading.error("this JSON is not GeoJSON; export it as GeoJSON, GPX or CSV")
        _collect(document, "", shapes, reading)
    except json.JSONDecodeError as error:
        message = f"the JSON is damaged or cut short ({error.msg})"
        raise reading.error(message, error.lineno) from None
    except RecursionError:
        raise reading.error("the JSON is nested too deeply") from None
    return shapes


def _collect(item: Any, name: str, shapes: Shapes, reading: Reading) -> None:
    if not isinstance(item, dict):  # a feature's geometry may be null
        return
    kind = str(item.get("type")).strip().lower()
    coordinates = item.get("coordinates")
    if kind in ("featurecollection", "geometrycollection"):
        for member in _list(item.get("features", item.get("geometries")), reading):
            _collect(member, name, shapes, reading)
    elif kind == "feature":
        _collect(item.get("geometry"), _name(item), shapes, reading)
    elif kind in ("linestring", "multilinestring"):
        lines = [coordinates] if kind == "linestring" else _list(coordinates, reading)
        for line in lines:
            part = len(shapes.routes)
            for position in _list(line, reading):
                shapes.routes.add(*_lon_lat(position, reading), part)
    elif kind in ("point", "multipoint"):
        points = [coordinates] if kind == "point" else _list(coordinates, reading)
        for position in points:
            shapes.waypoints.add(*_lon_lat(position, reading), text=name)
    else:
        reading.note("Skipped shapes that are neither lines nor points.")


def _lon_lat(position: Any, reading: Reading) -> tuple[float, float]:
    """Heights are dropped. An empty geometry has no position."""
    try:
        lon, lat = _list(position, reading)[:2] if position else (None, None)
        return float("nan" if lon is None else lon), float("nan" if lat is None else lat)
    except (ValueError, TypeError, OverflowError):
        raise reading.error("each position should be [longitude, latitude]") from None


def _name(feature: dict[str, Any]) -> str:
    properties = feature.get("properties")
    named = properties if isinstance(properties, dict) else {}
    names = (feature.get("id"), named.get("id"), named.get("name"))
    name = next((str(name) for name in names if name is not None), "")
    return name.encode(errors="replace").decode()  # JSON can spell half of a character


def _list(value: Any, reading: Reading) -> list[Any]:
    if not isinstance(value, list):
        raise reading.error("a list of features or of coordinates is missing")
    return value
