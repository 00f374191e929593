"""The first two steps, powers and SINR, for all users.

Users are taken a block at a time, so that memory does not grow as users times stations.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, either_way, kernel
from uavsim.limits import MAX_MANAGED_LINKS, check_limit
from uavsim.radio.budget import Band, RadioModel
from uavsim.radio.cells import Users
from uavsim.radio.gains.conditions import blank_workspace
from uavsim.radio.gains.station_links import blank_conditions, fill_station_links, find_conditions
from uavsim.radio.sinr import (
    Reception,
    add_station,
    associate,
    layer_count,
    layer_of,
    silence,
    sinr_of,
)
from uavsim.units import Floats, Ints, Records

_CACHED_USERS, _CACHED_PAIRS = 2048, 2**17  # these fit in the processor's cache
_KEPT_PAIRS = 2**22
_FEWEST_USERS = 256


class Handover(NamedTuple):
    """Users keep their station until another is better by the margin."""

    previous: Ints  # empty for no margin
    margin: float


class Block(NamedTuple):
    """The powers that a run of users receives."""

    first_user: int
    power_mw: Floats  # (stations, users)


class Association(NamedTuple):
    """For each user."""

    serving: Ints
    sinr: Floats
    received_mw: Floats  # from their station, if the powers were kept
    last_block: Block


def associate_all(
    users: Users, stations: Records, handover: Handover, model: RadioModel, *, keep_powers: bool
) -> Association:
    """To `keep_powers` for `blocks_again`, blocks are large, and most crowds fit in one."""
    rows = len(stations) if keep_powers or len(handover.previous) else 0
    size = _kept_users(stations, model) if keep_powers else _cached_users(rows)
    return _associate_all(users, stations, handover, model, rows, size)


def all_powers_mw(users: Users, stations: Records, model: RadioModel) -> tuple[np.ndarray, Floats]:
    """(stations, users) in single precision, to halve its size, and each user's best SINR."""
    shape, size = (len(stations), len(users.x_m)), _cached_users(len(stations))
    check_limit(math.prod(shape), MAX_MANAGED_LINKS, "links (users times stations)", "managed load")
    power_mw, sinr = np.empty(shape, np.float32), np.empty(len(users.x_m))
    nobody = Handover(np.empty(0, np.int64), 1.0)
    for start in range(0, len(sinr), size):
        some = _some(users, start, start + size)
        found = _associate_all(some, stations, nobody, model, len(stations), size)
        power_mw[:, start : start + size] = found.last_block.power_mw
        sinr[start : start + size] = found.sinr
    return power_mw, sinr


def _cached_users(rows: int) -> int:
    return min(max(_CACHED_PAIRS // max(rows, 1), _FEWEST_USERS), _CACHED_USERS)


def blocks_again(
    found: Association, users: Users, stations: Records, model: RadioModel
) -> Iterator[Block]:
    """Every user's powers. The last block is still at hand, and the others are worked out anew."""
    yield found.last_block
    size = _kept_users(stations, model)
    for start in range(0, found.last_block.first_user, size):
        block = Block(start, np.empty((len(stations), size)))
        receive(_some(users, start, start + size), stations, model, block.power_mw)
        yield block


def _kept_users(stations: Records, model: RadioModel) -> int:
    arrays = len(stations) + 3 * model.budget.band.channels
    return max(_KEPT_PAIRS // arrays, _FEWEST_USERS)


@either_way
def _some(users: Users, start: int, end: int) -> Users:
    return Users(users.x_m[start:end], users.y_m[start:end], users.people_per_m2[start:end])


@compiled
def _associate_all(
    users: Users, stations: Records, handover: Handover, model: RadioModel, rows: int, size: int
) -> Association:
    count, band, block = len(users.x_m), model.budget.band, Block(0, np.empty((rows, 0)))
    serving, sinr, received_mw = np.empty(count, np.int64), np.empty(count), np.empty(count)
    for start in range(0, count, size):
        end = min(start + size, count)
        block = Block(start, np.empty((rows, end - start)))
        heard = receive(_some(users, start, end), stations, model, block.power_mw)
        associate(heard, band, serving[start:end], sinr[start:end])
        _hold(serving, sinr, handover, block, heard, stations, band)
        if rows:
            for i in range(start, end):
                received_mw[i] = block.power_mw[serving[i], i - start]
    return Association(serving, sinr, received_mw, block)


@kernel
def _hold(
    serving: Ints,
    sinr: Floats,
    handover: Handover,
    block: Block,
    heard: Reception,
    stations: Records,
    band: Band,
) -> None:
    """Put the block's users back on their last station, unless the best is better by the margin."""
    start, power_mw = block
    for i, held in enumerate(handover.previous[start : start + power_mw.shape[1]]):
        if 0 <= held < len(stations) and held != serving[start + i]:
            held_sinr = sinr_of(heard, layer_of(stations[held]), i, power_mw[held, i], band)
            if held_sinr > band.threshold and sinr[start + i] < held_sinr * handover.margin:
                serving[start + i], sinr[start + i] = held, held_sinr


@compiled
def receive(users: Users, stations: Records, model: RadioModel, kept_mw: Floats) -> Reception:
    """What the users hear from all stations. `kept_mw` is filled too, if it has a row for each."""
    count, layers = len(users.x_m), layer_count(stations)
    heard, work, spare_mw = silence(layers, count), blank_workspace(count), np.empty(count)
    conditions, common = blank_conditions(users, stations, model)
    for row, station in enumerate(stations):
        power_mw = kept_mw[row] if len(kept_mw) else spare_mw
        if station.on_air:
            find_conditions(conditions, common, users, station, work, model)
            fill_station_links(power_mw, users, station, conditions, work, model)
            add_station(heard, layer_of(station), row, power_mw)
        else:
            power_mw[:] = 0.0
    return heard
