"""The first two steps, gains and SINR, for all users. They go in blocks, to bound the memory."""

from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.radio.backhaul import Routes, route
from uavsim.radio.budget import Band, RadioModel
from uavsim.radio.cells import Users
from uavsim.radio.gains.air import fill_air_mw
from uavsim.radio.gains.buildings import trace_cell, trace_mast
from uavsim.radio.gains.draws import draw_cell, draw_common, draw_mast
from uavsim.radio.gains.ground import apply_sector, fill_directions, fill_mast_paths
from uavsim.radio.gains.paths import Draws, blank_paths
from uavsim.radio.sinr import GROUND, Reception, add_station, associate, layer_of, silence, sinr_of
from uavsim.units import Floats, Ints, Records

_BLOCK_USERS = 2048  # whose sums stay in the processor's cache
_CACHED_PAIRS, _FEWEST_USERS = 2**17, 256
_KEPT_PAIRS = 2**22


class Handover(NamedTuple):
    """Users keep their station until another is better by the margin."""

    previous: Ints  # empty for no margin
    margin: float


class Association(NamedTuple):
    serving: Ints
    sinr: Floats
    received_mw: Floats  # from that station; only for the uplink
    routes: Routes
    power_mw: Floats  # (stations, users) of the last block; only for the uplink


@kernel
def uplink_block_size(stations: int, band: Band) -> int:
    """The uplink needs every power again, so blocks are large, and most crowds fit in one."""
    return max(_KEPT_PAIRS // (stations + 3 * band.channels), _FEWEST_USERS)


@compiled
def associate_all(
    users: Users, cells: Records, handover: Handover, uplink: bool, model: RadioModel
) -> Association:
    routes, count, band = route(cells, model), len(users.x_m), model.budget.band
    serving, sinr, received_mw = (
        np.empty(count, np.int64),
        np.empty(count),
        np.empty(count * uplink),
    )
    rows = model.budget.grounds + len(cells) if uplink or len(handover.previous) else 1
    size = (
        uplink_block_size(rows, band)
        if uplink
        else min(max(_CACHED_PAIRS // rows, _FEWEST_USERS), _BLOCK_USERS)
    )
    power_mw = np.empty((rows, 0))
    for start in range(0, count, size):
        end = min(start + size, count)
        power_mw = np.empty((rows, end - start))
        heard = receive(
            Users(users.x_m[start:end], users.y_m[start:end]), cells, routes.hops, model, power_mw
        )
        associate(heard, band, serving[start:end], sinr[start:end])
        for i, held in enumerate(handover.previous[start:end]):
            if 0 <= held < rows and held != serving[start + i]:
                cell = held - model.budget.grounds
                layer = GROUND if cell < 0 else layer_of(cells[cell])
                held_sinr = sinr_of(heard, layer, i, power_mw[held, i], band)
                if held_sinr > band.threshold and sinr[start + i] < held_sinr * handover.margin:
                    serving[start + i], sinr[start + i] = held, held_sinr
        for i in range((end - start) * uplink):
            received_mw[start + i] = power_mw[serving[start + i], i]
    return Association(serving, sinr, received_mw, routes, power_mw)


@compiled
def receive(
    users: Users, cells: Records, hops: Ints, model: RadioModel, power_mw: Floats
) -> Reception:
    """Fill `power_mw`, which has a row a station or one for all.

    A mast that is down and a cell with no backhaul are silent.
    """
    count, channels = len(users.x_m), 0
    for cell in cells:
        channels = max(channels, int(cell.channel) + 1)
    heard, paths, common = (
        silence(channels, count),
        blank_paths(users, model.skyline),
        Draws(np.empty(count), np.empty(count)),
    )
    for mast in model.masts:
        if mast.up:
            draw_mast(paths.draws, common, users, mast, model)
            trace_mast(paths, users, mast, model)
            fill_mast_paths(paths, users, mast, model.budget)
            if not np.isnan(model.sectors[mast.first_sector].bearing_deg):
                fill_directions(paths, users, mast)
        for sector in range(mast.first_sector, mast.end_sector):
            row_mw = power_mw[sector % len(power_mw)]
            if mast.up:
                apply_sector(row_mw, paths.even_mw, paths, model.sectors[sector].bearing_deg)
                add_station(heard, GROUND, sector, row_mw)
            else:
                row_mw[:] = 0.0
    if len(cells):
        draw_common(common, users, model)
    for j, cell in enumerate(cells):
        row_mw = power_mw[(model.budget.grounds + j) % len(power_mw)]
        if hops[j]:
            draw_cell(paths.draws, common, users, cell, model)
            trace_cell(paths, users, cell, model)
            fill_air_mw(row_mw, paths, users, cell, model)
            add_station(heard, layer_of(cell), model.budget.grounds + j, row_mw)
        else:
            row_mw[:] = 0.0
    return heard
