"""GeoJSON's features with their properties, for maps and for zones."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from uavsim.formats.reading import Reading
from uavsim.formats.shapes.geojson import feature_properties, lon_lat, members, stated_crs
from uavsim.formats.sites.features import Features, Path
from uavsim.formats.sites.tags import Kind, area_kind, line_kind
from uavsim.formats.source import read_json

Json = dict[str, Any]


def each_feature(reading: Reading, take: Callable[[Json], None]) -> Json:
    """Give `take` each feature as it is parsed, and return what is left of the document.

    As Python's lists and floats, a city would take ten times the size of its file.
    """

    def hook(item: Json) -> Json | None:
        if "geometry" in item and type_of(item) == "feature":
            take(item)
            return None
        return item

    document = read_json(reading, hook)
    for item in document if isinstance(document, list) else [document]:
        if item is None or (type_of(item) == "featurecollection" and _all_taken(item)):
            continue
        if not isinstance(item, dict) or not {"coordinates", "geometries"} & item.keys():
            raise reading.error(f"this JSON is not GeoJSON{_advice(item)}")
        take({"geometry": item})
    if crs := reading.options.crs or stated_crs(document):
        reading.options = reading.options.model_copy(update={"crs": crs})
    return document if isinstance(document, dict) else {}


def _all_taken(collection: Json) -> bool:
    features = collection.get("features")
    return isinstance(features, list) and not any(map(_has_geometry, features))


def _has_geometry(item: Any) -> bool:
    return isinstance(item, dict) and bool({"geometry", "coordinates"} & item.keys())


def _advice(item: Any) -> str:
    if isinstance(item, dict) and "elements" in item:
        return "; from Overpass, export GeoJSON, or ask for [out:xml]"
    return ', which has features of "type": "Feature" in a "FeatureCollection"'


def type_of(item: Any) -> str:
    return str(item.get("type")).strip().lower() if isinstance(item, dict) else ""


def geometries(geometry: Any, reading: Reading) -> Iterator[Json]:
    """Itself, or a collection's members, which take any keys of the collection that they lack."""
    if type_of(geometry) == "geometrycollection":
        shared = {key: value for key, value in geometry.items() if key != "geometries"}
        for member in members(geometry.get("geometries"), reading):
            yield from (shared | one for one in geometries(member, reading))
    elif isinstance(geometry, dict):
        yield geometry


def rings_of(geometry: Json, reading: Reading) -> tuple[list[Path], list[Path]]:
    """The outer rings and the holes of a polygon or several. An open ring is closed."""
    outer, holes = list[Path](), list[Path]()
    for polygon in _parts(geometry, "polygon", reading):
        for index, ring in enumerate(members(polygon, reading)):
            path = _path(ring, reading)
            if path[:2] != path[-2:] and not any(map(math.isnan, path)):
                reading.note("Closed outlines that did not end where they began.")
                path += path[:2]
            (holes if index else outer).append(path)
    return outer, holes


def _parts(geometry: Json, single: str, reading: Reading) -> list[Any]:
    if (kind := type_of(geometry)) == single:
        return [geometry.get("coordinates")]
    return members(geometry.get("coordinates"), reading) if kind == f"multi{single}" else []


def _path(positions: Any, reading: Reading) -> list[float]:
    try:  # pairs of numbers are usual, and several times quicker to take
        return [value + 0.0 for x, y in members(positions, reading) for value in (x, y)]
    except (TypeError, ValueError, OverflowError):
        return [value for one in members(positions, reading) for value in lon_lat(one, reading)]


def tags_of(feature: Json) -> dict[str, str]:
    """Properties as OpenStreetMap's tags would be. A GIS writes null for each that is absent."""
    properties = feature_properties(feature)
    if isinstance(nested := properties.get("tags"), dict):
        properties = properties | nested
    if isinstance(names := properties.get("names"), dict):
        properties = properties | {"name": names.get("primary")}
    tags = {
        key.strip().lower(): str(value).strip()
        for key, value in properties.items()
        if isinstance(value, str | int | float) and value != ""
    }
    name = tags.get("name", "")
    return {key: value.lower() for key, value in tags.items() if value} | {"name": name}


def parse_geojson(reading: Reading) -> tuple[Features, Json]:
    """The features, and the document's other members."""
    features = Features(reading)

    def take(feature: Json) -> None:
        tags = tags_of(feature)
        area = area_kind(tags)
        for geometry in geometries(feature["geometry"], reading):
            if area is not None and type_of(geometry).endswith("polygon"):
                features.add(area, tags, *rings_of(geometry, reading))
            for line in _parts(geometry, "linestring", reading):
                # Some exports leave a closed way as a line.
                kind = line_kind(tags)
                if kind is None and area != Kind.UNTAGGED and _is_closed(line):
                    kind = area
                if kind is not None:
                    features.add(kind, tags, [_path(line, reading)])

    return features, each_feature(reading, take)


def _is_closed(line: Any) -> bool:
    return isinstance(line, list) and len(line) > 3 and line[0] == line[-1]
