"""What every map is parsed into, and from there to valid shapes in metres."""

import math
from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import shapely

from uavsim import limits
from uavsim.formats.positions import SAME_MAP_DEG, check_positions
from uavsim.formats.reading import Reading
from uavsim.formats.sites import sizes
from uavsim.formats.sites.height_key import HeightKey
from uavsim.formats.sites.sizes import Heights, Tags
from uavsim.formats.sites.tags import (
    OBSTACLES,
    Kind,
    area_kinds,
    closed_line_kinds,
    is_obstacle,
    name,
    open_line_kinds,
)
from uavsim.geometry.polygons import enclosed, faces
from uavsim.units import Bools, Floats, Geometries, Ints

_LARGEST_BUILDING_DEG = 0.1
_SMALLEST_BUILDING_M = 0.05
_FLAT = Heights()

# A ring or a line: x, y, x, y and so on. A vertex that the file lacks is NaN.
Path = Sequence[float]


@dataclass(frozen=True, eq=False)
class Shaped:
    """A shape for each feature, or None where it is `broken` or too far away to project."""

    shapes: Geometries
    broken: Bools
    mended: Bools
    shores: Geometries  # the lines that there are of broken outlines of water


class Features:
    """A map's features in file order, in flat arrays, since a city has millions of vertices.

    A reader of any format gives each feature's tags and shape to one of the `take` methods.
    """

    point_keys: frozenset[str] = frozenset(sizes.OBSTACLE_KEYS)  # a point with none is of no use

    def __init__(
        self, reading: Reading, level_m: float = 3.0, height_key: str | None = None
    ) -> None:
        self.reading, self._level_m = reading, level_m
        self.height_key = HeightKey(height_key)
        self.clear()

    def clear(self) -> None:
        self.names_buildings = False  # whether any feature has the tag `building`
        self.has_points_or_lines = False
        self.kinds = array("b")
        self.names: list[str] = []
        self.heights: list[Heights] = []
        self.width_m = array("d")  # of a line
        self.rings = array("q")  # the areas that were given as closed lines
        self._xy = array("d")
        self._path_ends = array("q", [0])  # in vertices
        self._is_hole = array("b")
        self._feature_ends = array("q", [0])  # in paths

    def __len__(self) -> int:
        return len(self.kinds)

    @property
    def is_osm(self) -> bool:
        """Whether the file is in one of OpenStreetMap's own formats."""
        return self.reading.format in ("osm", "osm.pbf", "overpass-json")

    def take_area(self, tags: Tags, outer: Sequence[Path], holes: Sequence[Path] = ()) -> None:
        tags = self.height_key.applied(tags)
        for kind in area_kinds(tags):
            self.add(kind, tags, outer, holes)

    def take_line(self, tags: Tags, path: Path) -> bool:
        """Whether it was of any use."""
        tags = self.height_key.applied(tags)
        kinds = closed_line_kinds(tags) if is_closed(path) else open_line_kinds(tags)
        for kind in kinds:
            if kind < Kind.RIVER:
                self.rings.append(len(self))
            # Every stretch of a cable counts, however often it leaves the extract.
            for stretch in _stretches(path) if kind == Kind.THIN_FRAME else [path]:
                self.add(kind, tags, [stretch])
        return bool(kinds)

    def take_point(self, tags: Tags, xy: Path) -> None:
        tags = self.height_key.applied(tags)
        if is_obstacle(tags):
            self.add(Kind.THIN_FRAME, tags, [[*xy, *xy]])

    def add(
        self, kind: Kind, tags: Tags, paths: Sequence[Path], holes: Sequence[Path] = ()
    ) -> None:
        """An area's outline may come in pieces, in any order. A line has one path."""
        if kind != Kind.THIN_FRAME:
            self.names_buildings |= "building" in tags and "has_parts" not in tags
        self.kinds.append(kind)
        self.names.append(name(tags))
        self.width_m.append(sizes.width_m(tags) if kind >= Kind.RIVER else 0.0)
        self.heights.append(sizes.heights(tags, self._level_m) if kind in OBSTACLES else _FLAT)
        if kind in OBSTACLES:
            self.height_key.watch(tags)
        for index, path in enumerate((*paths, *holes)):
            self._xy.extend(path)
            self._path_ends.append(len(self._xy) // 2)
            self._is_hole.append(index >= len(paths))
        self._feature_ends.append(len(self._is_hole))
        if len(self._xy) > 2 * limits.MAX_MAP_VERTICES:
            self.reading.check_limit(len(self._xy) / 2, limits.MAX_MAP_VERTICES, "vertices")

    def shaped(self) -> Shaped:
        kinds, first = np.array(self.kinds), np.array(self._feature_ends)
        ends = np.array(self._path_ends)
        path_of = np.repeat(np.arange(len(ends) - 1), np.diff(ends))
        owner = np.repeat(np.arange(len(kinds)), np.diff(first))
        xy_m, far = self._on_map(owner[path_of], kinds)
        known = np.isfinite(xy_m[:, 0])
        whole = (np.bincount(path_of, ~known, len(owner)) == 0) & (np.diff(ends) > 1)
        lines = _lines(xy_m, path_of, known, len(owner))

        shapes = np.full(len(kinds), None, dtype=object)
        is_line = kinds >= Kind.RIVER
        shapes[is_line] = lines[first[:-1][is_line]]
        # One closed ring is by far the commonest outline, and all of those are made at once.
        simple = ~is_line[owner] & (np.diff(first) == 1)[owner] & whole & (np.diff(ends) > 3)
        simple &= shapely.is_closed(lines)
        rows = simple[path_of]
        rings = shapely.linearrings(xy_m[rows], indices=(np.cumsum(simple) - 1)[path_of[rows]])
        shapes[owner[simple]] = shapely.polygons(rings) if simple.any() else None
        del rings
        mended = ~shapely.is_missing(shapes) & ~is_line & ~shapely.is_valid(shapes)
        shapes[mended] = [enclosed([ring]) for ring in shapely.get_exterior_ring(shapes[mended])]
        is_hole = np.array(self._is_hole, dtype=bool)
        for index in np.flatnonzero(~is_line & (np.diff(first) > 1) & ~far):
            own = np.arange(first[index], first[index + 1])
            own = own[whole[own]]
            shapes[index] = _area(lines[own[~is_hole[own]]], lines[own[is_hole[own]]])
        shapes[shapely.is_empty(shapes) | far] = None
        missing = shapely.is_missing(shapes)
        shores = lines[(missing & (kinds == Kind.WATER))[owner] & (shapely.length(lines) > 0)]
        return Shaped(shapes, missing & ~far, mended & ~missing, shores)

    def _on_map(self, owner: Ints, kinds: Ints) -> tuple[Floats, Bools]:
        """Each vertex in metres, and which features are on another side of the Earth."""
        xy = np.array(self._xy).reshape(-1, 2)
        xy[~np.isfinite(xy).all(axis=1)] = np.nan
        known = ~np.isnan(xy[:, 0])
        built = known & (kinds <= Kind.UNTAGGED)[owner]
        unit = None if self.reading.options.crs else self.reading.options.unit or "degrees"
        if unit is not None:
            self._check_unit(xy[built], owner[built], unit)
        positions = check_positions(xy[:, 0], xy[:, 1], unit, self.reading, measured=False)
        known &= np.isfinite(positions.x)
        built &= known
        far = np.zeros(len(kinds), dtype=bool)
        if not positions.in_degrees:
            return xy, far
        if not known.any():
            return np.full_like(xy, np.nan), far
        lon, lat, frame = positions.x, positions.y, self.reading.frame
        _, origin_lon = frame.settle(*(x[built if built.any() else known] for x in (lat, lon)))
        far[owner[abs((lon - origin_lon + 180) % 360 - 180) > SAME_MAP_DEG]] = True
        rows = known & ~far[owner]
        xy_m = np.full_like(xy, np.nan)
        if rows.any():  # to the millimetre, which keeps a stored copy small
            xy_m[rows] = np.column_stack(frame.to_metres(lat[rows], lon[rows])).round(3)
        return xy_m, far

    def _check_unit(self, xy: Floats, owner: Ints, unit: str) -> None:
        """The size of a usual outline tells metres from degrees."""
        if not len(xy):
            return
        starts = np.flatnonzero(np.diff(owner, prepend=-1))
        spans = (np.maximum.reduceat(xy, starts) - np.minimum.reduceat(xy, starts)).max(axis=1)
        span = np.median(spans[spans > 0]) if spans.any() else np.nan
        if unit == "m" and span < _SMALLEST_BUILDING_M:
            raise self.reading.error('the positions look like degrees, so leave out unit = "m"')
        if unit == "degrees" and span > _LARGEST_BUILDING_DEG and not self.is_osm:
            raise self.reading.error(
                f'a usual outline would be {span:.3g} degrees across; for metres, set unit = "m"'
            )


def is_closed(path: Path) -> bool:
    return len(path) > 6 and path[0] == path[-2] and path[1] == path[-1]


def too_large(reading: Reading, limit: str | None = None) -> Exception:
    return reading.error(
        f"this map is above the limit of {limit or f'{limits.MAX_BUILDINGS:,} buildings'}; cut out "
        "the event's part, as with `osmium extract` or `ogr2ogr -spat`"
    )


def _area(outer: Geometries, holes: Geometries) -> shapely.Geometry:
    """As `enclosed`, less any ground that closed outlines only surround between them."""
    area, closed = enclosed(outer, holes), shapely.is_closed(outer)
    if len(outer) < 2 or not closed.any() or shapely.multilinestrings(outer).is_simple:
        return area
    each = [*(enclosed([ring]) for ring in outer[closed]), enclosed(outer[~closed])]
    cells = faces(outer)
    between = cells[~shapely.contains(shapely.union_all(each), shapely.point_on_surface(cells))]
    return area.difference(shapely.union_all(between)) if len(between) else area


def _stretches(path: Path) -> list[Path]:
    """The runs of a path's vertices between those that the file lacks."""
    runs = [list(run) for is_gap, run in groupby(path, math.isnan) if not is_gap]
    return [run if len(run) > 2 else run * 2 for run in runs]


def _lines(xy_m: Floats, path_of: Ints, known: Bools, paths: int) -> Geometries:
    """A line for each path. Of one with gaps, as at the edge of an extract, the longest stretch."""
    lines = np.full(paths, None, dtype=object)
    stretch = np.cumsum(~known | (np.diff(path_of, prepend=-1) > 0))
    counts = np.bincount(stretch, known)[stretch] * known
    longest = np.zeros(paths)
    np.maximum.at(longest, path_of, counts)
    chosen = np.zeros(paths, dtype=np.int64)
    is_longest = (counts == longest[path_of]) & (counts > 1)
    chosen[path_of[is_longest]] = stretch[is_longest]
    if (rows := is_longest & (stretch == chosen[path_of])).any():
        shapely.linestrings(xy_m[rows], indices=path_of[rows], out=lines)
    return lines
