"""A sample of the crowd with its own random links, on which cells are annealed or scored."""

from copy import copy
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from uavsim.limits import check_limit
from uavsim.placement.search import constants as c
from uavsim.placement.search.anneal import Cooling, anneal
from uavsim.placement.search.bounds import Bounds
from uavsim.placement.search.objective import Objective, Score, score_of
from uavsim.placement.search.running import Layout, Trial, copy_interference, switch_on
from uavsim.radio.blocks import receive
from uavsim.radio.cells import ALL_FIELDS, NOBODY, Cells, Users, cells_of
from uavsim.radio.gains.draws import has_random_links, independent_draws
from uavsim.radio.managed.settle import MOST_ROUNDS, idle
from uavsim.radio.network import Network
from uavsim.radio.pointing import Pointing
from uavsim.radio.rates.service import Service
from uavsim.radio.sinr import silence
from uavsim.radio.stations import appended, joined
from uavsim.site.skyline import homes_at
from uavsim.units import Floats, Ints, Records

SETS_OF_DRAWS = 16
# A cell with its own set of draws, and where its UAV is now, or NaN.
ROW = np.dtype([(name, float) for name in ALL_FIELDS] + [("draws", int)])
ORIGIN = np.dtype([("x_m", float), ("y_m", float), ("altitude_m", float), ("draws", int)])
_MOST_PAIRS = 250_000_000


def rows_of(cells: Cells, draws: Ints) -> Records:
    return np.array(list(zip(*(getattr(cells, n) for n in ALL_FIELDS), draws, strict=True)), ROW)


class Scored(NamedTuple):
    score: Score
    cell_users: Floats
    unsatisfied_m: Floats  # (points, 2)


class Sample:
    def __init__(
        self, points: Users, users: int, network: Network, channels: int, rng: np.random.Generator
    ) -> None:
        # From west to east, so that a circle touches one run of them.
        order, count = np.argsort(points.x_m, kind="stable"), len(points.x_m)
        self.points = Users._make(column[order] if len(column) else column for column in points)
        self._weight, self._channels = np.full(count, users / count), channels
        # A draw belongs to its point and not to a place, so it has the statistics of the
        # shadowing, but no pattern that a plan could be fitted to.
        self._network, self._rng, self._draws = network, rng, np.zeros((1, 2, count))
        if has_random_links(network.budget):
            self._draws = independent_draws(SETS_OF_DRAWS, count, rng)
            self._network = network = network.uncorrelated(rng)
        self._pointing = Pointing(network.radio, SETS_OF_DRAWS, rng)
        self._home = homes_at(network.model.skyline, self.points.x_m, self.points.y_m)
        self._mast_mw = np.empty((len(network.masts), count))
        receive(self.points, network.masts, network.model, self._mast_mw)

    def with_masts(self, rows: Records) -> Self:
        """The same points and draws, with more masts."""
        more, power_mw = copy(self), np.empty((len(rows), len(self._weight)))
        receive(self.points, rows, self._network.model, power_mw)
        more._network = replace(self._network, masts=appended(self._network.masts, rows))
        more._mast_mw = np.vstack([self._mast_mw, power_mw])
        return more

    def scored(self, rows: Records, objective: Objective) -> Scored:
        """With this sample's pointing errors."""
        rows = self._pointing.real(rows, rows["draws"] % SETS_OF_DRAWS)
        return self.score_now(*self.on_air(rows, np.zeros(len(rows), ORIGIN)), objective)

    def score_now(self, layout: Layout, trial: Trial, objective: Objective) -> Scored:
        satisfied = np.empty(len(self._weight), bool)
        rounds = MOST_ROUNDS if layout.traffic.managed else None
        score, users = score_of(layout, trial, objective, rounds, satisfied)
        unsatisfied_m = np.column_stack([self.points.x_m, self.points.y_m])[~satisfied]
        return Scored(score, users[layout.first_cell :], unsatisfied_m)

    def annealed(
        self, layout: Layout, trial: Trial, objective: Objective, bounds: Bounds, cooling: Cooling
    ) -> Records:
        if rounds := c.SETTLING_ROUNDS if layout.traffic.managed else None:
            self.score_now(layout, trial, objective)  # each step starts from where this settles
            copy_interference(trial.interference, layout.interference)
        best = anneal(layout, trial, objective, rounds, bounds, cooling, self._rng)
        return rows_of(cells_of(best), layout.origins["draws"])

    def on_air(self, rows: Records, origins: Records) -> tuple[Layout, Trial]:
        """`rows` are cells that all have backhaul."""
        network, shape = self._network, (len(rows), len(self._weight))
        check_limit(shape[0] * shape[1], _MOST_PAIRS, "pairs of a UAV and a user", "search")
        stations, origins["draws"] = joined(network.masts, network.uav, rows), rows["draws"]
        layers = 1 + max(self._channels, int(stations["channel"].max()) + 1)
        is_mapped = network.radio.line_of_sight == "site"
        layout = Layout(
            model=network.model,
            traffic=network.traffic,
            stations=stations,
            first_cell=len(network.masts),
            cells=stations[len(network.masts) :],
            origins=origins,
            users=self.points,
            weight=self._weight,
            home=self._home,
            draws=self._draws,
            power_mw=np.concatenate([self._mast_mw, np.zeros(shape)], dtype=np.float32),
            building_loss_db=np.zeros((len(rows), shape[1] * is_mapped)),
            heard=silence(layers, shape[1]),
            service=Service(np.full(shape[1], NOBODY), self._weight, *np.zeros((3, shape[1]))),
            interference=idle(stations, network.traffic),
        )
        trial = Trial.blank(layers, shape[1], idle(stations, network.traffic))
        switch_on(layout, trial)
        return layout, trial
