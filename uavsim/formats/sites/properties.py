"""A feature's properties, from a GIS or from Overture, as OpenStreetMap's tags would be."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from uavsim.formats.sites import sizes
from uavsim.formats.sites.sizes import says
from uavsim.formats.sites.tags import DECKS, PARKS, STADIUMS, WATER

# GDAL packs the tags that have no column into one text, as "key"=>"value" or as JSON.
_PACKED_TAG = re.compile(r'"((?:[^"\\]|\\.){1,80})"\s*(?:=>|:)\s*"((?:[^"\\]|\\.){0,255})"')
# A column's name cannot hold a colon.
_COLON = re.compile(r"^(building|roof)_(?!id$)")
_OVERTURE_KEYS = {"num_floors": "building:levels", "min_floor": "building:min_level"}
_KEY_OF_CLASS = {value: key for key, value in sorted(STADIUMS | DECKS | PARKS | WATER)}


def tags_of(properties: Mapping[str, Any]) -> dict[str, str]:
    """Keys and values in lower case. A GIS writes null for each tag that a feature lacks."""
    tags = {}
    for key, value in _flattened(properties):
        if isinstance(value, str | int | float) and (text := str(value).strip()):
            tag = tag_key(key)
            tags[tag] = text if tag == "name" else text.lower()
    if "building_id" in tags:
        tags.setdefault("building:part", "yes")
    if says(tags, "is_underground"):
        tags["location"] = "underground"
    # Overture lists what holds for a road, or for a stretch of it.
    if "is_bridge" in str(properties.get("road_flags")):
        tags["bridge"] = "yes"
    return _by_class(tags) | tags


def tag_key(name: str) -> str:
    key = name.strip().lower()
    return _OVERTURE_KEYS.get(key) or (_COLON.sub(r"\1:", key) if "_" in key else key)


def _flattened(properties: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """With those that are packed into one, such as `tags` or `other_tags`, last."""
    yield from properties.items()
    for key, value in properties.items():
        if key == "names" and isinstance(value, dict):
            yield "name", value.get("primary")
        elif key.lower().endswith("tags") and isinstance(value, dict):
            yield from value.items()
        elif key.lower().endswith("tags") and isinstance(value, str):
            yield from _PACKED_TAG.findall(value)


def _by_class(tags: dict[str, str]) -> dict[str, str]:
    """Overture's `class` and Geofabrik's `fclass` are a tag's value without its key."""
    sort = tags.get("fclass") or tags.get("class", "")
    if "building:part" in tags or "building" in tags:
        return {}
    is_overture_building = "has_parts" in tags or "is_underground" in tags
    if is_overture_building or tags.get("theme") == "buildings" or sort == "building":
        return {"building": sort or "yes"}
    if tags.get("subtype") == "road" or ("fclass" in tags and "oneway" in tags):
        return {"highway": sort or "yes"}
    if not ("fclass" in tags or "theme" in tags or {"subtype", "version"} <= tags.keys()):
        return {}  # a town's own classes of building mean something else
    # Whatever it is, it has said that it is no building.
    if sort in _KEY_OF_CLASS:
        return {"@id": "", _KEY_OF_CLASS[sort]: sort}
    if tags.get("subtype") == "power":
        return {"power": sort.removeprefix("power_")}
    if tags.get("subtype") == "aerialway":
        return {"aerialway": sort}
    return {"man_made": sort} if sizes.typical({"man_made": sort}) else {"@id": ""}
