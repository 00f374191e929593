"""Zones from the layers of a GIS file."""

from dataclasses import replace

import numpy as np
import shapely

from uavsim.formats.gis.layers import Layer, features_of, in_doubt, open_layers
from uavsim.formats.reading import Reading
from uavsim.formats.sites.gis import holds_buildings
from uavsim.formats.zones.areas import Feature
from uavsim.formats.zones.geojson import volumes_of
from uavsim.formats.zones.rules import tell_of_a_zone
from uavsim.limits import MAX_ZONES

_WIDEST_BUILDING_M = 1000.0
_DEGREE_M = 111_000.0


def gis_features(reading: Reading) -> list[Feature]:
    with open_layers(reading) as layers:
        areas = [one for one in layers if _tells(one) or (one.has(2) and not holds_buildings(one))]
        chosen = areas or layers
        if len(chosen) > 1 and not all(map(_tells, chosen)):
            raise in_doubt(chosen, "may each hold the zones", reading)
        reading.check_limit(sum(one.count for one in chosen), MAX_ZONES, "zones")
        features = features_of(chosen, layers, reading)
        return [volume for feature in features for volume in volumes_of(feature, reading)]


def gis_holds_zones(reading: Reading) -> bool:
    """Whether a layer has zones' properties, or only bare polygons too wide for buildings."""
    with open_layers(replace(reading, notes=[])) as layers:
        if any(map(holds_buildings, layers)):
            return False
        return any(map(_tells, layers)) or all(map(_is_wide, layers))


def _tells(layer: Layer) -> bool:
    return any(map(tell_of_a_zone, layer.properties))


def _is_wide(layer: Layer) -> bool:
    keys = layer.properties[0].keys()
    if layer.has(0) or not layer.has(2) or {"natural", "landuse", "leisure", "fclass"} & keys:
        return False
    bounds = shapely.bounds(layer.shapes)
    span = np.nanmedian((bounds[:, 2:] - bounds[:, :2]).max(axis=1))
    in_degrees = np.nanmax(abs(bounds)) <= 360 and (layer.crs or span < 1)
    return bool(span * (_DEGREE_M if in_degrees else 1) > _WIDEST_BUILDING_M)
