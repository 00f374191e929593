"""OpenStreetMap's ways and relations, from PBF or XML.

Outlines are joined here and not by osmium, which needs sorted files and positive ids. Overpass
writes ways before their nodes, and an editor gives new things negative ids.
"""

import math
import sys
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple
from xml.sax.xmlreader import AttributesImpl

import numpy as np

from uavsim import limits
from uavsim.formats.reading import Reading, quoted
from uavsim.formats.shapes.sax import Handler
from uavsim.formats.sites.features import Features, Path
from uavsim.formats.sites.tags import Kind, Tags, area_kind, line_kind
from uavsim.formats.source import measure, read_bytes

_WKB_HEAD = 9  # bytes before a line's vertices


class _Relation(NamedTuple):
    kind: Kind
    tags: Tags
    members: list[tuple[int, str]]  # each way's id and role


def _area_kind(tags: Tags) -> Kind | None:
    """In this format nothing is a building unless it says so."""
    kind = area_kind(tags)
    unsaid = kind == Kind.UNTAGGED or (kind == Kind.BUILDING and "building" not in tags)
    return None if unsaid else kind


def _way_kind(tags: Tags) -> Kind | None:
    kind = _area_kind(tags)
    return line_kind(tags) if kind is None else kind


def _relation_kind(tags: Tags) -> Kind | None:
    return _area_kind(tags) if tags.get("type") == "multipolygon" else None


def _add_relations(features: Features, relations: list[_Relation], paths: dict[int, Path]) -> None:
    for kind, tags, members in relations:
        found = [(paths[way], role == "inner") for way, role in members if way in paths]
        outer, inner = ([path for path, hole in found if hole == side] for side in (False, True))
        features.add(kind, tags, outer, inner)


def parse_pbf(reading: Reading) -> Features:
    import osmium

    if measure(reading.path) > limits.MAX_PBF_BYTES:
        raise too_large(reading, f"{limits.MAX_PBF_BYTES // 1024**2} MiB of PBF")
    source = osmium.io.FileBuffer(read_bytes(reading.path), "pbf")
    try:
        return _pbf_features(source, reading)
    except (RuntimeError, IndexError, UnicodeError) as error:
        raise reading.error(f"the PBF is damaged or cut short ({error})") from None


def _pbf_features(source: Any, reading: Reading) -> Features:
    import osmium

    def each(entities: Any, *filters: Any) -> Iterator[Any]:
        processor = osmium.FileProcessor(source, entities)
        for one in filters:
            processor.with_filter(one)
        return iter(processor)

    for count, _ in enumerate(each(osmium.osm.WAY, osmium.filter.KeyFilter("building")), 1):
        if count > limits.MAX_BUILDINGS:
            raise too_large(reading)
    relations = []
    for relation in each(osmium.osm.RELATION):
        tags = _pbf_tags(relation)
        if (kind := _relation_kind(tags)) is not None:
            members = [(one.ref, one.role) for one in relation.members if one.type == "w"]
            relations.append(_Relation(kind, tags, members))
    wanted = {way for relation in relations for way, _ in relation.members}

    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    with osmium.io.Reader(source, osmium.osm.NODE) as nodes:
        osmium.apply(nodes, locations)
    features, paths, factory = Features(reading), {}, osmium.geom.WKBFactory()
    for way in each(osmium.osm.WAY, locations):
        tags = _pbf_tags(way)
        if way.id in wanted:
            paths[way.id] = _pbf_path(way, factory)
        if (kind := _way_kind(tags)) is not None:
            features.add(kind, tags, [_pbf_path(way, factory)])
    _add_relations(features, relations, paths)
    return features


def _pbf_tags(element: Any) -> Tags:
    # Running off the end of osmium's iterator raises a C++ exception, which is slow.
    return dict(islice(element.tags, len(element.tags)))


def _pbf_path(way: Any, factory: Any) -> Path:
    import osmium

    try:
        return array("d", bytes.fromhex(factory.create_linestring(way))[_WKB_HEAD:])
    except (osmium.InvalidLocationError, RuntimeError):
        gap = (math.nan, math.nan)
        return [v for n in way.nodes for v in ((n.lon, n.lat) if n.location.valid() else gap)]


