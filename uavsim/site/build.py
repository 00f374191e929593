"""From a map to a site, and from there to the part that an event needs."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from uavsim.formats.sites.read import Map
from uavsim.formats.sites.tags import Kind
from uavsim.geometry.polygons import LINE, POLYGON, pieces
from uavsim.site.edge import mapped_area, open_water
from uavsim.site.obstacles import Obstacles, heights_m, obstacles_of
from uavsim.site.site import LAYERS, Site, Trait
from uavsim.site.stadiums import open_pitches, ways_in
from uavsim.units import Geometries

NEAR_M = 2000.0
_NARROWEST_M = 2.0  # of a pier or a passage
_KINDS = {
    "water": (Kind.WATER, Kind.RIVER),
    "parks": (Kind.PARK,),
    "streets": (Kind.STREET, Kind.BRIDGE),
    "bridges": (Kind.BRIDGE,),
    "decks": (Kind.DECK, Kind.THIN_DECK),
    "passages": (Kind.PASSAGE, Kind.ARCADE),
}


def site_of(
    found: Map,
    default_height_m: float,
    edge: shapely.Polygon | None = None,
    notes: list[str] | None = None,
) -> Site:
    """All that is on the mapped area, or on `edge` if that is given, or near it."""
    notes, mapped = [] if notes is None else notes, mapped_area(found)
    obstacles = open_pitches(obstacles_of(found, default_height_m, notes), found, notes)
    site = assembled(found, obstacles, default_height_m, mapped if edge is None else edge)
    site = _with_more(site, "water", open_water(found, mapped))
    site = _with_more(site, "passages", ways_in(obstacles, found, site.passages, notes))
    reach = mapped.union(site.edge)
    if reach.is_empty:
        return site
    # A mast may stand alone in open country, far from all else on the map.
    return within(site, reach.convex_hull.buffer(NEAR_M, quad_segs=4), keep=Trait.NO_BUILDING)


def assembled(
    found: Map, obstacles: Obstacles, default_height_m: float, edge: shapely.Polygon
) -> Site:
    """The obstacles, with the map's other features sorted into layers."""
    shapes, kinds = found.shapes.copy(), found.kinds
    rivers, ways = kinds == Kind.RIVER, np.isin(kinds, (Kind.THIN_DECK, Kind.PASSAGE))
    shapes[rivers] = shapely.buffer(shapes[rivers], found.width_m[rivers] / 2, quad_segs=2)
    # A square end reaches past the wall or the shore at which the line stops.
    half_m = np.maximum(found.width_m[ways], _NARROWEST_M) / 2
    shapes[ways] = shapely.buffer(shapes[ways], half_m, quad_segs=2, cap_style="square")
    layers: dict[str, Any] = {}
    sources = {}
    for layer, own in _KINDS.items():
        rows = np.flatnonzero(np.isin(kinds, own))
        layers[layer], owner = pieces(shapes[rows], _shape_of(layer))
        sources[layer] = rows[owner]
    names = {layer: found.names[rows] for layer, rows in sources.items()}
    return Site(
        **layers,
        buildings=obstacles.shapes,
        height_m=heights_m(obstacles, default_height_m),
        edge=edge,
        has_height=obstacles.top_m > 0,
        traits=obstacles.traits,
        street_width_m=found.width_m[sources["streets"]],
        names=names | {"buildings": obstacles.names},
        credit=found.credit,
    )


def _with_more(site: Site, layer: str, shapes: Geometries) -> Site:
    names = np.append(site.names[layer], np.full(len(shapes), "", dtype=object))
    longer: dict[str, Any] = {layer: np.append(getattr(site, layer), shapes)}
    return replace(site, **longer, names={**site.names, layer: names})


def within(site: Site, area: shapely.Polygon, keep: Trait | None = None) -> Site:
    """The part on a convex area, and any obstacles with the trait `keep`.

    A building stays whole, with its parts, and the rest is cut.
    """
    shapely.prepare(area)
    layers: dict[str, Any] = {}
    rows = {}
    for layer in LAYERS:
        shapes: Geometries = getattr(site, layer)
        is_near = shapely.intersects(area, shapes)
        if layer == "buildings":
            is_near |= keep is not None and site.has(keep)
            is_near = np.isin(site.structure, site.structure[is_near])
        near = np.flatnonzero(is_near)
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
        traits=site.traits[rows["buildings"]],
        street_width_m=site.street_width_m[rows["streets"]],
        names={layer: site.names[layer][rows[layer]] for layer in LAYERS},
    )


def height_notes(site: Site, default_height_m: float) -> list[str]:
    """What was guessed."""
    is_whole, is_building = ~site.has(Trait.PART), ~site.has(Trait.NO_BUILDING)
    is_default = site.height_m == default_height_m
    notes = []
    if count := np.sum(~site.has_height & is_whole & is_building & is_default):
        notes.append(
            f"{count:,} of {np.sum(is_whole & is_building):,} buildings have neither a height nor "
            f"levels, and take default_height_m = {default_height_m:g}."
        )
    guesses = {
        "towers, masts, power lines and the like": ~is_building,
        "tall buildings and parts of buildings": is_building & ~is_default,
    }
    for what, rows in guesses.items():
        if len(guessed_m := site.height_m[rows & ~site.has_height]):
            low_m, high_m = f"{guessed_m.min():.0f}", f"{guessed_m.max():.0f}"
            span_m = low_m if low_m == high_m else f"{low_m} to {high_m}"
            notes.append(
                f"The map gives no height for {len(guessed_m):,} of the {what}, so the air over "
                f"them is closed to a guess of {span_m} m."
            )
    return notes


def _shape_of(layer: str) -> shapely.GeometryType:
    return LINE if layer in ("streets", "bridges") else POLYGON
