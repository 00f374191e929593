"""Zones in JSON.

ED-318 is GeoJSON with heights and circles. In ED-269, a zone's "geometry" lists its volumes.
"""

from collections.abc import Iterator
from typing import Any

import shapely

from uavsim.formats.reading import Reading
from uavsim.formats.shapes.geojson import feature_properties, lon_lat, parts_of, type_of
from uavsim.formats.sites.geojson import Json, each_feature, geometries, path_of, rings_of
from uavsim.formats.source import read_json
from uavsim.formats.zones.areas import Feature, line_of, polygon_of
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
    kind = type_of(geometry).removeprefix("multi")
    parts = parts_of(geometry, reading)
    if kind == "polygon":
        each = (rings_of([part], reading) for part in parts or [[]])
        return [polygon_of([*outer, *holes]) for outer, holes in each]
    if kind == "linestring":
        return [line_of(path_of(part, reading)) for part in parts]
    return [shapely.Point(lon_lat(part, reading)) for part in parts if kind == "point"]


def ed269_features(reading: Reading) -> list[Feature]:
    """Countries wrap the zones in "features", "UASZoneList" or nothing, so any depth will do."""
    features: list[Feature] = []

    def take(item: Json) -> Json | None:
        if "geometry" not in item:
            return item
        volumes = item.pop("geometry")
        for volume in volumes if volumes and isinstance(volumes, list) else [volumes]:
            feature = _as_geojson(item, volume if isinstance(volume, dict) else {}, reading)
            features.extend(volumes_of(feature, reading))
        reading.check_limit(len(features), MAX_ZONES, "zones")
        return None

    read_json(reading, take)
    return features


def _as_geojson(zone: Json, volume: Json, reading: Reading) -> Json:
    shape: Any = next(
        (volume.pop(key) for key in list(volume) if key.lower() == "horizontalprojection"), None
    )
    if type_of(shape) == "circle":
        # Readers differ on whether `uomDimensions` covers the radius, and metres close more.
        if str(volume.get("uomDimensions")).strip().upper() == "FT":
            reading.note("Took each radius to be in metres, even where heights are in feet.")
        shape = {"type": "Point", "coordinates": shape.get("center"), "extent": shape}
    return {"geometry": shape, "properties": zone | volume}
