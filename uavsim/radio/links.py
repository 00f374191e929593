"""What the scorer gives: the service that each user gets, and why some do not get enough."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled
from uavsim.radio.budget import Band
from uavsim.radio.causes import BACKHAUL, CAUSES, DOWNLINK_LOAD, NO_SIGNAL, SATISFIED, UPLINK
from uavsim.radio.cells import NOBODY
from uavsim.radio.rates.service import Loads, Service, is_enough
from uavsim.units import Bools, Floats, Ints, Records


class Direction(NamedTuple):
    service: Service
    loads: Loads
    band: Band
    demand_mbps: float  # of one user; NaN if they take all that they can get

    @property
    def carried_mbps(self) -> Floats:
        return self.loads.offered_mbps * self.loads.scale


@dataclass(frozen=True, eq=False)
class Links:
    """The service that each user gets. Stations are counted masts' sectors first, then cells."""

    serving: Ints  # (users,) the station, or -1 for nobody
    rate_mbps: Floats  # (users,)
    satisfied: Bools  # (users,)
    _sinr: Floats = field(repr=False)
    _stations: Records = field(repr=False)
    _down: Direction = field(repr=False)
    _up: Direction | None = field(repr=False)
    _best_station: Ints = field(repr=False)  # the one that each would have if none were full
    _refusal: Ints = field(repr=False)  # the cause for those with none; empty if unmanaged

    @cached_property
    def sinr_db(self) -> Floats:
        """(users,) the best on offer where nobody serves."""
        with np.errstate(divide="ignore"):
            return 10 * np.log10(self._sinr)

    @cached_property
    def turned_away(self) -> Bools:
        """(users,) whether every station that they could use was full."""
        return np.asarray((self.serving == NOBODY) & (self._best_station != NOBODY))

    @cached_property
    def second_choice(self) -> Bools:
        """(users,) whether their best station was full, and another took them."""
        return np.asarray((self.serving != NOBODY) & (self.serving != self._best_station))

    @property
    def mast(self) -> Ints:
        """(sectors,) the mast that each is on."""
        return self._stations["platform"].compress(self._stations["wired"])

    @cached_property
    def feeder(self) -> Ints:
        """(cells,) the source of each one's backhaul, counting masts and then cells, or -1."""
        row = self._stations["feeder"][~self._stations["wired"]]
        return np.where(row == NOBODY, NOBODY, self._stations["platform"][row])

    @property
    def backhaul_mbps(self) -> Floats:
        """(cells,) the capacity of that link."""
        return self._stations["backhaul_mbps"].compress(~self._stations["wired"])

    @property
    def offered_mbps(self) -> Floats:
        """(stations,) what each would carry, but for capacities."""
        return self._down.loads.offered_mbps

    @property
    def satisfied_share(self) -> float | None:
        """None when there are no users."""
        return float(self.satisfied.mean()) if len(self.satisfied) else None

    @property
    def sumrate_mbps(self) -> float:
        """The downlink traffic that is carried."""
        endless = math.isnan(self._down.demand_mbps)
        return float((self.rate_mbps if endless else self._down.carried_mbps).sum())

    @property
    def up_sumrate_mbps(self) -> float:
        return float(self._up.carried_mbps.sum()) if self._up else 0.0

    @property
    def up_rate_mbps(self) -> Floats:
        return self._up.service.rate_mbps if self._up else np.zeros(len(self.serving))

    @property
    def load(self) -> Floats:
        return self._down.loads.load

    @property
    def up_load(self) -> Floats:
        return self._up.loads.load if self._up else np.zeros(len(self.load))

    @property
    def demand_mbps(self) -> Floats:
        """(stations,) what their users ask of the downlink."""
        return self._down.loads.users * self._down.demand_mbps

    @cached_property
    def cause(self) -> np.ndarray:
        """(users,) why each is unsatisfied, as text, which is empty for the satisfied."""
        return np.array(CAUSES, dtype=object)[cause_codes(self)]


def directions(links: Links) -> tuple[Direction, Direction | None]:
    """The downlink, and the uplink if it is scored."""
    return links._down, links._up


def stations_of(links: Links) -> Records:
    return links._stations


def cause_codes(links: Links) -> Ints:
    """Each user's place in `CAUSES`."""
    causes = _causes(links.satisfied, links._down, links._up or links._down, links._up is not None)
    if len(links._refusal):
        np.copyto(causes, links._refusal, where=links.serving == NOBODY)
    return causes


def best_stations(links: Links) -> Ints:
    """(users,) the station that each would have if none were full, or -1."""
    return links._best_station


@compiled
def _causes(satisfied: Bools, down: Direction, up: Direction, has_uplink: bool) -> Ints:
    """Where both directions of a station are too busy, the busier is the cause."""
    causes = np.empty(len(satisfied), np.int64)
    for i, station in enumerate(down.service.serving):
        short_down = not is_enough(down.service.access_mbps[i], down.band)
        short_up = has_uplink and not is_enough(up.service.access_mbps[i], up.band)
        if satisfied[i]:
            causes[i] = SATISFIED
        elif not is_enough(down.service.peak_mbps[i], down.band):
            causes[i] = NO_SIGNAL
        elif short_up and not (short_down and down.loads.load[station] >= up.loads.load[station]):
            causes[i] = UPLINK
        else:
            causes[i] = DOWNLINK_LOAD if short_down else BACKHAUL
    return causes
