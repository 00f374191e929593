"""The one scorer. Every figure that uavsim reports comes from `Network.score`."""

from copy import copy
from typing import Self

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.errors import InputError
from uavsim.radio.backhaul import Routes, route
from uavsim.radio.budget import RadioModel
from uavsim.radio.cells import CELL, Cells, Links, Users, records_of
from uavsim.radio.gains.air import fill_air_mw
from uavsim.radio.gains.ground import fill_ground_mw
from uavsim.radio.rates import schedule
from uavsim.radio.settings import BackhaulSettings, RadioSettings
from uavsim.radio.sinr import GROUND, Reception, add_station, associate, layer_of, silence, sinr_of
from uavsim.units import Bools, Floats, Ints, Records

# Users are scored in blocks, so that their powers stay in the processor's cache.
_BLOCK_PAIRS = 2**17
_SMALLEST_BLOCK, _LARGEST_BLOCK = 256, 2048


class Network:
    """Radio settings and ground stations: all that scoring needs besides users and cells."""

    def __init__(
        self, radio: RadioSettings, backhaul: BackhaulSettings, ground_xy_m: Floats
    ) -> None:
        self.radio, self.ground_xy_m = radio, ground_xy_m
        self.model = RadioModel.of(radio, backhaul, ground_xy_m)
        self.budget, self.grounds = self.model.budget, len(ground_xy_m)

    @property
    def ground_up(self) -> Bools:
        return self.model.masts["up"]

    def without(self, down: list[int]) -> Self:
        """The same network, with these ground stations down."""
        other = copy(self)
        other.model = self.model._replace(masts=self.model.masts.copy())
        other.ground_up[down] = False
        return other

    def score(self, users_xy_m: Floats, cells: Cells, previous: Ints | None = None) -> Links:
        """Score (users, 2) positions. `previous` is each user's last station, for the margin."""
        margin = self.budget.handover_margin
        previous = None if margin == 1 else previous
        serving, sinr, routes = self._associate(users_xy_m, cells, previous, margin)
        rate_mbps, offered_mbps = schedule(serving, sinr, routes, self.budget)
        with np.errstate(divide="ignore"):
            sinr_db = 10 * np.log10(sinr)
        satisfied = rate_mbps >= self.budget.min_rate_mbps
        feeder, _, link_mbps = routes
        return Links(serving, sinr_db, rate_mbps, satisfied, feeder, link_mbps, offered_mbps)

    def stay_or_move(self, users_xy_m: Floats, cells: Cells, own: Ints) -> Ints:
        """Each user's `own` station while it is above the threshold, and otherwise the best."""
        serving, _, _ = self._associate(users_xy_m, cells, own, np.inf)
        return serving

    def ground_reception(self, users_xy_m: Floats, channels: int = 0) -> Reception:
        """What users receive with no UAV on any of `channels`."""
        return _ground_reception(Users.at(users_xy_m), channels, self.model)

    def _associate(
        self, users_xy_m: Floats, cells: Cells, previous: Ints | None, margin: float
    ) -> tuple[Ints, Floats, Routes]:
        if (highest := max(cells.channel.tolist(), default=0)) >= self.budget.channels:
            raise InputError(
                f"a cell is on channel {highest}, but radio.channels is {self.budget.channels} "
                "and channels count from 0"
            )
        held = np.empty(0, np.int64) if previous is None else np.ascontiguousarray(previous)
        users, rows = Users.at(users_xy_m), records_of(cells)
        return _associate_in_blocks(users, rows, held, margin, self.model)


@compiled
def _ground_reception(users: Users, channels: int, model: RadioModel) -> Reception:
    heard, none = silence(channels, len(users.x_m)), np.empty(0, np.int64)
    _receive(users, np.empty(0, CELL), none, model, np.empty((1, len(users.x_m))), heard)
    return heard


@compiled
def _associate_in_blocks(
    users: Users, cells: Records, previous: Ints, margin: float, model: RadioModel
) -> tuple[Ints, Floats, Routes]:
    routes = route(cells, model)
    serving, sinr = np.empty(len(users.x_m), np.int64), np.empty(len(users.x_m))
    kept = model.budget.grounds + len(cells) if len(previous) else 1  # only handover looks back
    size, channels = min(max(_BLOCK_PAIRS // kept, _SMALLEST_BLOCK), _LARGEST_BLOCK), 0
    for cell in cells:
        channels = max(channels, int(cell.channel) + 1)
    for start in range(0, len(serving), size):
        end = min(start + size, len(serving))
        power_mw, heard = np.empty((kept, end - start)), silence(channels, end - start)
        block = Users(users.x_m[start:end], users.y_m[start:end])
        _receive(block, cells, routes.hops, model, power_mw, heard)
        associate(heard, model.budget, serving[start:end], sinr[start:end])
        for i, held in enumerate(previous[start:end]):
            if 0 <= held < kept and held != serving[start + i]:
                layer = _layer(held, cells, model)
                held_sinr = sinr_of(heard, layer, i, power_mw[held, i], model.budget)
                if held_sinr > model.budget.threshold and sinr[start + i] < held_sinr * margin:
                    serving[start + i], sinr[start + i] = held, held_sinr
    return serving, sinr, routes


@kernel
def _layer(station: int, cells: Records, model: RadioModel) -> int:
    cell = station - model.budget.grounds
    return GROUND if cell < 0 else layer_of(cells[cell])


@kernel
def _receive(
    users: Users, cells: Records, hops: Ints, model: RadioModel, power_mw: Floats, heard: Reception
) -> None:
    """`power_mw` has a row a station, or one for all. Those down or with no backhaul are silent."""
    grounds = model.budget.grounds
    for station in range(grounds + len(cells)):
        row_mw = power_mw[station % len(power_mw)]
        if station < grounds and model.masts[station].up:
            fill_ground_mw(row_mw, users, model.masts[station], model.budget)
        elif station >= grounds and hops[station - grounds]:
            fill_air_mw(row_mw, users, cells[station - grounds], model)
        else:
            row_mw[:] = 0.0
        add_station(heard, _layer(station, cells, model), station, row_mw)
