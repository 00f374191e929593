"""The fleet at one instant, as the scorer and the records need it."""

import numpy as np

from uavsim.radio.cells import Cells
from uavsim.sim.uav import State, Uav
from uavsim.units import Bools, Floats, Ints


class Sky:
    def __init__(self, uavs: list[Uav], time_s: float, serve_in_flight: bool) -> None:
        status = np.array([uav.status(time_s) for uav in uavs]).reshape(-1, 9)
        self.rows: Floats = status[:, :5]  # (UAVs, 5) as `Cells.to_array` orders them
        self.state: Ints = status[:, 5].astype(np.int64)
        self.distance_m, self.energy_wh = status[:, 6:8].sum(axis=0).tolist()
        self.battery_wh: Floats = status[:, 8]
        self.radio_on: Bools = self.state == State.HOVERING.value
        if serve_in_flight:
            self.radio_on |= self.state == State.MOVING.value
        self.uav_of_cell: Ints = np.flatnonzero(self.radio_on)
        self.cells = Cells(*self.rows[self.uav_of_cell].T)
