"""The one scorer. Every figure that uavsim reports comes from `Network.score`."""

from collections.abc import Iterator
from copy import copy
from typing import NamedTuple, Self

import numpy as np

from uavsim.compiled import compiled
from uavsim.errors import InputError
from uavsim.radio.backhaul import Routes, route
from uavsim.radio.budget import RadioModel
from uavsim.radio.cells import Cells, Links, Users, records_of
from uavsim.radio.gains.air import fill_air_mw
from uavsim.radio.gains.ground import fill_ground_mw
from uavsim.radio.rates import schedule
from uavsim.radio.settings import BackhaulSettings, RadioSettings
from uavsim.radio.sinr import GROUND, Reception, hand_over, receive
from uavsim.units import Bools, Floats, Ints, Records

# Users are scored in blocks, so that their powers stay in the processor's cache.
_BLOCK_PAIRS = 2**16
_SMALLEST_BLOCK = 256


class _Association(NamedTuple):
    serving: Ints
    sinr: Floats
    routes: Routes


class Network:
    """Radio settings and ground stations: all that scoring needs besides users and cells."""

    def __init__(
        self, radio: RadioSettings, backhaul: BackhaulSettings, ground_xy_m: Floats
    ) -> None:
        self.radio, self.backhaul, self.ground_xy_m = radio, backhaul, ground_xy_m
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
        serving, sinr, routes = self._associate(
            users_xy_m, cells, None if margin == 1 else previous, margin
        )
        rate_mbps, offered_mbps = schedule(serving, sinr, routes, self.budget)
        with np.errstate(divide="ignore"):
            sinr_db = 10 * np.log10(sinr)
        satisfied = rate_mbps >= self.budget.min_rate_mbps
        return Links(
            serving, sinr_db, rate_mbps, satisfied, routes.feeder, routes.link_mbps, offered_mbps
        )

    def stay_or_move(self, users_xy_m: Floats, cells: Cells, own: Ints) -> Ints:
        """Each user's `own` station while it is above the threshold, and otherwise the best."""
        return self._associate(users_xy_m, cells, own, np.inf).serving

    def ground_reception(self, users_xy_m: Floats, channels: int = 0) -> Reception:
        """What users receive with no UAV on any of `channels`."""
        heard = Reception.silent(channels, len(users_xy_m))
        for block, _, part in self._blocks(users_xy_m, records_of(Cells()), np.empty(0, np.int64)):
            heard.station[GROUND, block] = part.station[GROUND]
            heard.signal_mw[GROUND, block] = part.signal_mw[GROUND]
            heard.interference_mw[GROUND, block] = part.interference_mw[GROUND]
        return heard

    def _associate(
        self, users_xy_m: Floats, cells: Cells, previous: Ints | None, margin: float
    ) -> _Association:
        if (highest := max(cells.channel.tolist(), default=0)) >= self.budget.channels:
            raise InputError(
                f"a cell is on channel {highest}, but radio.channels is {self.budget.channels} "
                "and channels count from 0"
            )
        rows, budget = records_of(cells), self.budget._replace(handover_margin=margin)
        routes = route(rows, self.model)
        held = np.empty(0, np.int64) if previous is None else np.ascontiguousarray(previous)
        serving, sinr = np.empty(len(users_xy_m), np.int64), np.empty(len(users_xy_m))
        layers = _layers(rows, self.grounds)
        for block, power_mw, heard in self._blocks(users_xy_m, rows, routes.hops):
            serving[block], sinr[block] = hand_over(heard, power_mw, layers, held[block], budget)
        return _Association(serving, sinr, routes)

    def _blocks(
        self, users_xy_m: Floats, cells: Records, hops: Ints
    ) -> Iterator[tuple[slice, Floats, Reception]]:
        layers = _layers(cells, self.grounds)
        size = max(_BLOCK_PAIRS // (len(layers) + 8), _SMALLEST_BLOCK)
        users, channels = Users.at(users_xy_m), max(layers.tolist(), default=0)
        for start in range(0, len(users_xy_m), size):
            block = slice(start, start + size)
            power_mw = _powers_mw(
                Users(users.x_m[block], users.y_m[block]), cells, hops, self.model
            )
            heard = Reception.silent(channels, power_mw.shape[1])
            receive(power_mw, layers, heard)
            yield block, power_mw, heard


@compiled
def _layers(cells: Records, grounds: int) -> Ints:
    layers = np.full(grounds + len(cells), GROUND)
    for j, cell in enumerate(cells):
        layers[grounds + j] = GROUND + 1 + int(cell.channel)
    return layers


@compiled
def _powers_mw(users: Users, cells: Records, hops: Ints, model: RadioModel) -> Floats:
    """(stations, users). A ground station that is down and a cell with no backhaul are silent."""
    grounds = model.budget.grounds
    power_mw = np.empty((grounds + len(cells), len(users.x_m)))
    for station, row_mw in enumerate(power_mw):
        if station < grounds and model.masts[station].up:
            fill_ground_mw(row_mw, users, model.masts[station], model.budget)
        elif station >= grounds and hops[station - grounds]:
            fill_air_mw(row_mw, users, cells[station - grounds], model)
        else:
            row_mw[:] = 0.0
    return power_mw
