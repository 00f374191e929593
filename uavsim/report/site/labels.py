"""The names on a map, and where each would go. Whoever draws them leaves out those that clash."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from uavsim.report.drawing.words import shortened
from uavsim.report.site import basemap as colours
from uavsim.report.site.basemap import Basemap
from uavsim.report.site.layers import in_view
from uavsim.site.site import Site

_MOST = 1500
_LONGEST = 30
_DETAIL_M = 3.0
_LEAST_STREET_M = 9.0  # of width
_STREET_STEP_M = 450.0


class Label(NamedTuple):
    text: str
    x_m: float
    y_m: float
    size_m: float  # of what it names, which must not be much smaller than the text
    colour: str
    angle_deg: float = 0.0


def site_labels(site: Site | None, view: shapely.Polygon) -> list[Label]:
    """The names of the largest things come first."""
    if site is None or not site.names:
        return []
    labels = [*_area_labels(site, view), *_street_labels(site, view)]
    return sorted(labels, key=lambda label: -label.size_m)[:_MOST]


def zone_labels(basemap: Basemap, view: shapely.Polygon) -> list[Label]:
    """Each belongs just above the top of its zone, since people often fill the zone itself."""
    shapes, owner = in_view(np.array([zone.closed for zone in basemap.zones], object), view, 1.0)
    names = [
        shortened(zone.name, _LONGEST) + (f", above {zone.floor_m:,.4g} m" if zone.floor_m else "")
        for zone in (basemap.zones[index] for index in owner[:_MOST])
    ]
    return [
        Label(name, (west + east) / 2, north, 4 * (east - west), colours.ZONE)
        for name, (west, _, east, north) in zip(
            names, shapely.bounds(shapes).tolist(), strict=False
        )
    ]


def _area_labels(site: Site, view: shapely.Polygon) -> Iterator[Label]:
    inks = {"water": colours.WATER_NAMES, "parks": colours.PARK_NAMES, "buildings": colours.NAMES}
    for layer, colour in inks.items():
        named = site.names[layer] != ""
        shapes, owner = in_view(getattr(site, layer)[named], view, _DETAIL_M)
        size_m = np.sqrt(shapely.area(shapes))
        if layer != "buildings":
            size_m *= 1.5  # nothing else is drawn round them that the name might belong to
        names, seen = site.names[layer][named], set()
        for row in np.argsort(-size_m, kind="stable")[:_MOST]:
            if (name := names[owner[row]]) not in seen:
                seen.add(name)
                middle = shapes[row].point_on_surface()
                yield Label(shortened(name, _LONGEST), middle.x, middle.y, size_m[row], colour)


def _street_labels(site: Site, view: shapely.Polygon) -> Iterator[Label]:
    named = (site.names["streets"] != "") & (site.street_width_m >= _LEAST_STREET_M)
    lines, owner = in_view(site.streets[named], view, _DETAIL_M, lines=True)
    by_name = defaultdict(list)
    for name, line in zip(site.names["streets"][named][owner], lines, strict=True):
        by_name[name].append(line)
    for name, own in by_name.items():
        whole = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(own)))
        line = max(whole, key=lambda part: part.length, default=own[0])
        count = math.ceil(line.length / _STREET_STEP_M)
        for along_m in (np.arange(count) + 0.5) * line.length / count:
            before, at, after = (line.interpolate(max(along_m + by, 0)) for by in (-20, 0, 20))
            angle_deg = math.degrees(math.atan2(after.y - before.y, after.x - before.x))
            size_m = min(line.length, _STREET_STEP_M) / 2
            text, upright_deg = shortened(name, _LONGEST), (angle_deg + 80) % 180 - 80
            yield Label(text, at.x, at.y, size_m, colours.NAMES, upright_deg)
