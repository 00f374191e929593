"""How far a map reaches, and the water beyond its shores."""

import numpy as np
import shapely

from uavsim.formats.sites.read import Map
from uavsim.formats.sites.tags import Kind
from uavsim.geometry.polygons import LINE, faces, pieces
from uavsim.units import Bools, Floats, Geometries

_SQUARE_M = 250.0
_STRAY_SHARE = 0.02
_LARGEST_PARK_M = 2000.0
_FEW_STREETS = 20
_OFFSHORE_M = 300.0
_EMPTY_SHARE = 0.1


def mapped_area(found: Map) -> shapely.Polygon:
    """The hull of the map, less strays. It is empty if there is nothing to span an area.

    An extract holds the whole of each street, park and lake that it touches. So streets count by
    their middles, and where there are streets to go by, only small parks and waters count.
    """
    kinds, shapes = found.kinds, found.shapes
    low, high = np.split(shapely.bounds(shapes).reshape(-1, 4), 2, axis=1)
    streets = np.isin(kinds, (Kind.STREET, Kind.BRIDGE))
    largest_m = _SQUARE_M if streets.sum() > _FEW_STREETS else _LARGEST_PARK_M
    rows = streets | np.isin(kinds, (Kind.BUILDING, Kind.PART, Kind.TOWER))
    rows |= np.isin(kinds, (Kind.WATER, Kind.PARK)) & (
        ((high - low).max(axis=1) < largest_m) | ~rows.any()
    )
    kinds, shapes, low, high = kinds[rows], shapes[rows], low[rows], high[rows]
    middles_m = (low + high) / 2
    together = ~_strays(middles_m)
    outlines_m = shapely.get_coordinates(shapes[together & (kinds < Kind.RIVER)])
    return hull(np.vstack([outlines_m, middles_m[together]]))


def hull(xy_m: Floats, margin_m: float = 0.0) -> shapely.Polygon:
    if not len(xy_m):
        return shapely.Polygon()
    # One line through all the points spares making an object of each.
    around = shapely.LineString(np.vstack([xy_m, xy_m[:1]])).convex_hull
    around = around.buffer(margin_m, quad_segs=4) if margin_m else around
    return around if isinstance(around, shapely.Polygon) else shapely.Polygon()


def _strays(xy_m: Floats) -> Bools:
    """The smallest groups that stand apart from the rest, up to a small share of all."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    if len(xy_m) * _STRAY_SHARE < 1:
        return np.zeros(len(xy_m), dtype=bool)
    squares, square = np.unique(np.floor(xy_m / _SQUARE_M) @ [1, 1j], return_inverse=True)
    pairs = KDTree(np.c_[squares.real, squares.imag]).query_pairs(1.5, output_type="ndarray")
    touching = coo_array((np.ones(len(pairs)), pairs.T), shape=(len(squares),) * 2)
    group = connected_components(touching, directed=False)[1][square]
    sizes = np.bincount(group)
    order = np.argsort(sizes, kind="stable")
    return np.isin(group, order[np.cumsum(sizes[order]) <= _STRAY_SHARE * len(xy_m)])


def open_water(found: Map, edge: shapely.Polygon) -> Geometries:
    """The sea, and any lake or river whose outline the extract cut.

    Their shores divide the map, and a side with next to no buildings or streets is the water.
    """
    shores = found.shapes[found.kinds == Kind.SHORE]
    if not len(shores) or edge.is_empty:
        return np.empty(0, dtype=object)
    frame = edge.buffer(_OFFSHORE_M).envelope
    shores = pieces(np.array([shapely.line_merge(shapely.union_all(shores))]), LINE)[0]
    shores = shores[shapely.intersects(shores, frame)]
    open_ = shores[~shapely.is_closed(shores)]
    ends = np.append(shapely.get_point(open_, 0), shapely.get_point(open_, -1))
    onwards = shapely.shortest_line(ends, frame.buffer(1, join_style="mitre").boundary)
    sides = faces([frame.boundary, *shores, *onwards[shapely.contains(frame, ends)]])
    sides = sides[shapely.contains(frame, shapely.point_on_surface(sides))]
    on_land = shapely.centroid(found.shapes[np.isin(found.kinds, (Kind.BUILDING, Kind.STREET))])
    side = shapely.STRtree(on_land).query(sides, predicate="contains")[0]
    counts = np.bincount(side, minlength=len(sides))
    mapped_m2 = shapely.area(shapely.intersection(sides, edge))
    is_empty = counts <= _EMPTY_SHARE * len(on_land) * mapped_m2 / edge.area
    ashore = shapely.intersects(sides, shapely.union_all(shores))
    return np.asarray(sides[is_empty & ashore & (counts < counts.max(initial=0))])
