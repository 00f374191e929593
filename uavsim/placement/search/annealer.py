"""Candidate solutions, and what can be done to one: anneal it, add cells or take one away."""

from copy import copy
from dataclasses import dataclass

import numpy as np

from uavsim.limits import check_limit
from uavsim.placement.problem import Problem, airspace_of, in_allowed_air, network_of
from uavsim.placement.search.anneal import Cooling, Objective, Setup, anneal
from uavsim.placement.search.forecast import Forecast, coming_demand_s
from uavsim.placement.search.moves import Bounds, confine, is_clear
from uavsim.placement.search.points import arrange
from uavsim.placement.search.running import ORIGIN, Layout, Trial
from uavsim.placement.search.score import Goal
from uavsim.radio.backhaul import connect
from uavsim.radio.cells import ALL_FIELDS, CELL, Cell, Cells, cells_of, records_of
from uavsim.radio.network import Network
from uavsim.radio.stations import joined
from uavsim.site.floors import open_sky
from uavsim.units import Bools, Records

_MOST_PAIRS = 250_000_000
_ALTITUDE_BANDS = 1024
_NEIGHBOURS_IN_A_NEW_CELL = 20
_SITES_TRIED = 8
_NO_STEPS = Cooling(steps=0, first_temperature=1.0, last_temperature=1.0)
_MOST_USERS = Objective()


@dataclass(frozen=True, eq=False)
class Solution:
    """Cells that keep every rule, with their score on the annealer's points."""

    rows: Records
    origins: Records
    satisfied: float
    bonus: float
    is_satisfied: Bools

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def cells(self) -> Cells:
        return cells_of(self.rows)


