"""A map from the layers of a GIS file."""

from collections.abc import Iterator

from uavsim import limits
from uavsim.formats.gis.layers import Layer, features_of, in_doubt, open_layers
from uavsim.formats.reading import Reading
from uavsim.formats.sites.features import Features, too_large
from uavsim.formats.sites.geojson import take_feature
from uavsim.formats.sites.properties import tags_of
from uavsim.formats.sites.tags import Kind, area_kinds


def parse_gis(features: Features) -> bool:
    """Returns whether the features have OpenStreetMap's ids."""
    reading = features.reading
    with open_layers(reading) as layers:
        areas = [one for one in layers if one.has(2)]
        # Bare polygons are buildings, but beside other layers they may be parcels or zones.
        bare = [one for one in areas if _is_bare(one) and not _is_named_buildings(one)]
        if len(areas) > 1 and bare and not any(map(holds_buildings, areas)):
            raise in_doubt(areas, "may each hold the buildings", reading)
        chosen = [one for one in layers if len(areas) == 1 or one not in bare]
        if sum(one.count for one in areas if one in chosen) > limits.MAX_BUILDINGS:
            raise too_large(reading)
        for feature in features_of(chosen, layers, reading):
            take_feature(features, feature["properties"], feature["geometry"])
    keys = {key.lower() for one in chosen for key in one.properties[0]}
    return not keys.isdisjoint(("@id", "osm_id", "osm_way_id", "osmid"))


def has_polygons(reading: Reading) -> bool:
    with open_layers(reading) as layers:
        return any(one.has(2) for one in layers)


def holds_buildings(layer: Layer) -> bool:
    return layer.has(2) and (_is_named_buildings(layer) or [Kind.BUILDING] in _kinds(layer))


def _is_named_buildings(layer: Layer) -> bool:
    return "building" in layer.name.lower()


def _is_bare(layer: Layer) -> bool:
    return all(kinds == [Kind.UNTAGGED] for kinds in _kinds(layer))


def _kinds(layer: Layer) -> Iterator[list[Kind]]:
    return (area_kinds(tags_of(one)) for one in layer.properties)
