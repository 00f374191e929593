"""Tell whether a file holds zones, from the structure of its first features."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from statistics import median
from typing import Any

from uavsim.formats.reading import Reading
from uavsim.formats.sniff import map_format
from uavsim.formats.source import count_in, read_head
from uavsim.formats.zones.rules import tell_of_a_zone

_STANDARD_KEYS = (b'"lowerreference"', b'"upperreference"', b'"zoneauthority"')
_FEATURES = 200
# In degrees, no building is as wide as the first. In metres, none is as narrow as the second.
_WIDE_DEG = (0.01, 2.0)


def holds_zones(reading: Reading) -> bool:
    """A small polygon with no more than a name could as well be a building, and does not count."""
    if map_format(reading) != "geojson":
        return False
    head = read_head(reading)
    properties = list(_values(head, r'"properties"\s*:\s*(?=\{)'))
    if any("building" in one or "height" in one for one in properties):
        return False
    return (
        any(map(tell_of_a_zone, properties))
        or (reading.options.unit != "m" and _are_wide(head, properties))
        or count_in(reading.path, _STANDARD_KEYS, 1) > 0
    )


def _are_wide(head: str, properties: list[dict[str, Any]]) -> bool:
    """Whether there are only polygons, which are too wide for buildings, and are not lakes."""
    if re.search(r'(?i)(point|linestring)"\s*[,}]', head):
        return False
    if any({"natural", "landuse", "leisure"} & one.keys() for one in properties):
        return False
    spans = []
    for ring in _values(head, r"\[\s*(?=\[\s*\[\s*-?\d)"):
        with suppress(TypeError, ValueError):
            spans.append(max(max(axis) - min(axis) for axis in list(zip(*ring, strict=False))[:2]))
    return bool(spans) and _WIDE_DEG[0] < median(spans) < _WIDE_DEG[1]


def _values(head: str, before: str) -> Iterator[Any]:
    """The first JSON values that follow a pattern, and that the head has the whole of."""
    decoder = json.JSONDecoder(strict=False)
    for match, _ in zip(re.finditer(before, head), range(_FEATURES), strict=False):
        with suppress(ValueError, RecursionError):
            yield decoder.raw_decode(head, match.end())[0]
