"""Zones in GeoJSON, and in ED-318, which is GeoJSON with heights and circles."""

from collections.abc import Iterator
from typing import Any

import shapely

from uavsim.formats.reading import Reading
from uavsim.formats.shapes.geojson import feature_properties, lon_lat, members
from uavsim.formats.sites.geojson import Json, each_feature, geometries, rings_of, type_of
from uavsim.formats.zones.features import Feature, line_of, polygon_of
from uavsim.limits import MAX_ZONES

_LAYER_DEFAULTS = {"uom": "m", "lowerReference": "AGL"}


def geojson_features(reading: Reading) -> list[Feature]:
    features: list[Feature] = []

    def take(feature: Json) -> None:
        features.extend(volumes_of(feature, reading))
        reading.check_limit(len(features), MAX_ZONES, "zones")

    if "uavsim" in each_feature(reading, take) and not features:
        reading.format = "empty copy"
    return features


def volumes_of(feature: Json, reading: Reading) -> Iterator[Feature]:
    """The way in for any format that can give a "geometry" and "properties" as GeoJSON does."""
    # A feature with no geometry is kept, so that it is counted as skipped.
    for geometry in list(geometries(feature["geometry"], reading)) or [{}]:
        properties = feature_properties(feature)
        if isinstance(layer := geometry.get("layer"), dict):
            reading.format = "ed-318"
            properties = properties | _LAYER_DEFAULTS | layer
        if isinstance(extent := geometry.get("extent"), dict):
            properties = properties | {"radius_m": extent.get("radius") or 0}
        yield Feature(_shapes(geometry, reading), properties)


def _shapes(geometry: Json, reading: Reading) -> list[shapely.Geometry]:
    kind, coordinates = type_of(geometry), geometry.get("coordinates")
    parts = members(coordinates, reading) if kind.startswith("multi") else [coordinates]
    match kind.removeprefix("multi"):
        case "polygon":
            return [_polygon(part, reading) for part in parts or [[]]]
        case "linestring":
            return [_line(part, reading) for part in parts]
        case "point":
            return [shapely.Point(lon_lat(part, reading)) for part in parts]
    return []


def _polygon(rings: Any, reading: Reading) -> shapely.Polygon:
    outer, holes = rings_of({"type": "Polygon", "coordinates": rings}, reading)
    return polygon_of([*outer, *holes])


def _line(positions: Any, reading: Reading) -> shapely.LineString:
    return line_of(
        [value for one in members(positions, reading) for value in lon_lat(one, reading)]
    )
