"""Candidate solutions, and what can be done to one: anneal it, add cells or take one away."""

from dataclasses import dataclass

import numpy as np

from uavsim.limits import check_limit
from uavsim.placement.problem import Problem, network_of
from uavsim.placement.search.anneal import Cooling, Objective, Setup, anneal
from uavsim.placement.search.moves import Bounds, confine, is_clear
from uavsim.placement.search.points import arrange
from uavsim.placement.search.running import State, Trial
from uavsim.radio.backhaul import route
from uavsim.radio.cells import Cell, Cells, cells_of, records_of
from uavsim.radio.gains.propagation import max_radius_m
from uavsim.units import Bools, Floats, Ints, Records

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
    origins: Records  # where each cell's UAV is now, or NaN
    satisfied: float
    sumrate_mbps: float
    is_satisfied: Bools

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def cells(self) -> Cells:
        return cells_of(self.rows)


class Annealer:
    def __init__(self, problem: Problem, xy_m: Floats, weight: Floats, headroom: float) -> None:
        network, fleet = network_of(problem), problem.fleet
        self._problem = problem
        self.points = arrange(xy_m, weight)
        self._xy_m = np.column_stack([self.points.x_m, self.points.y_m])
        budget = network.budget._replace(min_rate_mbps=network.budget.min_rate_mbps * headroom)
        self._model = network.model._replace(budget=budget)
        altitudes_m = np.linspace(fleet.min_altitude_m, fleet.max_altitude_m, _ALTITUDE_BANDS + 1)
        widest_m = max_radius_m(altitudes_m, problem.radio)
        self._bounds = Bounds(
            fleet.min_altitude_m,
            fleet.max_altitude_m,
            np.minimum(widest_m[1:], widest_m[:-1]),
            fleet.min_separation_m,
            min(problem.radio.channels, max(problem.max_uavs, 1)),
        )
        self._ground = network.ground_reception(self._xy_m, self._bounds.channels)
        self._trial = Trial.blank(self._bounds.channels, len(weight))

    def solution(self, cells: Cells, *, flying: bool = False) -> Solution:
        """Bend cells to the rules. Those that cannot be bent, or have no backhaul, are left out."""
        rows = records_of(cells)
        origins = rows.copy() if flying else np.full_like(rows, np.nan)
        kept = np.zeros(len(rows), dtype=bool)
        for index, row in enumerate(rows):
            kept[index] = self._make_room(row, rows[kept])
        return self._scored(rows[kept], origins[kept])

    def annealed(
        self, solution: Solution, cooling: Cooling, objective: Objective = _MOST_USERS
    ) -> Solution:
        setup = Setup(self._model, self._bounds, objective, cooling if len(solution) else _NO_STEPS)
        return self._anneal(solution.rows, solution.origins, setup)

    def grown(self, solution: Solution, count: int) -> Solution:
        """Add up to `count` cells, each at the best of a few sites among the unsatisfied."""
        tries = _SITES_TRIED if count <= _SITES_TRIED else 2
        for _ in range(count):
            sites = [row for _ in range(tries) if (row := self._new_cell(solution)) is not None]
            origins = np.append(solution.origins, np.full(1, np.nan, solution.origins.dtype))
            larger = (self._scored(np.append(solution.rows, row), origins) for row in sites)
            solution = max(larger, key=lambda one: (len(one), one.satisfied), default=solution)
        return solution

    def shrunk(self, solution: Solution) -> Solution:
        """Take away the cell that is missed least."""
        serving = network_of(self._problem).score(self._xy_m, solution.cells).serving
        grounds = self._model.budget.grounds
        load = np.bincount(serving + 1, self.points.weight, grounds + len(solution) + 1)
        smaller = (
            self._scored(np.delete(solution.rows, cell), np.delete(solution.origins, cell))
            for cell in np.argsort(load[grounds + 1 :], kind="stable")[:_SITES_TRIED]
        )
        return max(smaller, key=lambda one: one.satisfied)

    def _anneal(self, rows: Records, origins: Records, setup: Setup) -> Solution:
        points = len(self._xy_m)
        check_limit(len(rows) * points, _MOST_PAIRS, "pairs of a UAV and a user", "search")
        state = State.silent(rows.copy(), origins, self.points, self._ground)
        rows, score, satisfied = anneal(state, self._trial, setup, self._problem.rng)
        return Solution(rows, origins, score.satisfied, score.sumrate_mbps, satisfied)

    def _scored(self, rows: Records, origins: Records) -> Solution:
        fed, setup = self._hops(rows) > 0, Setup(self._model, self._bounds, _MOST_USERS, _NO_STEPS)
        return self._anneal(rows[fed], origins[fed], setup)

    def _hops(self, rows: Records) -> Ints:
        return route(rows, self._model).hops

    def _new_cell(self, solution: Solution) -> Cell | None:
        problem, rng = self._problem, self._problem.rng
        needy_m = self._xy_m if solution.is_satisfied.all() else self._xy_m[~solution.is_satisfied]
        centre_m = rng.choice(needy_m)
        away_m = np.sort(np.hypot(*(needy_m - centre_m).T))
        reach = int(_NEIGHBOURS_IN_A_NEW_CELL * np.exp(rng.uniform(-3, 2.5)))
        (row,) = records_of(problem.cells_over(centre_m, away_m[min(reach, len(away_m) - 1)] + 1))
        row["channel"] = rng.integers(self._bounds.channels)
        if not self._hops(np.append(solution.rows, row))[-1]:
            self._draw_into_reach(row)
        return row if self._make_room(row, solution.rows) else None

    def _draw_into_reach(self, row: Cell) -> None:
        """Move a cell toward the nearest ground station, and widen it by as much."""
        if len(stations_m := self._problem.ground_xy_m):
            east_m, north_m = min(stations_m - (row["x_m"], row["y_m"]), key=lambda m: np.hypot(*m))
            away_m, ceiling_m = max(np.hypot(east_m, north_m), 1e-9), self._bounds.max_altitude_m
            reach_m = np.sqrt(max(self._model.backhaul.reach_m**2 - ceiling_m**2, 0))
            shift_m = max(away_m - 0.99 * reach_m, 0)
            row["x_m"] += east_m * shift_m / away_m
            row["y_m"] += north_m * shift_m / away_m
            row["altitude_m"], row["radius_m"] = ceiling_m, row["radius_m"] + shift_m

    def _make_room(self, row: Cell, others: Records) -> bool:
        """Confine a cell, and lift it clear of the others; from the ceiling, move it aside."""
        separation_m, start = self._bounds.min_separation_m, row.copy()
        row["channel"] %= self._bounds.channels
        for step in range(20 * len(others) + 1):
            row["altitude_m"] = start["altitude_m"] + step * separation_m / 4
            if step and row["altitude_m"] > self._bounds.max_altitude_m:
                spread_m = separation_m * np.sqrt(step) / 4
                aside_m = self._problem.rng.normal((start["x_m"], start["y_m"]), spread_m)
                row["x_m"], row["y_m"], row["altitude_m"] = *aside_m, start["altitude_m"]
            confine(row, self._bounds)
            if is_clear(others, -1, row, separation_m):
                return True
        return False