def too_large(reading: Reading, limit: str | None = None) -> Exception:
    return reading.error(
        f"this map is above the limit of {limit or f'{limits.MAX_BUILDINGS:,} buildings'}; cut out "
        "the event's part, as with `osmium extract` or `ogr2ogr -spat`"
    )


def parse_xml(reading: Reading) -> Features:
    return _OsmHandler(reading).parse().features()


@dataclass
class _Element:
    """The way or relation that is open."""

    id: int
    tags: dict[str, str] = field(default_factory=dict)
    members: list[tuple[int, str]] = field(default_factory=list)


class _OsmHandler(Handler):
    def __init__(self, reading: Reading) -> None:
        super().__init__(reading)
        self._node_ids, self._node_xy, self._refs = array("q"), array("d"), array("q")
        self._first_ref = 0
        self._rows: dict[int, slice] = {}  # of each way, in `_refs`
        self._ways: dict[int, tuple[Kind, Tags]] = {}
        self._relations: dict[int, _Relation] = {}
        self._open: _Element | None = None
        self._member: int | None = None
        self._remark: list[str] | None = None

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        try:
            if name == "node":
                self._add_node(int(attrs["id"]), attrs)
            elif name in ("way", "relation"):
                gone = attrs.get("action") == "delete" or attrs.get("visible") == "false"
                self._open = None if gone else _Element(int(attrs["id"]))
                self._first_ref = len(self._refs)
            elif self._open is not None:
                self._add_child(self._open, name, attrs)
            elif name == "remark":
                self._remark = []
        except (KeyError, ValueError, OverflowError):
            raise self.error(f"this <{name}> lacks an attribute, or a number in one") from None

    def _add_child(self, parent: _Element, name: str, attrs: AttributesImpl) -> None:
        if name == "nd":
            # Overpass's `out geom` puts positions here, and gives those of a member no id.
            ref = int(attrs.get("ref") or -(2**62) - len(self._refs))
            self._refs.append(ref)
            self._add_node(ref, attrs)
        elif name == "tag":
            parent.tags[sys.intern(attrs["k"])] = sys.intern(attrs["v"].strip())
        elif name == "member" and attrs["type"] == "way":
            self._member, self._first_ref = int(attrs["ref"]), len(self._refs)
            parent.members.append((self._member, attrs.get("role", "")))

    def _add_node(self, node: int, attrs: AttributesImpl) -> None:
        if (lat := attrs.get("lat")) is not None:
            self._node_xy.extend((float(attrs["lon"]), float(lat)))
            self._node_ids.append(node)

    def characters(self, content: str) -> None:
        if self._remark is not None:
            self._remark.append(content)

    def endElement(self, name: str) -> None:
        if name == "remark" and self._remark is not None:
            text, self._remark = "".join(self._remark).strip(), None
            if "error" in text:
                raise self.error(f"the export was cut short: {quoted(text)}; export a smaller area")
        elif name == "member" and self._member is not None:
            self._end_path(self._member)
            self._member = None
        elif name in ("way", "relation") and (element := self._open) is not None:
            self._open = None
            if name == "way":
                self._end_path(element.id)
                if (kind := _way_kind(element.tags)) is not None:
                    self._ways[element.id] = kind, element.tags
            elif (kind := _relation_kind(element.tags)) is not None:
                self._relations[element.id] = _Relation(kind, element.tags, element.members)

    def _end_path(self, way: int) -> None:
        if len(self._refs) > self._first_ref:
            self._rows[way] = slice(2 * self._first_ref, 2 * len(self._refs))

    def features(self) -> Features:
        ids, refs = np.append(np.array(self._node_ids), 0), np.array(self._refs)
        node_xy = np.append(self._node_xy, [np.nan, np.nan]).reshape(-1, 2)
        order = np.append(np.argsort(ids[:-1]), -1)
        node = order[np.searchsorted(ids[order[:-1]], refs)]
        xy = array("d", node_xy[np.where(ids[node] == refs, node, -1)].tobytes())
        features = Features(self.reading)
        for way, (kind, tags) in self._ways.items():
            features.add(kind, tags, [xy[self._rows.get(way, slice(0))]])
        relations = list(self._relations.values())
        wanted = {way for relation in relations for way, _ in relation.members} & self._rows.keys()
        _add_relations(features, relations, {way: xy[self._rows[way]] for way in wanted})
        return features
