"""From a map to a site, and from there to the part that an event needs."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from uavsim.formats.sites.read import Map
from uavsim.formats.sites.tags import Kind
from uavsim.geometry.polygons import LINE, POLYGON, pieces
from uavsim.site.edge import mapped_area, open_water
from uavsim.site.site import LAYERS, Site
from uavsim.units import Geometries

NEAR_M = 2000.0


def site_of(found: Map, default_height_m: float, edge: shapely.Polygon | None = None) -> Site:
    """All that is on the mapped area, or on `edge` if that is given, or near it."""
    mapped = mapped_area(found)
    shapes, kinds = found.shapes.copy(), found.kinds
    rivers = kinds == Kind.RIVER
    shapes[rivers] = shapely.buffer(shapes[rivers], found.size_m[rivers] / 2, quad_segs=2)
    chosen = {
        "buildings": kinds == Kind.BUILDING,
        "water": (kinds == Kind.WATER) | rivers,
        "parks": kinds == Kind.PARK,
        "streets": kinds >= Kind.STREET,
        "bridges": kinds == Kind.BRIDGE,
    }
    layers: dict[str, Any] = {}
    names, size_m = {}, {}
    for layer, rows in chosen.items():
        layers[layer], owner = pieces(shapes[rows], _shape_of(layer))
        names[layer], size_m[layer] = found.names[rows][owner], found.size_m[rows][owner]
    sea = open_water(found, mapped)
    layers["water"] = np.append(layers["water"], sea)
    names["water"] = np.append(names["water"], np.full(len(sea), "", dtype=object))
    has_height = size_m["buildings"] > 0
    site = Site(
        **layers,
        height_m=np.where(has_height, size_m["buildings"], default_height_m),
        edge=mapped if edge is None else edge,
        has_height=has_height,
        street_width_m=size_m["streets"],
        names=names,
        credit=found.credit,
    )
    reach = mapped.union(site.edge)
    if found.stored is not None or reach.is_empty:
        return site
    return within(site, reach.convex_hull.buffer(NEAR_M, quad_segs=4))


def within(site: Site, area: shapely.Polygon) -> Site:
    """The part on a convex area. A building stays whole, and the rest is cut."""
    shapely.prepare(area)
    layers: dict[str, Any] = {}
    rows = {}
    for layer in LAYERS:
        shapes: Geometries = getattr(site, layer)
        near = np.flatnonzero(shapely.intersects(area, shapes))
        shapes = shapes[near]
        if layer != "buildings":
            cut = ~shapely.contains(area, shapes)
            shapes[cut] = shapely.intersection(shapes[cut], area)
        layers[layer], owner = pieces(shapes, _shape_of(layer))
        rows[layer] = near[owner]
    edge = site.edge if area.contains(site.edge) else area.intersection(site.edge)
    edges = pieces(np.array([edge]), POLYGON)[0]
    return replace(
        site,
        **layers,
        # Drawn bounds need not be convex, and may fall into pieces. Those are left as they are.
        edge=edges[0] if len(edges) == 1 else site.edge if len(edges) else shapely.Polygon(),
        height_m=site.height_m[rows["buildings"]],
        has_height=site.has_height[rows["buildings"]],
        street_width_m=site.street_width_m[rows["streets"]],
        names={layer: site.names[layer][rows[layer]] for layer in LAYERS},
    )


def height_notes(site: Site) -> list[str]:
    guessed_m = site.height_m[~site.has_height]
    if not len(guessed_m):
        return []
    return [
        f"{len(guessed_m):,} of {len(site.buildings):,} buildings have neither a height nor "
        f"levels, and take default_height_m = {guessed_m[0]:g}."
    ]


def _shape_of(layer: str) -> shapely.GeometryType:
    return LINE if layer in ("streets", "bridges") else POLYGON
