"""How tall and how wide a feature is, by its OpenStreetMap tags."""

import math
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from uavsim.formats.positions import METRES_PER

Tags = Mapping[str, str]

HEIGHT_KEYS = ("height", "height_m", "building:height")
LEVEL_KEYS = ("building:levels", "levels")
_NO = ("no", "false", "f", "0")
_WIDTHS_M = {
    **dict.fromkeys(("motorway", "trunk", "primary", "secondary"), 12.0),
    **dict.fromkeys(("tertiary", "residential", "unclassified", "living_street", "yes"), 9.0),
    **dict.fromkeys(("footway", "path", "cycleway", "steps", "track", "bridleway"), 2.0),
    **dict.fromkeys(("river", "canal"), 10.0),
}
_OTHER_WIDTH_M = 5.0
_WIDEST_M = 100.0
TALLEST_M = 1000.0
_MOST_LEVELS = 250.0
_HEADROOM_M = 2.5
_LOWEST_LEVEL_M = 1.5
_NUMBER = r"\d+(?:[.,]\d*)?|\.\d+"
_LENGTH = re.compile(
    rf"({_NUMBER})\s*(?:(m|met(?:er|re)s?)|(ft|feet|foot|['′])\s*(?:({_NUMBER})\s*(?:\"|″|in))?)?\.?"
)


class Typical(NamedTuple):
    height_m: float
    width_m: float


# The structures that are tall by nature, as patterns of key=value, of which the first to fit
# counts. Their sizes are generous guesses, for those that state none.
_CABLE_KEYS = ("power", "aerialway")
_CABLE = "power=(minor_)?line|aerialway=(cable_car|gondola|\\w+_lift|zip_line|goods)"
_TYPICAL = {
    "generator:source=wind|\\S+=wind_turbine": Typical(250, 160),
    "man_made=crane": Typical(100, 120),  # with its jib
    "man_made=(chimney|(smoke_?)?stack|flare|cooling_tower)": Typical(100, 10),
    "man_made=communications_tower": Typical(300, 30),
    "power=minor_line|building=transformer_tower": Typical(15, 4),
    f"power=(tower|portal)|aerialway=pylon|{_CABLE}": Typical(60, 20),
    "(man_made|building|building:part)=\\w*(tower|mast|minaret|spire|lighthouse)": Typical(60, 6),
    "man_made=(antenna|silo|gasometer)": Typical(40, 6),
    "attraction=big_wheel": Typical(100, 100),
}
_TYPE_KEYS = {
    *("aerialway", "attraction", "building", "building:part", "generator:method"),
    *("generator:source", "man_made", "power"),
}
OBSTACLE_KEYS = {*_TYPE_KEYS, *HEIGHT_KEYS}  # whatever has none of these is no obstacle


class Heights(NamedTuple):
    top_m: float = 0.0  # 0 if it is unknown
    least_m: float = 0.0  # what to allow for if it is unknown
    is_raised: bool = False  # so that people can walk beneath
    is_on_roof: bool = False  # from which its height then counts
    is_part: bool = False  # a whole building may say so too, and is then nowhere lower
    is_faulty: bool = False  # it states a height or levels that cannot be used


HEIGHTS = np.dtype(list(Heights.__annotations__.items()))  # for an array of them


def heights(tags: Tags, level_m: float) -> Heights:
    stated_m, levels = stated_height_m(tags), _stated(tags, LEVEL_KEYS, _MOST_LEVELS)
    roof_m = _height_m(tags, "roof:height", "roof:levels", level_m)
    base_m = _height_m(tags, "min_height", "building:min_level", level_m)
    # A stated height includes the roof, and a count of levels does not.
    top_m = stated_m if stated_m > 0 else levels * level_m + roof_m if levels > 0 else 0.0
    if 0 < top_m < roof_m:  # it must have been measured to the eaves
        top_m += roof_m
    if 0 < top_m < base_m:  # it must have been measured from its own underside
        top_m += base_m
    least_m = 0.0
    if not top_m:
        usual = typical(tags)
        least_m = max(
            base_m + level_m + roof_m if base_m or roof_m else 0.0,
            length_m(tags.get("est_height")) or (usual.height_m if usual else 0.0),
        )
    is_raised = base_m >= _HEADROOM_M or tags.get("building") == "bridge"
    return Heights(
        top_m=top_m,
        least_m=least_m,
        is_raised=is_raised or tags.get("building:part") in ("roof", "bridge"),
        is_on_roof=is_on_roof(tags),
        is_part=says(tags, "building:part"),
        is_faulty=math.isnan(stated_m + levels) or 0 < stated_m < levels * _LOWEST_LEVEL_M,
    )


def stated_height_m(tags: Tags) -> float:
    """0 if there is none, and NaN if there is one that cannot be used."""
    return _stated(tags, HEIGHT_KEYS, TALLEST_M)


def states_height(tags: Tags) -> bool:
    return any(map(tags.get, (*HEIGHT_KEYS, *LEVEL_KEYS)))


def width_m(tags: Tags) -> float:
    """Of a line, or of what stands on a point."""
    if (stated_m := _stated(tags, ("width", "diameter"), _WIDEST_M)) > 0:
        return stated_m
    if usual := typical(tags):
        # A small one, such as a boatyard's crane, reaches no further out than up.
        reach_m = length_m(tags.get("height")) or math.inf
        return length_m(tags.get("rotor:diameter")) or min(usual.width_m, 2 * reach_m)
    sort = tags.get("highway") or tags.get("waterway") or tags.get("class", "")
    return _WIDTHS_M.get(sort, _OTHER_WIDTH_M)


def typical(tags: Tags) -> Typical | None:
    """The size of its sort, if that is a tall one."""
    if _TYPE_KEYS.isdisjoint(tags):
        return None
    found = (_typical(key, tags[key]) for key in _TYPE_KEYS.intersection(tags))
    return max(filter(None, found), default=None)


def is_cable(tags: Tags) -> bool:
    return any(re.fullmatch(_CABLE, f"{key}={tags[key]}") for key in _CABLE_KEYS if key in tags)


def is_on_roof(tags: Tags) -> bool:
    return tags.get("location") in ("roof", "rooftop")


def says(tags: Tags, key: str) -> bool:
    """Whether a tag is there, and is not a way to say no."""
    return tags.get(key, "no") not in _NO


def storey(tags: Tags, key: str) -> int:
    """The first whole number of a `layer` or a `level`, or 0 for the ground."""
    return int(match[0]) if key in tags and (match := re.match(r"-?\d{1,3}", tags[key])) else 0


def length_m(text: str | None) -> float:
    """0 unless it could be a height."""
    return value if text and (value := _largest(text, TALLEST_M)) > 0 else 0.0


@lru_cache(maxsize=1024)
def _typical(key: str, value: str) -> Typical | None:
    tag = f"{key}={value[:80]}"
    return next((size for sort, size in _TYPICAL.items() if re.fullmatch(sort, tag)), None)


def _height_m(tags: Tags, height_key: str, levels_key: str, level_m: float) -> float:
    if height_key not in tags and levels_key not in tags:
        return 0.0
    return length_m(tags.get(height_key)) or length_m(tags.get(levels_key)) * level_m


def _stated(tags: Tags, keys: tuple[str, ...], limit: float) -> float:
    for key in keys:
        if text := tags.get(key):
            return _largest(text, limit)
    return 0.0


@lru_cache(maxsize=4096)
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
