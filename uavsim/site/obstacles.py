"""A map's buildings, their parts, and its towers and cables, as flat-topped obstacles."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
import shapely

from uavsim.formats.sites.read import Map
from uavsim.formats.sites.sizes import TALLEST_M
from uavsim.formats.sites.tags import Kind
from uavsim.geometry.polygons import POLYGON, pieces
from uavsim.site.site import Trait
from uavsim.units import Bools, Floats, Geometries, Ints

_SLIVER_M = 2.0  # a narrower gap between a building's parts is a slip of the drawing
_SMALL_SHARE = 0.1  # of a building's footprint


@dataclass(eq=False)
class Obstacles:
    """A row a polygon. Those of one building have the same `structure`."""

    shapes: Geometries
    names: Geometries
    top_m: Floats  # 0 if it is unknown
    least_m: Floats  # what to allow for if it is unknown
    traits: Ints
    structure: Ints

    def __getitem__(self, rows: Ints | Bools) -> Self:
        return type(self)(*(getattr(self, column.name)[rows] for column in fields(self)))

    def joined(self, *others: Self) -> Self:
        """In one piece each, with every structure's rows together and its own outline first."""
        columns = [[getattr(one, c.name) for one in (self, *others)] for c in fields(self)]
        rows = type(self)(*map(np.concatenate, columns))
        shapes, owner = pieces(rows.shapes, POLYGON)
        order = np.argsort(rows.structure[owner], kind="stable")
        rows = rows[owner[order]]
        rows.shapes = shapes[order]
        is_part = np.diff(rows.structure, prepend=-1) == 0
        rows.traits = np.where(is_part, rows.traits | Trait.PART, rows.traits & ~int(Trait.PART))
        return rows

    def has(self, trait: Trait) -> Bools:
        return np.asarray(self.traits & trait != 0)


def obstacles_of(found: Map, default_height_m: float, notes: list[str]) -> Obstacles:
    thin = found.kinds == Kind.THIN_FRAME
    shapes = found.shapes.copy()
    shapes[thin] = shapely.buffer(shapes[thin], found.width_m[thin] / 2, quad_segs=2)
    kinds = (Kind.BUILDING, Kind.PART, Kind.TOWER, Kind.FRAME, Kind.THIN_FRAME)
    chosen = np.flatnonzero(np.isin(found.kinds, kinds))
    shapes, owner = pieces(shapes[chosen], POLYGON)
    source = chosen[owner]
    kind, heights = found.kinds[source], found.heights[source]
    traits = (
        Trait.RAISED * (heights["is_raised"] | (kind >= Kind.FRAME))
        | Trait.OPEN * (kind >= Kind.FRAME)
        | Trait.NO_BUILDING * (kind >= Kind.TOWER)
    )
    every = Obstacles(
        shapes,
        found.names[source],
        heights["top_m"],
        heights["least_m"],
        traits,
        np.arange(len(kind)),
    )
    outlines = np.flatnonzero(kind == Kind.BUILDING)
    buildings = _with_parts(
        every[outlines], every[kind == Kind.PART], heights["is_part"][outlines], notes
    )
    others = every[kind >= Kind.TOWER]
    _stand_on_roofs(others, heights["is_on_roof"][kind >= Kind.TOWER], buildings, default_height_m)
    _hang_from_pylons(others, shapely.length(found.shapes[source[kind >= Kind.TOWER]]) > 0)
    return buildings.joined(others)


