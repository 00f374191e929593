"""GeoJSON's features with their properties, for maps and for zones."""

import json
import math
import re
from collections.abc import Callable, Iterator
from typing import Any

from uavsim.errors import InputError
from uavsim.formats.reading import Reading
from uavsim.formats.shapes.geojson import (
    feature_properties,
    lon_lat,
    members,
    parts_of,
    stated_crs,
    type_of,
)
from uavsim.formats.sites.features import Features, Path
from uavsim.formats.sites.properties import tags_of
from uavsim.formats.source import read_head, read_json, read_utf8

Json = dict[str, Any]
RECORD_MARK = "\x1e"  # starts each record of a GeoJSON text sequence (RFC 8142)


def each_feature(reading: Reading, take: Callable[[Json], None]) -> Json:
    """Give `take` each feature as it is parsed, and return what is left of the document.

    As Python's lists and floats, a city would take ten times the size of its file.
    """

    def hook(item: Json) -> Json | None:
        if "geometry" in item and type_of(item) == "feature":
            take(item)
            return None
        return item

    # In a single document, a comma always parts two objects.
    is_sequence = re.search(
        rf"\A\s*{RECORD_MARK}|\}}[ \t]*\n[\s{RECORD_MARK}]*\{{", read_head(reading)
    )
    document = list(_records(reading, hook)) if is_sequence else read_json(reading, hook)
    for item in document if isinstance(document, list) else [document]:
        if item is None or (type_of(item) == "featurecollection" and _all_taken(item)):
            continue
        if not isinstance(item, dict) or not {"coordinates", "geometries"} & item.keys():
            raise reading.error(
                'this JSON is not GeoJSON, which has features of "type": "Feature" in a '
                '"FeatureCollection"'
            )
        take({"geometry": item})
    if crs := reading.options.crs or stated_crs(document):
        reading.options = reading.options.model_copy(update={"crs": crs})
    return document if isinstance(document, dict) else {}


def _records(reading: Reading, hook: Callable[[Json], Json | None]) -> Iterator[Any]:
    """Of a file with a document on each line."""
    for number, line in enumerate(read_utf8(reading).split(b"\n"), 1):
        if text := line.decode().replace(RECORD_MARK, "").strip():
            try:
                yield json.loads(text, strict=False, object_hook=hook)
            except InputError:
                raise
            except (ValueError, RecursionError):
                raise reading.error("this record is damaged or cut short", number) from None


def _all_taken(collection: Json) -> bool:
    features = collection.get("features")
    return isinstance(features, list) and not any(map(_has_geometry, features))


def _has_geometry(item: Any) -> bool:
    return isinstance(item, dict) and bool({"geometry", "coordinates"} & item.keys())


def geometries(geometry: Any, reading: Reading) -> Iterator[Json]:
    """Itself, or a collection's members, which take any keys of the collection that they lack."""
    if type_of(geometry) == "geometrycollection":
        shared = {key: value for key, value in geometry.items() if key != "geometries"}
        for member in members(geometry.get("geometries"), reading):
            yield from (shared | one for one in geometries(member, reading))
    elif isinstance(geometry, dict):
        yield geometry


def rings_of(polygons: list[Any], reading: Reading) -> tuple[list[Path], list[Path]]:
    """The outer rings and the holes of a polygon or several. An open ring is closed."""
    outer, holes = list[Path](), list[Path]()
    for polygon in polygons:
        for index, ring in enumerate(members(polygon, reading)):
            path = path_of(ring, reading)
            if path[:2] != path[-2:] and not any(map(math.isnan, path)):
                reading.note("Closed outlines that did not end where they began.")
                path += path[:2]
            (holes if index else outer).append(path)
    return outer, holes


def path_of(positions: Any, reading: Reading) -> list[float]:
    try:  # pairs of numbers are usual, and several times quicker to take
        return [value + 0.0 for x, y in members(positions, reading) for value in (x, y)]
    except (TypeError, ValueError, OverflowError):
        return [value for one in members(positions, reading) for value in lon_lat(one, reading)]


def take_feature(features: Features, properties: Json, geometry: Any) -> None:
    """The way in for a feature from any format that can give its geometry as GeoJSON does."""
    tags, reading = tags_of(properties), features.reading
    for one in geometries(geometry, reading):
        kind = type_of(one).removeprefix("multi")
        features.has_points_or_lines |= kind != "polygon"
        if kind == "polygon":
            features.take_area(tags, *rings_of(parts_of(one, reading), reading))
        elif kind == "linestring":
            for line in parts_of(one, reading):
                features.take_line(tags, path_of(line, reading))
        elif kind == "point":
            for point in parts_of(one, reading):
                features.take_point(tags, lon_lat(point, reading))
        else:
            reading.note("Skipped shapes that are not polygons, lines or points.")


def parse_geojson(features: Features) -> Json:
    """Returns the document's other members."""
    return each_feature(
        features.reading,
        lambda feature: take_feature(features, feature_properties(feature), feature["geometry"]),
    )
