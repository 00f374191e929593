"""Zones in EUROCAE ED-269: JSON in which each zone has a list of volumes as its "geometry"."""

from typing import Any

from uavsim.formats.reading import Reading
from uavsim.formats.sites.geojson import Json, type_of
from uavsim.formats.source import read_json
from uavsim.formats.zones.features import Feature
from uavsim.formats.zones.geojson import volumes_of
from uavsim.limits import MAX_ZONES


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
