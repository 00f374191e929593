"""Buildings as compiled code sees them: which one a place is in, and which walls a line passes."""

import math
from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, inlined
from uavsim.site.floors import Floors, floors_of, lowest_m, open_sky
from uavsim.site.site import Site
from uavsim.units import Floats, Ints, Records

UNMAPPED, OUTDOORS = -2, -1  # or else a building's number
_MIXED = -3
_SQUARE_M, _MOST_SQUARES = 20.0, 1_000_000
_LEVEL_M = 6.0
_LEVELS_M = _LEVEL_M * np.arange(16)
_WALL = np.dtype(
    [(name, float) for name in ("x_m", "y_m", "east_m", "north_m", "roof_m")] + [("building", int)]
)
_SQUARE = np.dtype(
    [
        ("first", int),  # of its walls
        ("end", int),
        ("roof_m", float),  # the highest of them
        ("open_round", np.int16, len(_LEVELS_M)),  # the rings round it with no wall above a level
        ("home", int),  # of every place in it, or else _MIXED
    ]
)


class Skyline(NamedTuple):
    """A grid of squares, each with the walls that touch it. The building is on a wall's left."""

    squares: Records  # (columns, rows)
    walls: Records
    homes: Floors  # whose "floor" is the home, less UNMAPPED
    west_m: float
    south_m: float
    square_m: float
    tallest_m: float


class Sightline(NamedTuple):
    """From a place, by a step that does not go down."""

    x_m: float
    y_m: float
    height_m: float
    east_m: float
    north_m: float
    up_m: float


def no_skyline() -> Skyline:
    return Skyline(np.empty((0, 0), _SQUARE), np.empty(0, _WALL), open_sky(), 0.0, 0.0, 1.0, 0.0)


def skyline_of(site: Site) -> Skyline:
    import shapely
    from scipy.ndimage import distance_transform_cdt

    if site.edge.is_empty:
        return no_skyline()
    # A building and its parts have one number, so none of them blocks the people inside it.
    height_m, building = site.height_m[site.solid], site.structure[site.solid]
    shapes = np.append(site.buildings[site.solid], site.edge)
    west_m, south_m, east_m, north_m = shapely.total_bounds(shapes).tolist()
    square_m = max(_SQUARE_M, math.sqrt((east_m - west_m) * (north_m - south_m) / _MOST_SQUARES))
    shape = int((east_m - west_m) / square_m) + 1, int((north_m - south_m) / square_m) + 1
    walls = _walls(shapely.segmentize(shapes, square_m), np.append(height_m, 0.0))
    walls["building"] = np.append(building, OUTDOORS)[walls["building"]]
    wall, square = _squares_touched(walls, (west_m, south_m), square_m, shape)
    squares: Records = np.zeros(math.prod(shape), _SQUARE)
    squares["home"][square] = _MIXED
    real = walls["building"][wall] != OUTDOORS  # the rest are the map's edge
    wall, square = wall[real], square[real]
    squares["first"], squares["end"] = (
        np.searchsorted(square, np.arange(len(squares)), side) for side in ("left", "right")
    )
    np.maximum.at(squares["roof_m"], square, walls["roof_m"][wall])
    squares = squares.reshape(shape)
    for level, level_m in enumerate(_LEVELS_M):
        low = squares["roof_m"] <= level_m
        rings = np.inf if low.all() else distance_transform_cdt(low) - 1
        squares["open_round"][..., level] = np.clip(rings, 0, np.iinfo(np.int16).max)
    homes = floors_of(shapes, np.append(building, OUTDOORS) - float(UNMAPPED))
    tallest_m = float(height_m.max(initial=0))
    skyline = Skyline(squares, walls[wall], homes, west_m, south_m, square_m, tallest_m)
    _settle_homes(skyline)
    return skyline


def _walls(polygons: np.ndarray, roof_m: Floats) -> Records:
    import shapely

    rings, building = shapely.get_rings(shapely.orient_polygons(polygons), return_index=True)
    xy_m, ring = shapely.get_coordinates(rings, return_index=True)
    side = np.flatnonzero(ring[1:] == ring[:-1])
    walls = np.empty(len(side), _WALL)
    walls["x_m"], walls["y_m"] = xy_m[side].T
    walls["east_m"], walls["north_m"] = (xy_m[side + 1] - xy_m[side]).T
    walls["building"] = building[ring[side]]
    walls["roof_m"] = roof_m[walls["building"]]
    return walls


