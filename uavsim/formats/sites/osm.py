"""OpenStreetMap as text: its XML, and Overpass's JSON."""

import sys
from dataclasses import dataclass, field
from typing import Any
from xml.sax.xmlreader import AttributesImpl

from uavsim.formats.reading import Reading, quoted
from uavsim.formats.shapes.geojson import type_of
from uavsim.formats.shapes.sax import Handler
from uavsim.formats.sites.elements import Elements, Members, OsmTags
from uavsim.formats.sites.features import Features
from uavsim.formats.source import read_json


def parse_xml(features: Features) -> None:
    _OsmHandler(features.reading).parse().elements.add_to(features)


def parse_overpass_json(features: Features) -> None:
    reading, elements = features.reading, Elements()

    def take(item: dict[str, Any]) -> dict[str, Any] | None:
        if "id" not in item or type_of(item) not in ("node", "way", "relation"):
            return item
        item["type"] = type_of(item)
        try:
            _add_json(elements, item)
        except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
            where = f"{item['type']} {quoted(str(item['id']))}"
            raise reading.error("this lacks a member, or a number in one", where) from None
        return None

    document = read_json(reading, take)
    check_remark(document, reading)
    left = document.get("elements") if isinstance(document, dict) else None
    if not isinstance(left, list):
        raise reading.error('this JSON is neither GeoJSON nor Overpass\'s, with its "elements"')
    others = sum(one is not None and type_of(one) not in ("area", "count") for one in left)
    reading.count(others, "element", "Skipped {} with no id, or not a node, a way or a relation.")
    elements.add_to(features)


def check_remark(document: Any, reading: Reading) -> None:
    """Overpass ends its answer with a remark if it gave up."""
    if isinstance(document, dict) and "error" in str(document.get("remark")):
        raise reading.error("the export says that it was cut short; export a smaller area")


def _add_json(elements: Elements, item: dict[str, Any]) -> None:
    number = int(item["id"])
    tags = {key: str(value).strip() for key, value in item.get("tags", {}).items()}
    if item.get("visible") is False:
        tags = {}
    if item["type"] == "way":
        _add_json_path(elements, item)
        elements.way(number, tags)
    elif item["type"] == "relation":
        ways = [member for member in item.get("members", ()) if type_of(member) == "way"]
        for member in ways:
            _add_json_path(elements, member)
            elements.end_path(int(member["ref"]))
        elements.relation(number, tags, [(int(way["ref"]), way.get("role", "")) for way in ways])
    elif "lat" in item:
        elements.place(number, float(item["lon"]), float(item["lat"]))
        elements.node(number, tags)


def _add_json_path(elements: Elements, way: dict[str, Any]) -> None:
    if "geometry" not in way:
        for node in way.get("nodes", ()):
            elements.vertex(int(node))
    for position in way.get("geometry", ()):
        node = elements.vertex(None)
        if position is not None:  # which it is beyond the box that was asked for
            elements.place(node, float(position["lon"]), float(position["lat"]))


@dataclass
class _Element:
    """The node, way or relation that is open."""

    id: int
    is_deleted: bool
    tags: OsmTags = field(default_factory=dict)
    members: Members = field(default_factory=list)


class _OsmHandler(Handler):
    def __init__(self, reading: Reading) -> None:
        super().__init__(reading)
        self.elements = Elements()
        self._open: _Element | None = None
        self._member: int | None = None

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        try:
            if name in ("node", "way", "relation"):
                number = int(attrs["id"])
                is_deleted = attrs.get("action") == "delete" or attrs.get("visible") == "false"
                is_deleted |= name == "node" and not self._place(number, attrs)
                self._open = _Element(number, is_deleted)
            elif self._open is not None and not self._open.is_deleted:
                self._add_child(self._open, name, attrs)
            elif name == "remark":
                self.text = []
        except (KeyError, ValueError, OverflowError):
            raise self.error(f"this <{name}> lacks an attribute, or a number in one") from None

    def _add_child(self, parent: _Element, name: str, attrs: AttributesImpl) -> None:
        if name == "nd":  # Overpass's `out geom` puts positions here
            ref = attrs.get("ref")
            self._place(self.elements.vertex(int(ref) if ref else None), attrs)
        elif name == "tag":
            parent.tags[sys.intern(attrs["k"])] = sys.intern(attrs["v"].strip())
        elif name == "member" and attrs["type"] == "way":
            self._member = int(attrs["ref"])
            parent.members.append((self._member, attrs.get("role", "")))

    def _place(self, node: int, attrs: AttributesImpl) -> bool:
        if (lat := attrs.get("lat")) is not None:
            self.elements.place(node, float(attrs["lon"]), float(lat))
        return lat is not None

    def endElement(self, name: str) -> None:
        if name == "remark" and self.text is not None:
            text = self.end_text()
            if "error" in text:
                raise self.error(f"the export was cut short: {quoted(text)}; export a smaller area")
        elif name == "member" and self._member is not None:
            self.elements.end_path(self._member)
            self._member = None
        elif name in ("node", "way", "relation") and (element := self._open) is not None:
            self._open = None
            if name == "node":
                self.elements.node(element.id, element.tags)
            elif name == "way":
                self.elements.way(element.id, element.tags)
            else:
                self.elements.relation(element.id, element.tags, element.members)