class Annealer:
    def __init__(self, problem: Problem, ahead: Forecast) -> None:
        network, fleet = network_of(problem), problem.fleet
        if problem.horizon_s:
            network = network.under(network.demand, coming_demand_s(problem))
        self._problem, self._network = problem, network
        airspace = airspace_of(problem)
        self._mapped = problem.radio.line_of_sight == "site"
        self._goal = _goal(network, ahead)
        altitudes_m = np.linspace(fleet.min_altitude_m, fleet.max_altitude_m, _ALTITUDE_BANDS + 1)
        widest_m = network.air.max_radius_m(altitudes_m)
        self._bounds = Bounds(
            fleet.min_altitude_m,
            fleet.max_altitude_m,
            np.minimum(widest_m[1:], widest_m[:-1]),
            fleet.min_separation_m,
            min(problem.radio.channels, max(problem.max_uavs, 1)),
            floors=airspace.floors if airspace else open_sky(),
            ceilings=airspace.ceilings if airspace else open_sky(),
            may_aim=network.settings.profile != "paper" or bool(airspace and airspace.has_zones),
            low_flying=0.4 if problem.radio.antenna == "beam" else 2.0,
        )
        channels = self._bounds.channels
        self.points, self._ground = arrange(
            ahead.xy_m, ahead.weight, network, channels, problem.rng
        )
        self._xy_m = np.column_stack([self.points.x_m, self.points.y_m])
        self._trial = Trial.blank(channels, len(ahead.weight))

    def with_load_error(self, load_error: float) -> "Annealer":
        """The same, but taking every load to be at least this uncertain."""
        other, goal = copy(self), self._goal
        errors = max(goal.load_error, load_error), max(goal.sector_load_error, load_error)
        other._goal = Goal(goal.model, goal.traffic, *errors)
        return other

    def solution(self, cells: Cells, *, flying: bool = False) -> Solution:
        """Make cells keep the rules. Those that cannot, or have no backhaul, are left out."""
        rows = records_of(in_allowed_air(cells, self._problem))
        origins = np.empty(len(rows), ORIGIN)
        for name in ("x_m", "y_m", "altitude_m"):
            origins[name] = rows[name] if flying else np.nan
        origins["draws"] = np.arange(len(rows))
        kept = np.zeros(len(rows), dtype=bool)
        for index, row in enumerate(rows):
            kept[index] = self._make_room(row, rows[kept])
        return self._scored(rows[kept], origins[kept])

    def annealed(
        self, solution: Solution, cooling: Cooling, objective: Objective = _MOST_USERS
    ) -> Solution:
        setup = Setup(self._goal, self._bounds, objective, cooling if len(solution) else _NO_STEPS)
        return self._anneal(solution.rows, solution.origins, setup)

    def grown(self, solution: Solution, count: int) -> Solution:
        """Add up to `count` cells, each at the best of a few sites among the unsatisfied."""
        tries = _SITES_TRIED if count <= _SITES_TRIED else 2
        for _ in range(count):
            sites = [row for _ in range(tries) if (row := self._new_cell(solution)) is not None]
            draws = solution.origins["draws"].max(initial=-1) + 1
            origins = np.append(
                solution.origins, np.array([(np.nan, np.nan, np.nan, draws)], ORIGIN)
            )
            larger = (self._scored(np.append(solution.rows, row), origins) for row in sites)
            solution = max(larger, key=lambda one: (len(one), self._worth(one)), default=solution)
        return solution

    def shrunk(self, solution: Solution) -> Solution:
        """Take away the cell that is missed least."""
        serving = network_of(self._problem).score(self._xy_m, solution.cells).serving
        stations = len(self._network.masts) + len(solution)
        users = np.bincount(serving + 1, self.points.weight, 1 + stations)[-len(solution) :]
        smaller = (
            self._scored(np.delete(solution.rows, cell), np.delete(solution.origins, cell))
            for cell in np.argsort(users, kind="stable")[:_SITES_TRIED]
        )
        return max(smaller, key=self._worth)

    def _worth(self, solution: Solution) -> float:
        return solution.satisfied + solution.bonus * self._goal.traffic.flows

    def _anneal(self, rows: Records, origins: Records, setup: Setup) -> Solution:
        points = len(self._xy_m)
        check_limit(len(rows) * points, _MOST_PAIRS, "pairs of a UAV and a user", "search")
        layout = Layout.silent(
            self._stations(rows), origins, self.points, self._ground, self._mapped
        )
        best, score, satisfied = anneal(layout, self._trial, setup, self._problem.rng)
        rows = best[list(ALL_FIELDS)].astype(CELL)
        return Solution(rows, origins, score.satisfied, score.bonus, satisfied)

    def _scored(self, rows: Records, origins: Records) -> Solution:
        fed, setup = self._are_fed(rows), Setup(self._goal, self._bounds, _MOST_USERS, _NO_STEPS)
        return self._anneal(rows[fed], origins[fed], setup)

    def _stations(self, rows: Records) -> Records:
        return joined(self._network.masts, self._network.uav, rows)

    def _are_fed(self, rows: Records) -> Bools:
        connect(stations := self._stations(rows), self._network.model)
        return np.asarray(stations["on_air"][~stations["wired"]])

    def _is_fed(self, row: Cell, solution: Solution) -> bool:
        return bool(self._are_fed(np.append(solution.rows, row))[-1])

    def _seek_clear_line(self, row: Cell, solution: Solution) -> None:
        """Try places further and further off, until no building is in the way of the backhaul."""
        start_m = row["x_m"], row["y_m"]
        for spread_m in np.geomspace(10, 400, 30):
            if self._is_fed(row, solution):
                return
            row["x_m"], row["y_m"] = self._problem.rng.normal(start_m, spread_m)

    def _new_cell(self, solution: Solution) -> Cell | None:
        problem, rng = self._problem, self._problem.rng
        needy_m = self._xy_m if solution.is_satisfied.all() else self._xy_m[~solution.is_satisfied]
        centre_m = rng.choice(needy_m)
        away_m = np.sort(np.hypot(*(needy_m - centre_m).T))
        reach = int(_NEIGHBOURS_IN_A_NEW_CELL * np.exp(rng.uniform(-3, 2.5)))
        (row,) = records_of(
            in_allowed_air(
                problem.cells_over(centre_m, away_m[min(reach, len(away_m) - 1)] + 1), problem
            )
        )
        row["channel"] = rng.integers(self._bounds.channels)
        if not self._is_fed(row, solution):
            self._draw_into_reach(row)
            if self._mapped:
                self._seek_clear_line(row, solution)
        return row if self._make_room(row, solution.rows) else None

    def _draw_into_reach(self, row: Cell) -> None:
        """Move a cell toward the nearest ground station, and widen it by as much."""
        if len(stations_m := self._problem.ground_xy_m):
            east_m, north_m = min(stations_m - (row["x_m"], row["y_m"]), key=lambda m: np.hypot(*m))
            away_m, ceiling_m = max(np.hypot(east_m, north_m), 1e-9), self._bounds.max_altitude_m
            reach_m = np.sqrt(max(self._network.model.backhaul.reach_m**2 - ceiling_m**2, 0))
            shift_m = max(away_m - 0.99 * reach_m, 0)
            row["x_m"] = row["aim_x_m"] = row["x_m"] + east_m * shift_m / away_m
            row["y_m"] = row["aim_y_m"] = row["y_m"] + north_m * shift_m / away_m
            row["altitude_m"], row["radius_m"] = ceiling_m, row["radius_m"] + shift_m

    def _make_room(self, row: Cell, others: Records) -> bool:
        """Confine a cell, and lift it clear of the others; from the ceiling, move it aside."""
        separation_m, start = self._bounds.min_separation_m, row.copy()
        row["channel"] %= self._bounds.channels
        highest = row.copy()
        highest["altitude_m"] = np.inf
        confine(highest, self._bounds)
        for step in range(20 * len(others) + 1):
            row["altitude_m"] = start["altitude_m"] + step * separation_m / 4
            if step and row["altitude_m"] > highest["altitude_m"]:
                spread_m = separation_m * np.sqrt(step) / 4
                aside_m = self._problem.rng.normal((start["x_m"], start["y_m"]), spread_m)
                row["x_m"], row["y_m"], row["altitude_m"] = *aside_m, start["altitude_m"]
            if confine(row, self._bounds) and is_clear(others, -1, row, separation_m):
                return True
        return False


def _goal(network: Network, ahead: Forecast) -> Goal:
    """A cell that fills up fails all its users at once, so a forecast comes with some headroom."""
    model, traffic = network.model, network.traffic
    if traffic.flows:
        return Goal(model, traffic, ahead.load_error, ahead.sector_load_error)
    band = model.budget.band._replace(
        min_rate_mbps=model.budget.band.min_rate_mbps * ahead.headroom
    )
    return Goal(model._replace(budget=model.budget._replace(band=band)), traffic, 0.0, 0.0)