def _squares_touched(
    walls: Records, corner_m: tuple[float, float], square_m: float, shape: tuple[int, int]
) -> tuple[Ints, Ints]:
    """Pairs of wall and square, by square. No wall is longer than one, so it meets 4 at most."""
    starts_m = np.array([walls["x_m"], walls["y_m"]]) - np.array(corner_m)[:, None]
    ends_m = starts_m + np.array([walls["east_m"], walls["north_m"]])
    start, end = ((xy_m // square_m).astype(int) for xy_m in (starts_m, ends_m))
    corners = [(x, y) for x in (start[0], end[0]) for y in (start[1], end[1])]
    square = np.array([np.ravel_multi_index(corner, shape, mode="clip") for corner in corners])
    square, wall = np.divmod(np.unique(square * len(walls) + np.arange(len(walls))), len(walls))
    return wall, square


@compiled
def _settle_homes(skyline: Skyline) -> None:
    columns, rows = skyline.squares.shape
    for column in range(columns):
        for row in range(rows):
            if skyline.squares[column, row].home != _MIXED:
                x_m = skyline.west_m + (column + 0.5) * skyline.square_m
                y_m = skyline.south_m + (row + 0.5) * skyline.square_m
                skyline.squares[column, row].home = lowest_m(skyline.homes, x_m, y_m) + UNMAPPED


@compiled
def homes_at(skyline: Skyline, x_m: Floats, y_m: Floats) -> Ints:
    """For each place, the building that it is in, or `OUTDOORS`, or `UNMAPPED`."""
    homes, (columns, rows) = np.full(len(x_m), UNMAPPED), skyline.squares.shape
    if not columns:
        return homes
    for i in range(len(x_m)):
        column = (x_m[i] - skyline.west_m) / skyline.square_m
        row = (y_m[i] - skyline.south_m) / skyline.square_m
        if 0 <= column < columns and 0 <= row < rows:
            homes[i] = skyline.squares[int(column), int(row)].home
            if homes[i] == _MIXED:
                homes[i] = lowest_m(skyline.homes, x_m[i], y_m[i]) + UNMAPPED
    return homes


@inlined
def obstruction_m2(skyline: Skyline, line: Sightline, home: int, worst: bool) -> float:
    """0 for a clear line. Otherwise h² / (t (1 - t)) of the `worst` wall in its way, or of any.

    That wall is a share t of the way along, and stands h above the line. `home` does not count.
    """
    columns, rows = skyline.squares.shape
    per_m = 1 / skyline.square_m
    x, y = (line.x_m - skyline.west_m) * per_m, (line.y_m - skyline.south_m) * per_m
    east, north = line.east_m * per_m or 1e-12, line.north_m * per_m or 1e-12
    per_east, per_north, found = 1 / east, 1 / north, 0.0
    start_x, end_x = -x * per_east, (columns - x) * per_east
    start_y, end_y = -y * per_north, (rows - y) * per_north
    done = max(0.0, min(start_x, end_x), min(start_y, end_y))
    last = min(1.0, max(start_x, end_x), max(start_y, end_y))
    last = min(last, (skyline.tallest_m - line.height_m) / max(line.up_m, 1e-12))
    nudge = 1e-7 * min(abs(per_east), abs(per_north))
    while done + nudge < last:
        column, row = int(x + (done + nudge) * east), int(y + (done + nudge) * north)
        square = skyline.squares[np.uint64(min(column, columns - 1)), np.uint64(min(row, rows - 1))]
        height_m = line.height_m + done * line.up_m
        if square.roof_m > height_m:
            found = max(found, _worst_wall_m2(skyline.walls[square.first : square.end], line, home))
            if found and not worst:
                break
        ahead = square.open_round[min(int(height_m * (1 / _LEVEL_M)), len(_LEVELS_M) - 1)]
        leaves_x = ((column + 1 + ahead if east > 0 else column - ahead) - x) * per_east
        leaves_y = ((row + 1 + ahead if north > 0 else row - ahead) - y) * per_north
        done = max(min(leaves_x, leaves_y), done + nudge)
    return found


@inlined
def _worst_wall_m2(walls: Records, line: Sightline, home: int) -> float:
    """Only where the line goes in matters: it is no lower where it comes out."""
    worst = 0.0
    for index in range(len(walls)):
        wall = walls[index]
        inward = wall.east_m * line.north_m - wall.north_m * line.east_m
        x_m, y_m = wall.x_m - line.x_m, wall.y_m - line.y_m
        along_wall = line.east_m * y_m - line.north_m * x_m
        if (inward > 0) & (along_wall >= 0) & (along_wall <= inward):
            done = (wall.east_m * y_m - wall.north_m * x_m) / inward
            above_m = wall.roof_m - line.height_m - done * line.up_m
            if 0 < done < 1 and above_m > 0 and wall.building != home:
                worst = max(worst, above_m**2 / (done * (1 - done)))
    return worst