def _with_parts(
    outlines: Obstacles, parts: Obstacles, is_even: Bools, notes: list[str]
) -> Obstacles:
    """Each outline stays whole, at the height of its lowest part, under all that is taller.

    An outline's own height is that of its highest point, and holds wherever it has no part.
    """
    part, outline, is_inside = _owners(parts.shapes, outlines.shapes)
    is_kept = np.ones(len(parts.shapes), dtype=bool)  # a part of no building is a building
    parts.structure[part] = outlines.structure[outline]
    # A part that says nothing of its height is as tall as its building, which it need not add to.
    is_blank = (parts.top_m[part] == 0) & (parts.least_m[part] == 0)
    is_kept[part[is_inside & is_blank]] = False
    measured = is_inside & (parts.top_m[part] > 0)
    order = np.argsort(outline[measured], kind="stable")
    part, outline = part[measured][order], outline[measured][order]
    divided, firsts = np.unique(outline, return_index=True)
    rests, heightened = outlines[divided], 0
    for index, (row, own) in enumerate(zip(divided, np.split(part, firsts[1:]), strict=False)):
        footprint, top_m = outlines.shapes[row], outlines.top_m[row]
        tallest, lowest_m = own[parts.top_m[own].argmax()], parts.top_m[own].min()
        rest = footprint if is_even[row] else _uncovered(footprint, parts.shapes[own])
        if rest.area < _SMALL_SHARE * footprint.area and top_m > parts.top_m[tallest]:
            parts.top_m[tallest], heightened = top_m, heightened + 1
        outlines.top_m[row] = base_m = min(lowest_m, top_m or lowest_m)
        rests.shapes[index] = rest if top_m != base_m else shapely.Polygon()
        rests.least_m[index] = max(rests.least_m[index], parts.top_m[tallest])
        # People can pass beneath a raised part only if the map shows all that is on the ground.
        is_raised = parts.traits[own] & Trait.RAISED != 0
        if rest.is_empty and is_raised.any() and not is_raised.all():
            outlines.traits[row] |= Trait.RAISED
        else:
            is_within = shapely.covers(footprint, parts.shapes[own])
            is_kept[own[is_within & (parts.top_m[own] <= base_m)]] = False
    if heightened:
        notes.append(
            f"In {heightened:,} of the buildings no part reaches the building's own height, so "
            "the tallest part takes it."
        )
    return outlines.joined(parts[is_kept], rests)


def _owners(parts: Geometries, outlines: Geometries) -> tuple[Ints, Ints, Bools]:
    """The parts that meet an outline, the one that each fits best, and whether it is mostly in."""
    if not len(parts):
        return np.empty(0, int), np.empty(0, int), np.empty(0, bool)
    part, outline = shapely.STRtree(outlines).query(parts, "intersects")
    shared_m2 = shapely.area(shapely.intersection(parts[part], outlines[outline]))
    share = shared_m2 / shapely.area(parts[part])
    order = np.lexsort((shapely.area(outlines[outline]), -share.round(2), part))
    best = order[np.diff(part[order], prepend=-1) > 0]
    return part[best], outline[best], share[best] > 0.5


def _uncovered(footprint: shapely.Polygon, parts: Geometries) -> shapely.Geometry:
    rest = footprint.difference(shapely.union_all(parts))
    core = rest.buffer(-_SLIVER_M / 2, join_style="mitre")
    return core if core.is_empty else core.buffer(_SLIVER_M / 2, join_style="mitre") & rest


def _stand_on_roofs(
    towers: Obstacles, is_on_roof: Bools, buildings: Obstacles, default_height_m: float
) -> None:
    """The height of a mast on a roof counts from there."""
    if not len(rows := np.flatnonzero(is_on_roof)):
        return
    middles = shapely.point_on_surface(towers.shapes[rows])
    tower, building = shapely.STRtree(buildings.shapes).query(middles, "intersects")
    roof_m = np.zeros(len(towers.shapes))
    np.maximum.at(roof_m, rows[tower], heights_m(buildings[building], default_height_m))
    towers.top_m += roof_m * (towers.top_m > 0)
    towers.least_m += roof_m


def _hang_from_pylons(others: Obstacles, has_length: Bools) -> None:
    """A cable of unknown height is at least as high as the tallest pylon that it passes."""
    cables = np.flatnonzero(has_length & others.has(Trait.OPEN) & (others.top_m == 0))
    cable, pylon = shapely.STRtree(others.shapes).query(others.shapes[cables], "intersects")
    np.maximum.at(others.least_m, cables[cable], others.top_m[pylon])


def heights_m(obstacles: Obstacles, default_height_m: float) -> Floats:
    guessed_m = np.maximum(obstacles.least_m, default_height_m)
    # A mast on a roof may add up to more than a stored copy would read back.
    return np.minimum(np.where(obstacles.top_m > 0, obstacles.top_m, guessed_m), TALLEST_M)
