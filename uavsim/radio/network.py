"""The one scorer. Every figure that uavsim reports comes from `Network.score`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from uavsim.errors import InputError
from uavsim.radio.backhaul import connect
from uavsim.radio.blocks import Handover, all_powers_mw, associate_all, blocks_again, receive
from uavsim.radio.budget import BackhaulBudget, Budget, RadioModel, Traffic
from uavsim.radio.cells import NOBODY, Cells, Users, records_of
from uavsim.radio.gains.al_hourani import AlHourani
from uavsim.radio.gains.bodies import neighbours_per_m2
from uavsim.radio.gains.draws import has_random_links, shadowing_map, uncorrelated_map
from uavsim.radio.gains.loss_table import LossTable, TabulatedLoss
from uavsim.radio.gains.mean_air import gain_table
from uavsim.radio.gains.patterns import ANGLES_DEG, half_power_widths_deg
from uavsim.radio.links import Direction, Links
from uavsim.radio.managed.choices import ManagedNetwork
from uavsim.radio.managed.outcome import Outcome, managed_service
from uavsim.radio.managed.settle import MOST_ROUNDS, idle
from uavsim.radio.rates.service import is_enough
from uavsim.radio.rates.sharing import downlink_service
from uavsim.radio.rates.uplink import uplink_service
from uavsim.radio.settings import DemandSettings, MastSettings, NetworkSettings, RadioSettings
from uavsim.radio.sinr import Reception
from uavsim.radio.stations import BEAM, PATTERN, joined, lift_onto_roofs, mast_rows, uav_row
from uavsim.site.site import Site
from uavsim.site.skyline import no_skyline, skyline_of
from uavsim.streams import Stream, stream
from uavsim.units import Bools, Floats, Ints, Records, from_db


@dataclass(frozen=True, eq=False)
class Network:
    """Settings, masts and demand at one time: all that scoring needs besides users and cells."""

    settings: NetworkSettings
    demand: DemandSettings  # which events may have changed
    traffic: Traffic
    masts: Records  # their rows of the table of stations
    uav: Records  # the row that each cell starts from
    air: AlHourani | TabulatedLoss  # the mean loss from a UAV, for placers
    model: RadioModel
    people_per_user: float  # counting those who want no data

    @classmethod
    def of(
        cls,
        settings: NetworkSettings,
        masts: Sequence[MastSettings],
        xy_m: Floats,
        site: Site | None,
        loss_table: LossTable | None,
        patterns_db: Mapping[Path, Floats],
        people_per_user: float,
        tethered: bool,
    ) -> Self:
        radio, budget = settings.radio, Budget.of(settings.radio, settings.demand)
        rows = mast_rows(masts, xy_m, radio, settings.backhaul, list(patterns_db))
        uav, skyline = uav_row(radio, list(patterns_db), tethered), no_skyline()
        if site and radio.line_of_sight == "site":
            lift_onto_roofs(rows, site)
            skyline = skyline_of(site)
        gains = gain_table(budget.environment)
        model = RadioModel(
            budget=budget,
            backhaul=BackhaulBudget.of(settings.backhaul, radio.noise_dbm_hz),
            mean_air_gains=gains[:0] if has_random_links(budget) or loss_table else gains,
            loss_table=loss_table or LossTable.none(),
            patterns_db=np.reshape([*patterns_db.values()], (-1, 2, len(ANGLES_DEG))),
            shadowing_map=shadowing_map(budget, stream(settings.seed, Stream.LINKS)),
            skyline=skyline,
        )
        traffic = Traffic.of(settings.demand, settings.uplink, radio, None)
        air = TabulatedLoss(loss_table, radio.max_path_loss_db) if loss_table else AlHourani(radio)
        return cls(settings, settings.demand, traffic, rows, uav, air, model, people_per_user)

    @property
    def radio(self) -> RadioSettings:
        return self.settings.radio

    @property
    def budget(self) -> Budget:
        return self.model.budget

    @property
    def beam_deg(self) -> tuple[float, float] | None:
        """The horizontal and vertical widths of the UAVs' beam at half power, if they are fixed."""
        (uav,) = self.uav
        if uav["antenna"] == PATTERN:
            return half_power_widths_deg(self.model.patterns_db[uav["pattern"]])
        width_deg = float(uav["beamwidth_deg"])
        return (width_deg, width_deg) if uav["antenna"] == BEAM and width_deg else None

    @property
    def ground_xy_m(self) -> Floats:
        """(masts, 2)."""
        masts = self.masts[self.masts["sector"] == 0]
        return np.column_stack([masts["x_m"], masts["y_m"]])

    @property
    def ground_up(self) -> Bools:
        """(masts,)."""
        return self.masts["on_air"].compress(self.masts["sector"] == 0)

    def without(self, down: list[int]) -> Self:
        """The same network, with these masts down."""
        masts = self.masts.copy()
        masts["on_air"][np.isin(masts["platform"], down)] = False
        return replace(self, masts=masts)

    def under(self, demand: DemandSettings, time_s: float | None) -> Self:
        """The same network, under this demand as its profile has it at that time."""
        traffic = Traffic.of(demand, self.settings.uplink, self.radio, time_s)
        return replace(self, demand=demand, traffic=traffic)

    def for_planning(self, draw: int = 0) -> Self:
        """The same network under other draws. A placer that knew the real ones could fit them."""
        if not has_random_links(self.budget):
            return self
        other = shadowing_map(self.budget, stream(self.settings.seed, Stream.LINKS, 1 + draw))
        return replace(self, model=self.model._replace(shadowing_map=other))

    def uncorrelated(self, rng: np.random.Generator) -> Self:
        """The same network under new draws, which are unrelated even for neighbours."""
        fresh = uncorrelated_map(self.budget, rng)
        return replace(self, model=self.model._replace(shadowing_map=fresh))

    def stations(self, cells: Cells | Records, users: Users) -> Records:
        """The table of all stations, once these cells are flown and their backhaul is connected."""
        if not len(cells):
            return self.masts
        cells = records_of(cells) if isinstance(cells, Cells) else cells
        if (highest := int(max(cells["channel"].tolist()))) >= self.radio.channels:
            raise InputError(
                f"a cell is on channel {highest}, but radio.channels is {self.radio.channels} "
                "and channels count from 0"
            )
        stations = joined(self.masts, self.uav, cells)
        connect(stations, self.model.backhaul, self.model.skyline)
        if isinstance(self.air, TabulatedLoss):
            self.air.check_links(users, stations)
        return stations

    def users(self, users_xy_m: Floats) -> Users:
        """A whole crowd, since each one's neighbours may be in their way."""
        users = Users.at(users_xy_m)
        if not self.budget.crowd_loss:
            return users
        neighbours = neighbours_per_m2(users.x_m, users.y_m)
        return users._replace(people_per_m2=neighbours * self.people_per_user)

    def score(
        self, users_xy_m: Floats, cells: Cells | Records, previous: Ints | None = None
    ) -> Links:
        """Score (users, 2) positions. `previous` is each user's last station, for the margin."""
        stations = self.stations(cells, users := self.users(users_xy_m))
        traffic, margin_db = self.traffic, self.radio.handover_margin_db
        handover = _handover(previous if margin_db else None, from_db(margin_db))
        found = (self._managed if traffic.managed else self._unmanaged)(users, stations, handover)

        asked_mbps = traffic.down_mbps if traffic.flows else math.nan
        down, up = Direction(found.down, found.down_loads, self.budget.band, asked_mbps), None
        serving, rate_mbps = found.down.serving, found.down.rate_mbps
        satisfied = is_enough(rate_mbps, down.band)
        if traffic.has_uplink:
            up = Direction(found.up, found.up_loads, traffic.up, traffic.up_mbps)
            satisfied &= is_enough(found.up.rate_mbps, up.band)
        inner = found.sinr, stations, down, up, found.best_station, found.refusal
        return Links(serving, rate_mbps, satisfied, *inner)

    def _unmanaged(self, users: Users, stations: Records, handover: Handover) -> Outcome:
        """Everyone takes their best station, and every station sends all the time."""
        model, traffic = self.model, self.traffic
        found = associate_all(users, stations, handover, model, keep_powers=traffic.has_uplink)
        up = down = downlink_service(found.serving, found.sinr, stations, self.budget, traffic)
        if traffic.has_uplink:
            blocks = blocks_again(found, users, stations, model)
            up = uplink_service(down[0], found.received_mw, blocks, stations, traffic)
        return Outcome(*down, *up, found.sinr, found.serving, refusal=found.serving[:0])

    def _managed(self, users: Users, stations: Records, handover: Handover) -> Outcome:
        power_mw, best_sinr = all_powers_mw(users, stations, self.model)
        weight, traffic = np.ones(len(best_sinr)), self.traffic
        network = ManagedNetwork(power_mw, weight, stations, handover, self.budget.band, traffic)
        found = managed_service(network, idle(stations, traffic), MOST_ROUNDS)
        return found._replace(sinr=np.where(found.down.serving == NOBODY, best_sinr, found.sinr))

    def stay_or_move(self, users_xy_m: Floats, cells: Cells, own_cell: Ints) -> Ints:
        """Each user's cell while it is above the threshold, and otherwise the best one.

        Cells count from 0 here, and a user whom a mast serves better, or nobody does, gets -1.
        """
        users, first_cell = self.users(users_xy_m), len(self.masts)
        stations = self.stations(cells, users)
        handover = _handover(np.where(own_cell == NOBODY, NOBODY, own_cell + first_cell), math.inf)
        serving = associate_all(users, stations, handover, self.model, keep_powers=False).serving
        return np.maximum(serving - first_cell, NOBODY)

    def ground_reception(self, users_xy_m: Floats) -> Reception:
        """What users receive with no UAV."""
        return receive(self.users(users_xy_m), self.masts, self.model, np.empty((0, 0)))


def _handover(previous: Ints | None, margin: float) -> Handover:
    held = np.empty(0, np.int64) if previous is None else np.require(previous, np.int64, ["C", "W"])
    return Handover(held, margin)
