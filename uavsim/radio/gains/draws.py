"""The random numbers behind line of sight and shadowing, as smooth functions of place.

One periodic field in three dimensions is stored. A link reads it at the user's place plus the
station's place turned by 120°, so that the reading moves equally far whether the user moves, the
station does, or both together. A UAV's altitude is the third dimension. A seed chooses only where
the field is read, and at what angle.
"""

import cmath
import math
from functools import cache

import numpy as np

from uavsim.compiled import kernel
from uavsim.radio.budget import MEAN, Budget, RadioModel, ShadowingMap
from uavsim.radio.cells import Users
from uavsim.radio.gains.conditions import Draws
from uavsim.radio.stations import UMI, Station
from uavsim.units import Floats, Records

_SIDE, _LEVELS = 256, 32
_STEPS = 3.0  # of the table, in the distance over which the correlation falls to 1/e
_NEXT_CORRELATION = math.exp(-1 / _STEPS**2)
_DRIFT = 0.15  # sideways for each step up, so that a climb never meets the same level again
_TURN = cmath.exp(2j * math.pi / 3)
_MAST_M, _UMI_SHADOW_M, _UAV_M = 50.0, 13.0, 20.0
_COMMON_SHARE = 0.5  # of a UAV link's variance
_VIEW = np.dtype([("angle", complex), ("offset", complex), ("level", int)])
_MASTS, _UAVS, _COMMON = range(3)


@kernel
def has_random_links(budget: Budget) -> bool:
    return budget.line_of_sight != MEAN or budget.shadowing


def shadowing_map(budget: Budget, rng: np.random.Generator) -> ShadowingMap:
    views: Records = np.empty(3, _VIEW)
    views["angle"] = np.exp(2j * np.pi * rng.random(3))
    views["offset"] = _SIDE * (rng.random(3) + 1j * rng.random(3))
    views["level"] = rng.integers(_LEVELS) + np.arange(3) * (_LEVELS // 3)
    return ShadowingMap(
        _table() if has_random_links(budget) else np.empty((0, 0), np.float32), views
    )


def uncorrelated_map(budget: Budget, rng: np.random.Generator) -> ShadowingMap:
    """A map at so fine a scale that places a centimetre apart have nothing in common."""
    fresh = shadowing_map(budget, rng)
    fresh.views["angle"] *= 1e4
    return fresh


@cache
def _table() -> np.ndarray:
    """(levels, side * side * 2): two independent fields, whose correlation is exp(-(r / 3)²)."""
    from scipy.fft import ifftn

    shape = (_LEVELS, _SIDE, _SIDE)
    noise = np.random.default_rng(0).standard_normal((*shape, 2), np.float32)
    spectrum = noise.view(np.complex64)[..., 0]
    for wave in np.meshgrid(*map(np.fft.fftfreq, shape), indexing="ij", sparse=True):
        spectrum *= np.exp(-((2 * np.pi * wave * _STEPS) ** 2) / 8).astype(np.float32)
    table: np.ndarray = np.ascontiguousarray(ifftn(spectrum)).view(np.float32)
    # Reading between the points loses a little of the variance, which is put back here.
    table /= table.std(dtype=float) * (1 - (1 - _NEXT_CORRELATION) / 3)
    return table.reshape(_LEVELS, -1)


@kernel
def _add_level(
    draws: Draws, users: Users, level: np.ndarray, per_m: complex, start: complex, weight: float
) -> None:
    """Add one level of the table, read at `start` + `per_m` * (x + iy)."""
    wrap, one, two = np.uint64(_SIDE - 1), np.uint64(1), np.uint64(2)
    for i in range(len(users.x_m)):
        u = start.real + per_m.real * users.x_m[i] - per_m.imag * users.y_m[i]
        v = start.imag + per_m.imag * users.x_m[i] + per_m.real * users.y_m[i]
        west, south = np.floor(u), np.floor(v)
        east_share, north_share = u - west, v - south
        column, row = np.uint64(np.int64(west)), np.uint64(np.int64(south))
        left, right = (column & wrap) * two, ((column + one) & wrap) * two
        low, high = (row & wrap) * np.uint64(2 * _SIDE), ((row + one) & wrap) * np.uint64(2 * _SIDE)
        shares = (1 - north_share) * weight, north_share * weight
        corners = (low + left, low + right, high + left, high + right)
        draws.sight[i] += _between(level, corners, np.uint64(0), east_share, shares)
        draws.shadow[i] += _between(level, corners, one, east_share, shares)


@kernel
def _between(
    level: np.ndarray,
    corners: tuple[np.uint64, ...],
    field: np.uint64,
    east_share: float,
    shares: tuple[float, float],
) -> float:
    a, b = level[corners[0] + field], level[corners[1] + field]
    c, d = level[corners[2] + field], level[corners[3] + field]
    return float(shares[0] * (a + east_share * (b - a)) + shares[1] * (c + east_share * (d - c)))


@kernel
def _read_view(
    draws: Draws, users: Users, model: RadioModel, view: int, station_m: complex, holds_m: float
) -> None:
    """Overwrite `draws` with readings that stay alike over a distance of about `holds_m`."""
    table, own = model.shadowing_map.table, model.shadowing_map.views[view]
    per_m = own.angle * _STEPS / holds_m
    draws.sight[:], draws.shadow[:] = 0.0, 0.0
    start = own.offset + per_m * _TURN * station_m
    _add_level(draws, users, table[own.level % _LEVELS], per_m, start, 1.0)


@kernel
def draw_ground(
    draws: Draws, spare: Floats, users: Users, station: Station, model: RadioModel
) -> None:
    """The draws of a mast's links. `spare` is overwritten."""
    place_m = complex(station.x_m, station.y_m)
    _read_view(draws, users, model, _MASTS, place_m, _MAST_M)
    if station.path_model == UMI:
        _read_view(Draws(spare, draws.shadow), users, model, _MASTS, place_m, _UMI_SHADOW_M)


@kernel
def draw_common(common: Draws, users: Users, model: RadioModel) -> None:
    """The part that all of a place's links to UAVs share, as they look past the same walls."""
    _read_view(common, users, model, _COMMON, 0j, _UAV_M)


@kernel
def draw_air(
    draws: Draws, common: Draws, users: Users, station: Station, model: RadioModel
) -> None:
    """The draws of a UAV's links: the common part, and its own from the two nearest levels."""
    for i in range(len(users.x_m)):
        draws.sight[i] = math.sqrt(_COMMON_SHARE) * common.sight[i]
        draws.shadow[i] = math.sqrt(_COMMON_SHARE) * common.shadow[i]
    view, height = model.shadowing_map.views[_UAVS], station.altitude_m * _STEPS / _UAV_M
    per_m, upper = view.angle * _STEPS / _UAV_M, height % 1
    start = view.offset + per_m * _TURN * complex(station.x_m, station.y_m) + _DRIFT * height
    scale = math.sqrt((1 - _COMMON_SHARE) / (1 - 2 * upper * (1 - upper) * (1 - _NEXT_CORRELATION)))
    for step in range(2):
        level = model.shadowing_map.table[(view.level + int(height) + step) % _LEVELS]
        _add_level(draws, users, level, per_m, start, scale * (upper if step else 1 - upper))


def independent_draws(cells: int, users: int, rng: np.random.Generator) -> np.ndarray:
    """(cells, 2, users): the UAVs' draws with the same statistics, but unrelated to any place."""
    common, own = rng.standard_normal((2, users)), rng.standard_normal((cells, 2, users))
    return math.sqrt(_COMMON_SHARE) * common + math.sqrt(1 - _COMMON_SHARE) * own
