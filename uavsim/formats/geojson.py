"""GeoJSON: its lines and its points, in file order."""

import json
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from uavsim.formats.notes import Reading
from uavsim.formats.positions import Positions, check_positions
from uavsim.formats.source import read_utf8


@dataclass(frozen=True)
class Shapes:
    """Coordinates as the file has them."""

    lines: list[list[Any]] = field(default_factory=list)
    points: list[Any] = field(default_factory=list)
    point_names: list[str] = field(default_factory=list)


def parse_geojson(reading: Reading) -> Shapes:
    shapes, data = Shapes(), read_utf8(reading)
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


def positions_of(coordinates: list[Any], reading: Reading) -> Positions:
    """Heights are dropped."""
    try:
        pairs = [_list(position, reading)[:2] for position in coordinates]
        lon, lat = np.array(pairs, dtype=float).reshape(len(pairs), 2).T
    except (ValueError, TypeError, OverflowError):
        raise reading.error("each position should be [longitude, latitude]") from None
    return check_positions(lon, lat, "degrees", reading, lambda _: None)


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
        shapes.lines.extend(_list(line, reading) for line in lines)
    elif kind in ("point", "multipoint"):
        points = [coordinates] if kind == "point" else _list(coordinates, reading)
        shapes.points.extend(points)
        shapes.point_names.extend([name] * len(points))
    else:
        reading.note("Skipped shapes that are neither lines nor points.")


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
