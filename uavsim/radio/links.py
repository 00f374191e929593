"""What the scorer gives: the service that each user gets, and why some do not get enough."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled
from uavsim.radio.budget import Band
from uavsim.radio.rates.service import Loads, Service
from uavsim.units import Bools, Floats, Ints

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
    feeder: (
        Ints  # (cells,) the source of each cell's backhaul, counting masts and then cells, or -1
    )
    backhaul_mbps: Floats  # (cells,) the capacity of that link
    offered_mbps: Floats  # (stations,) what each would carry, but for capacities
    mast: Ints  # (sectors,)
    _down: Direction = field(repr=False)
    _up: Direction | None = field(repr=False)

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


def cause_codes(links: Links) -> Ints:
    """Each user's place in `CAUSES`."""
    down, up = links._down, links._up or links._down
    up_mbps = up.band.min_rate_mbps if links._up else 0.0
    return _causes(
        down.service, up.service, links.load, up.loads.load, (down.band.min_rate_mbps, up_mbps)
    )


@compiled
def _causes(
    down: Service, up: Service, load: Floats, up_load: Floats, least_mbps: tuple[float, float]
) -> Ints:
    """Where both directions of a station are too busy, the busier is the cause."""
    causes, (down_mbps, up_mbps) = np.empty(len(down.serving), np.int64), least_mbps
    for i, station in enumerate(down.serving):
        short_down, short_up = down.access_mbps[i] < down_mbps, up.access_mbps[i] < up_mbps
        if down.rate_mbps[i] >= down_mbps and up.rate_mbps[i] >= up_mbps:
            causes[i] = SATISFIED
        elif down.peak_mbps[i] < down_mbps:
            causes[i] = NO_SIGNAL
        elif short_up and not (short_down and load[station] >= up_load[station]):
            causes[i] = UPLINK
        else:
            causes[i] = DOWNLINK_LOAD if short_down else BACKHAUL
    return causes
