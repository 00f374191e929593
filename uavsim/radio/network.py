"""The one scorer. Every figure that uavsim reports comes from `Network.score`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from uavsim.errors import InputError
from uavsim.radio.blocks import Association, Handover, associate_all, receive, uplink_block_size
from uavsim.radio.budget import BackhaulBudget, Budget, Fields, RadioModel, Traffic, air_table
from uavsim.radio.cells import Cells, Users, records_of
from uavsim.radio.gains.draws import fields_of, scattered_fields
from uavsim.radio.links import Direction, Links
from uavsim.radio.masts import lift_onto_roofs, mast_records, sector_records
from uavsim.radio.rates import flows, full_buffer, uplink
from uavsim.radio.rates.service import Service, unrated
from uavsim.radio.settings import (
    DemandSettings,
    MastSettings,
    NetworkSettings,
    RadioSettings,
    UplinkSettings,
)
from uavsim.radio.sinr import Reception
from uavsim.site.site import Site
from uavsim.site.skyline import no_skyline, skyline_of
from uavsim.streams import Stream, stream
from uavsim.units import Bools, Floats, Ints, Records, from_db


@dataclass(frozen=True, eq=False)
class Network:
    """Settings, masts and demand at one time: all that scoring needs besides users and cells."""

    profile: str
    radio: RadioSettings
    demand: DemandSettings
    uplink: UplinkSettings
    model: RadioModel
    traffic: Traffic
    planning_fields: Fields

    @classmethod
    def of(
        cls,
        settings: NetworkSettings,
        masts: Sequence[MastSettings],
        xy_m: Floats,
        site: Site | None,
    ) -> Self:
        radio, backhaul = settings.radio, settings.backhaul
        site = site if radio.line_of_sight == "site" else None
        sectors = sector_records(masts, radio)
        budget = Budget.of(radio, len(sectors))
        true, planning = (fields_of(budget, stream(settings.seed, Stream.LINKS, i)) for i in (0, 1))
        model = RadioModel(
            budget,
            BackhaulBudget.of(backhaul, radio.noise_dbm_hz),
            air_table(radio.environment),
            mast_records(masts, xy_m, radio, backhaul),
            sectors,
            true,
            skyline_of(site) if site else no_skyline(),
        )
        if site:
            lift_onto_roofs(model.masts, site)
        traffic = Traffic.of(settings.demand, settings.uplink, radio, None)
        return cls(
            settings.profile, radio, settings.demand, settings.uplink, model, traffic, planning
        )

    @property
    def budget(self) -> Budget:
        return self.model.budget

    @property
    def grounds(self) -> int:
        """How many stations the masts' sectors make."""
        return self.model.budget.grounds

    @property
    def ground_xy_m(self) -> Floats:
        """(masts, 2)."""
        return np.column_stack([self.model.masts["x_m"], self.model.masts["y_m"]])

    @property
    def ground_up(self) -> Bools:
        return self.model.masts["up"]

    def without(self, down: list[int]) -> Self:
        """The same network, with these masts down."""
        masts = self.model.masts.copy()
        masts["up"][down] = False
        return replace(self, model=self.model._replace(masts=masts))

    def under(self, demand: DemandSettings, time_s: float | None) -> Self:
        """The same network, under this demand as its profile has it at that time."""
        traffic = Traffic.of(demand, self.uplink, self.radio, time_s)
        return replace(self, demand=demand, traffic=traffic)

    def for_planning(self) -> Self:
        """The same network under other draws. A placer that knew the real ones could fit them."""
        return replace(self, model=self.model._replace(fields=self.planning_fields))

    def scattered(self, rng: np.random.Generator) -> Self:
        """The same network under new draws, which are unrelated even for neighbours."""
        return replace(self, model=self.model._replace(fields=scattered_fields(self.budget, rng)))

    def score(self, users_xy_m: Floats, cells: Cells, previous: Ints | None = None) -> Links:
        """Score (users, 2) positions. `previous` is each user's last station, for the margin."""
        users, rows, traffic = Users.at(users_xy_m), self._records(cells), self.traffic
        margin_db = self.radio.handover_margin_db
        handover = _handover(previous if margin_db else None, from_db(margin_db))
        found = associate_all(users, rows, handover, traffic.has_uplink, self.model)
        down = self._downlink(found)
        up = self._uplink(found, down.service, users, rows) if traffic.has_uplink else None
        satisfied = down.service.rate_mbps >= down.band.min_rate_mbps
        if up is not None:
            satisfied &= up.service.rate_mbps >= up.band.min_rate_mbps
        with np.errstate(divide="ignore"):
            sinr_db = 10 * np.log10(found.sinr)
        return Links(
            serving=found.serving,
            sinr_db=sinr_db,
            rate_mbps=down.service.rate_mbps,
            satisfied=satisfied,
            feeder=found.routes.feeder,
            backhaul_mbps=found.routes.link_mbps,
            offered_mbps=down.loads.offered_mbps,
            mast=self.model.sectors["mast"].copy(),
            _down=down,
            _up=up,
        )

    def stay_or_move(self, users_xy_m: Floats, cells: Cells, own: Ints) -> Ints:
        """Each user's `own` station while it is above the threshold, and otherwise the best."""
        users, rows = Users.at(users_xy_m), self._records(cells)
        return associate_all(users, rows, _handover(own, math.inf), False, self.model).serving

    def ground_reception(self, users_xy_m: Floats, power_mw: Floats | None = None) -> Reception:
        """What users receive with no UAV. The (sectors, users) `power_mw` is filled, if given."""
        power_mw = np.empty((1, len(users_xy_m))) if power_mw is None else power_mw
        no_cells, no_hops = records_of(Cells()), np.empty(0, np.int64)
        return receive(Users.at(users_xy_m), no_cells, no_hops, self.model, power_mw)

    def _records(self, cells: Cells) -> Records:
        if (highest := max(cells.channel.tolist(), default=0)) >= self.radio.channels:
            raise InputError(
                f"a cell is on channel {highest}, but radio.channels is {self.radio.channels} "
                "and channels count from 0"
            )
        return records_of(cells)

    def _downlink(self, found: Association) -> Direction:
        serving, sinr, _, routes, _ = found
        masts, budget = self.model.masts, self.model.budget
        if not self.traffic.flows:
            service, loads = full_buffer.schedule(serving, sinr, routes, masts, budget)
            return Direction(service, loads, budget.band, math.nan)
        service, demand_mbps = unrated(serving, np.ones(len(serving))), self.traffic.down_mbps
        flows.fill_link_mbps(service.peak_mbps, serving, sinr, budget.grounds, budget.band)
        loads = flows.share_time(service, demand_mbps, routes, masts, budget)
        return Direction(service, loads, budget.band, demand_mbps)

    def _uplink(self, found: Association, down: Service, users: Users, cells: Records) -> Direction:
        model, traffic, count = self.model, self.traffic, len(found.serving)
        sending = uplink.transmit(down, found.received_mw, cells, model, traffic)
        # The last block's powers are still at hand, and the others' are worked out again.
        last, size = (
            count - found.power_mw.shape[1],
            uplink_block_size(len(found.power_mw), traffic.up),
        )
        uplink.add_interference(sending, found.power_mw, 0, last)
        for start in range(0, last, size):
            block = Users(users.x_m[start : start + size], users.y_m[start : start + size])
            power_mw = np.empty((len(found.power_mw), size))
            receive(block, cells, found.routes.hops, model, power_mw)
            uplink.add_interference(sending, power_mw, 0, start)
        service = unrated(down.serving, down.weight)
        uplink.fill_uplink_mbps(service.peak_mbps, sending, self.grounds, traffic)
        loads = flows.share_time(service, traffic.up_mbps, found.routes, model.masts, model.budget)
        return Direction(service, loads, traffic.up, traffic.up_mbps)


def _handover(previous: Ints | None, margin: float) -> Handover:
    held = np.empty(0, np.int64) if previous is None else np.require(previous, np.int64, ["C", "W"])
    return Handover(held, margin)
