"""OpenStreetMap's PBF. This loads osmium, so it is imported only for such a file."""

import math
from array import array
from collections.abc import Iterator
from itertools import islice
from typing import Any

import osmium

from uavsim import limits
from uavsim.formats.sites.elements import (
    Elements,
    Members,
    OsmTags,
    Relation,
    add_relations,
    add_way,
    is_area,
)
from uavsim.formats.sites.features import Features, Path, too_large
from uavsim.formats.source import measure, read_bytes

_WKB_HEAD = 9  # bytes before a line's vertices


def parse_pbf(features: Features) -> None:
    reading = features.reading
    if measure(reading.path) > limits.MAX_PBF_BYTES:
        raise too_large(reading, f"{limits.MAX_PBF_BYTES // 1024**2} MiB of PBF")
    source = osmium.io.FileBuffer(read_bytes(reading.path), "pbf")
    try:
        buildings = _each(source, osmium.osm.WAY, osmium.filter.KeyFilter("building"))
        if next(islice(buildings, limits.MAX_BUILDINGS, None), None) is not None:
            raise too_large(reading)
        if not _read_plain(source, features):
            features.clear()
            _read_any(source).add_to(features)
    except (RuntimeError, IndexError, UnicodeError) as error:
        raise reading.error(f"the PBF is damaged or cut short ({error})") from None


def _read_plain(source: Any, features: Features) -> bool:
    """Let osmium find the nodes of each way, which is several times quicker than `_read_any`.

    It gives up, with False, on a history, on negative ids, and on ways that hold their own places.
    """
    with osmium.io.Reader(source, osmium.osm.NOTHING) as reader:
        if reader.header().has_multiple_object_versions:
            return False
    for way in islice(_each(source, osmium.osm.WAY), 1):
        if any(node.location.valid() for node in way.nodes):
            return False
    relations = {}
    for relation in _each(source, osmium.osm.RELATION):
        if is_area(tags := _tags(relation)):
            relations[relation.id] = Relation(tags, _members(relation))
    wanted = {way for relation in relations.values() for way, _ in relation.members}

    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    keys = osmium.filter.KeyFilter(*features.point_keys, features.height_key.name or "height")
    tagged = _each(source, osmium.osm.NODE, locations, keys)
    points = [(_tags(node), _lon_lat(node)) for node in tagged]
    paths, factory, last_id = {}, osmium.geom.WKBFactory(), None
    for way in _each(source, osmium.osm.WAY, locations):
        path, number = _path(way, factory), way.id
        if path is None or number == last_id:
            return False
        if number in wanted:
            paths[number] = path
        add_way(features, _tags(way), path)
        last_id = number
    add_relations(features, relations.values(), paths)
    for tags, lon_lat in points:
        features.take_point(tags, lon_lat)
    return True


def _read_any(source: Any) -> Elements:
    elements = Elements()
    for one in _each(source, osmium.osm.NODE | osmium.osm.WAY | osmium.osm.RELATION):
        tags = _tags(one) if one.visible else {}
        if one.is_node():
            elements.place(one.id, *_lon_lat(one))
            elements.node(one.id, tags)
        elif one.is_way():
            for node in islice(one.nodes, len(one.nodes)):
                elements.vertex(node.ref)
                if node.location.valid():
                    elements.place(node.ref, *_lon_lat(node))
            elements.way(one.id, tags)
        else:
            elements.relation(one.id, tags, _members(one))
    return elements


def _each(source: Any, entities: Any, *filters: Any) -> Iterator[Any]:
    processor = osmium.FileProcessor(source, entities)
    for one in filters:
        processor.with_filter(one)
    return iter(processor)


def _tags(element: Any) -> OsmTags:
    # Running off the end of osmium's iterator raises a C++ exception, which is slow.
    return dict(islice(element.tags, len(element.tags)))


def _members(relation: Any) -> Members:
    return [(one.ref, one.role) for one in relation.members if one.type == "w"]


def _lon_lat(node: Any) -> tuple[float, float]:
    return (node.lon, node.lat) if node.location.valid() else (math.nan, math.nan)


def _path(way: Any, factory: Any) -> Path | None:
    """None if it has a node with a negative id, which osmium cannot look up."""
    try:
        return array("d", bytes.fromhex(factory.create_linestring(way))[_WKB_HEAD:])
    except (osmium.InvalidLocationError, RuntimeError):
        if any(node.ref < 0 for node in way.nodes):
            return None
        return [value for node in way.nodes for value in _lon_lat(node)]
