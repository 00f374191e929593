"""What the scorer gives: the service that each user gets, and why some do not get enough."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled
from uavsim.radio.budget import Band
from uavsim.radio.cells import NOBODY
from uavsim.radio.rates.service import Loads, Service, is_enough
from uavsim.units import Bools, Floats, Ints, Records

CAUSES = ("", "no_signal", "downlink_load", "uplink", "backhaul")
SATISFIED, NO_SIGNAL, DOWNLINK_LOAD, UPLINK, BACKHAUL = range(len(CAUSES))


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
    sinr_db: Floats  # (users,) the best on offer where nobody serves
    rate_mbps: Floats  # (users,)
    satisfied: Bools  # (users,)
    _stations: Records = field(repr=False)
    _down: Direction = field(repr=False)
    _up: Direction | None = field(repr=False)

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
    return _causes(links.satisfied, links._down, links._up or links._down, links._up is not None)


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
