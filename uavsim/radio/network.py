"""The one scorer. Every figure that uavsim reports comes from `Network.score`."""

import numpy as np

from uavsim.errors import InputError
from uavsim.radio.association import associate, hear
from uavsim.radio.backhaul import Routes, route
from uavsim.radio.budget import BackhaulBudget, Budget, air_table
from uavsim.radio.cells import NOBODY, Cells, Links
from uavsim.radio.power import fill_ground_mw
from uavsim.radio.scheduler import schedule
from uavsim.radio.settings import BackhaulSettings, RadioSettings
from uavsim.units import Bools, Floats, Ints


class Network:
    """Radio settings and ground stations: all that scoring needs besides users and cells."""

    def __init__(
        self,
        radio: RadioSettings,
        backhaul: BackhaulSettings,
        ground_xy_m: Floats,
        ground_up: Bools | None = None,
    ) -> None:
        self.radio = radio
        self.backhaul = backhaul
        self.ground_xy_m: Floats = np.array(ground_xy_m, dtype=np.float64, order="C")
        self.ground_up = np.ones(len(ground_xy_m), dtype=bool) if ground_up is None else ground_up
        self.budget = Budget.of(radio)
        self.backhaul_budget = BackhaulBudget.of(backhaul, radio.noise_dbm_hz)
        self.air_table = air_table(radio.environment)

    @property
    def grounds(self) -> int:
        return len(self.ground_xy_m)

    def score(self, users_xy_m: Floats, cells: Cells, previous: Ints | None = None) -> Links:
        """Score (users, 2) positions. `previous` is each user's last station, for the margin."""
        if self.radio.handover_margin_db == 0:
            previous = None
        serving, sinr, routes = self._associate(users_xy_m, cells, previous, self.budget)
        rate_mbps, offered_mbps = schedule(serving, sinr, routes, self.grounds, self.budget)
        with np.errstate(divide="ignore"):
            sinr_db = 10 * np.log10(sinr)
        satisfied = rate_mbps >= self.budget.min_rate_mbps
        return Links(serving, sinr_db, rate_mbps, satisfied, routes[0], routes[2], offered_mbps)

    def stay_or_move(self, users_xy_m: Floats, cells: Cells, own: Ints) -> Ints:
        """Each user's `own` station while it is above the threshold, and otherwise the best."""
        loyal = self.budget._replace(handover_margin=np.inf)
        return self._associate(users_xy_m, cells, own, loyal)[0]

    def ground_powers_mw(self, users_xy_m: Floats) -> tuple[Ints, Floats, Floats]:
        """Each user's strongest ground station, its power, and the power of all the others."""
        x_m, y_m = users_xy_m.T.copy()
        station, (power_mw, best_mw, rest_mw) = (
            np.zeros(len(x_m), np.int64),
            np.zeros((3, len(x_m))),
        )
        for index in np.flatnonzero(self.ground_up).tolist():
            fill_ground_mw(power_mw, x_m, y_m, tuple(self.ground_xy_m[index]), self.budget)
            hear(power_mw, index, best_mw, rest_mw, station)
        return station, best_mw, rest_mw

    def _associate(
        self, users_xy_m: Floats, cells: Cells, previous: Ints | None, budget: Budget
    ) -> tuple[Ints, Floats, Routes]:
        if (highest := max(cells.channel.tolist(), default=0)) >= budget.channels:
            raise InputError(
                f"a cell is on channel {highest}, but radio.channels is {budget.channels} "
                "and channels count from 0"
            )
        rows, ground = cells.to_array(), (self.ground_xy_m, self.ground_up)
        routes = route(rows, *ground, self.backhaul_budget)
        if previous is None:
            previous = np.empty(0, dtype=np.int64)
        else:
            exists = (previous >= 0) & (previous < self.grounds + len(rows))
            previous = np.where(exists, previous, NOBODY)
        found = associate(users_xy_m, *ground, rows, routes[1], previous, budget, self.air_table)
        return *found, routes
