"""One instant of a run, as the scorer and the records need it."""

from typing import NamedTuple

import numpy as np

from uavsim.crowd.paths import Present
from uavsim.fleet.legs import State
from uavsim.radio.cells import Cells, cells_of
from uavsim.radio.links import Links
from uavsim.radio.pointing import Pointing
from uavsim.units import Bools, Ints, Records


class FleetSnapshot:
    """The fleet at one instant. `uavs` is what `Legs.at` gives, but with the real aims."""

    def __init__(self, as_ordered: Records, pointing: Pointing, serve_in_flight: bool) -> None:
        self.as_ordered = as_ordered  # which is all that a placer may know
        self.uavs = uavs = pointing.real(as_ordered)
        self.state: Ints = uavs["state"]
        self.distance_m, self.energy_wh = (
            float(uavs[name].cumsum()[-1]) if len(uavs) else 0.0 for name in ("flown_m", "drawn_wh")
        )
        self.radio_on: Bools = self.state == State.HOVERING.value
        if serve_in_flight:
            self.radio_on |= self.state == State.MOVING.value
        self.uav_of_cell: Ints = np.flatnonzero(self.radio_on)
        self.on_air: Records = uavs.take(self.uav_of_cell)

    @property
    def cells(self) -> Cells:
        return cells_of(self.on_air)


class Sample(NamedTuple):
    """`station` counts sectors and `feeder` masts, and then all UAVs, on the air or not."""

    number: int
    time_s: float
    lasts_s: float  # it stands for the time until the next one, or until the run ends
    present: Present
    fleet: FleetSnapshot
    links: Links
    ground_only: Links  # what the same people would get with no UAV
    stations: Ints  # the number of each of the stations in `links`
    station: Ints  # (present,)
    cause: Ints  # (present,) a place in `CAUSES`
    feeder: Ints  # (cells,)
    handovers: int
    uavs_planned: int
    placement_age_s: float
