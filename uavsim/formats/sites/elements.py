"""OpenStreetMap's nodes, ways and relations, joined into features, whatever their format.

Outlines are joined here and not by osmium, which needs sorted files and positive ids. Overpass
writes ways before their nodes, and an editor gives new things negative ids.
"""

from array import array
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from uavsim.formats.sites.features import Features, Path
from uavsim.formats.sites.tags import Kind, area_kinds

OsmTags = dict[str, str]
Members = list[tuple[int, str]]  # each way's id and role
_FIRST_SPARE_ID = -(2**62)


class Relation(NamedTuple):
    tags: OsmTags
    members: Members


def is_area(relation_tags: OsmTags) -> bool:
    return relation_tags.get("type") == "multipolygon"


def add_way(features: Features, tags: OsmTags, path: Path) -> None:
    tags["@id"] = ""  # in OpenStreetMap, nothing is a building unless it says so
    if not features.take_line(tags, path):
        # An outline that the extract has cut is still reported, and that of a lake is a shore.
        for kind in area_kinds(tags):
            if kind <= Kind.PARK:
                features.add(kind, tags, [path])


def add_relations(
    features: Features, relations: Iterable[Relation], paths: Mapping[int, Path]
) -> None:
    for tags, members in relations:
        found = [(paths[way], role == "inner") for way, role in members if way in paths]
        outer, inner = ([path for path, hole in found if hole == side] for side in (False, True))
        features.take_area(tags | {"@id": ""}, outer, inner)


class Elements:
    """Of several versions of an element, as in a history, the last counts.

    A deleted element is given as one with no tags.
    """

    def __init__(self) -> None:
        self._node_ids, self._node_xy, self._refs = array("q"), array("d"), array("q")
        self._first_ref = 0
        self._rows: dict[int, slice] = {}  # of each way, in its coordinates
        self._nodes: dict[int, tuple[OsmTags, Path]] = {}
        self._ways: dict[int, OsmTags] = {}
        self._relations: dict[int, Relation] = {}

    def place(self, node: int, lon: float, lat: float) -> None:
        self._node_xy.extend((lon, lat))
        self._node_ids.append(node)

    def node(self, node: int, tags: OsmTags) -> None:
        """Give tags to the node that was placed last."""
        if tags:
            self._nodes[node] = tags, self._node_xy[-2:]
        elif node in self._nodes:
            del self._nodes[node]

    def vertex(self, node: int | None) -> int:
        """Extend the path that is open. Overpass's `out geom` may give a vertex no id."""
        self._refs.append(_FIRST_SPARE_ID - len(self._refs) if node is None else node)
        return self._refs[-1]

    def end_path(self, way: int) -> None:
        if len(self._refs) > self._first_ref:
            self._rows[way] = slice(2 * self._first_ref, 2 * len(self._refs))
        self._first_ref = len(self._refs)

    def way(self, way: int, tags: OsmTags) -> None:
        """Give tags to the path that is open, and end it."""
        self.end_path(way)
        self._ways[way] = tags

    def relation(self, relation: int, tags: OsmTags, members: Members) -> None:
        if is_area(tags):
            self._relations[relation] = Relation(tags, members)
        else:
            self._relations.pop(relation, None)

    def add_to(self, features: Features) -> None:
        ids, refs = np.array(self._node_ids), np.array(self._refs)
        node_xy = np.append(self._node_xy, [np.nan, np.nan]).reshape(-1, 2)
        order = np.append(np.argsort(ids, kind="stable"), -1)
        node = order[np.searchsorted(ids[order[:-1]], refs, side="right") - 1]
        xy = array("d", node_xy[np.where(np.append(ids, 0)[node] == refs, node, -1)].tobytes())
        for way, tags in self._ways.items():
            if tags:
                add_way(features, tags, xy[self._rows.get(way, slice(0))])
        relations = self._relations.values()
        wanted = {way for relation in relations for way, _ in relation.members} & self._rows.keys()
        add_relations(features, relations, {way: xy[self._rows[way]] for way in wanted})
        for tags, lon_lat in self._nodes.values():
            features.take_point(tags, lon_lat)
