"""What a feature is, and how tall, by its OpenStreetMap tags or Overture's keys."""

import math
import re
from collections.abc import Mapping
from enum import IntEnum

from uavsim.formats.positions import METRES_PER

Tags = Mapping[str, str]


class Kind(IntEnum):
    BUILDING = 0
    PART = 1  # of a building
    UNTAGGED = 2  # a polygon that does not say what it is
    WATER = 3
    PARK = 4
    RIVER = 5  # this and the rest are lines
    SHORE = 6  # a coast, or what there is of a lake that the extract cut
    STREET = 7
    BRIDGE = 8  # a street too


# A polygon with one of these says what it is, so it is a building only if it says that too.
_TELLING_KEYS = {
    *("@id", "aeroway", "amenity", "barrier", "boundary", "building", "building:part", "highway"),
    *("landuse", "leisure", "man_made", "natural", "place", "railway", "waterway"),
}
_OVERTURE_KEYS = ("has_parts", "is_underground")
_LEVEL_KEYS = ("building:levels", "num_floors", "levels", "building_levels")
_NO = ("no", "false", "0")
_WATER = {
    "natural": {"water"},
    "waterway": {"riverbank", "dock"},
    "landuse": {"reservoir", "basin"},
    "subtype": {"water", "river", "canal", "lake", "pond", "reservoir", "ocean"},
}
_PARKS = {
    "leisure": {"park", "garden", "common", "pitch", "golf_course", "recreation_ground"},
    "landuse": {"grass", "meadow", "forest", "village_green", "recreation_ground", "cemetery"},
    "natural": {"wood", "grassland", "heath", "scrub"},
    "subtype": {"park"},
}
_NOT_STREETS = {"corridor", "elevator", "platform", "proposed", "construction", "street_lamp"}
_WIDTHS_M = {
    **dict.fromkeys(("motorway", "trunk", "primary", "secondary"), 12.0),
    **dict.fromkeys(("tertiary", "residential", "unclassified", "living_street", "yes"), 9.0),
    **dict.fromkeys(("footway", "path", "cycleway", "steps", "track", "bridleway"), 2.0),
    **dict.fromkeys(("river", "canal"), 10.0),
}
_OTHER_WIDTH_M = 5.0
_TALLEST_M = 1000.0
_MOST_LEVELS = 250.0
_NUMBER = r"\d+(?:[.,]\d*)?|\.\d+"
_LENGTH = re.compile(
    rf"({_NUMBER})\s*(?:(m|met(?:er|re)s?)|(ft|feet|foot|['′])\s*(?:({_NUMBER})\s*(?:\"|″|in))?)?\.?"
)


def area_kind(tags: Tags) -> Kind | None:
    """What a closed outline is, or None if it is of no use."""
    if _is_out_of_sight(tags):
        return None
    if (building := tags.get("building", "no")) not in _NO:
        return None if building == "roof" else Kind.BUILDING
    if tags.get("building:part", "no") not in _NO or "building_id" in tags:
        return Kind.PART
    if any(key in tags for key in _OVERTURE_KEYS):
        return None if tags.get("class") == "roof" else Kind.BUILDING
    for kind, values in ((Kind.WATER, _WATER), (Kind.PARK, _PARKS)):
        if any(tags.get(key) in values[key] for key in values):
            return kind
    if not _TELLING_KEYS.isdisjoint(tags):
        return None
    return Kind.BUILDING if _height(tags) or _levels(tags) else Kind.UNTAGGED


def line_kind(tags: Tags) -> Kind | None:
    if _is_out_of_sight(tags):
        return None
    if tags.get("natural") == "coastline":
        return Kind.SHORE
    if tags.get("waterway") in ("river", "canal"):
        return Kind.RIVER
    street = tags.get("highway", "yes" if tags.get("subtype") == "road" else "")
    if street in _NOT_STREETS or ("railway" in tags and not street):
        return None
    if tags.get("bridge", "no") not in _NO and not street.startswith("motorway"):
        return Kind.BRIDGE
    return Kind.STREET if street else None


def name(tags: Tags) -> str:
    """On one line, with no control characters, nor the half characters that JSON can spell."""
    text = tags.get("name", "")[:80]
    return text and " ".join(re.sub(r"[\0-\x1f\x7f\ud800-\udfff]", " ", text).split())


def height_m(tags: Tags) -> float:
    """0 if there is none, and NaN if there is one that cannot be used."""
    return _largest(_height(tags), _TALLEST_M)


def levels(tags: Tags) -> float:
    """As `height_m`."""
    return _largest(_levels(tags), _MOST_LEVELS)


def width_m(tags: Tags) -> float:
    """Of a street or a river."""
    sort = tags.get("highway") or tags.get("waterway") or tags.get("class", "")
    stated_m = _largest(tags.get("width", ""), 100.0)
    return stated_m if stated_m > 0 else _WIDTHS_M.get(sort, _OTHER_WIDTH_M)


def _height(tags: Tags) -> str:
    return tags.get("height") or tags.get("height_m") or tags.get("building:height", "")


def _levels(tags: Tags) -> str:
    return next(filter(None, map(tags.get, _LEVEL_KEYS)), "")


def _is_out_of_sight(tags: Tags) -> bool:
    if tags.get("location") == "underground" or tags.get("is_underground", "no") not in _NO:
        return True
    if "building" not in tags:
        covered = tags.get("tunnel", "no") not in (*_NO, "building_passage")
        return covered or tags.get("location") in ("roof", "indoor")
    # A negative layer only says that something else is on top, which may be a bridge.
    is_below = tags.get("layer", "").startswith("-")
    return is_below and not ("location" in tags or _height(tags) or _levels(tags))


def _largest(text: str, limit: float) -> float:
    """From "12", "12.5 m", "40 ft" or 12'6", and from lists and ranges such as "3;5" and "7-8"."""
    try:
        value = float(text or 0)
    except ValueError:
        pieces = re.split(r"\s*[;–-]\s*", text.lower()[:100])
        matches = [match for piece in pieces if (match := _LENGTH.fullmatch(piece))]
        value = max(map(_metres, matches)) if len(matches) == len(pieces) else math.nan
    return value if 0 <= value <= limit else math.nan


def _metres(match: re.Match[str]) -> float:
    number, inches = (float((match[group] or "0").replace(",", ".")) for group in (1, 4))
    return (number + inches / 12) * METRES_PER["ft"] if match[3] else number
