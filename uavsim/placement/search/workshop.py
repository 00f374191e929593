"""Drafts of a plan, and what can be done to one: anneal it, add cells or take one away."""

from dataclasses import dataclass

import numpy as np

from uavsim.limits import check_limit
from uavsim.placement.problem import Problem, network_of
from uavsim.placement.search.anneal import Aim, Radio, anneal
from uavsim.placement.search.moves import Bounds, confine, is_clear
from uavsim.placement.search.points import arrange
from uavsim.placement.search.score import Field
from uavsim.radio.backhaul import route
from uavsim.radio.cells import Cells
from uavsim.radio.propagation import max_radius_m
from uavsim.units import Bools, Floats, Ints

_MOST_PAIRS = 250_000_000
_ALTITUDE_BANDS = 1024
_NEIGHBOURS_IN_A_NEW_CELL = 20
_SITES_TRIED = 8
_JUST_SCORE = Aim(steps=0, hot=1.0, cold=1.0)


@dataclass(frozen=True, eq=False)
class Draft:
    """Cells that keep every rule, with their score on the workshop's points."""

    rows: Floats  # (cells, 5)
    homes_m: Floats  # (cells, 3): where each cell's UAV is now, or NaN
    satisfied: float
    sumrate_mbps: float
    is_satisfied: Bools

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def cells(self) -> Cells:
        return Cells(*self.rows.T)


class Workshop:
    def __init__(self, problem: Problem, xy_m: Floats, weight: Floats, headroom: float) -> None:
        network, fleet = network_of(problem), problem.fleet
        self._problem = problem
        self.points = arrange(xy_m, weight, network)
        self._xy_m = np.column_stack([self.points.x_m, self.points.y_m])
        self._radio = Radio(
            network.budget._replace(min_rate_mbps=network.budget.min_rate_mbps * headroom),
            network.air_table,
            network.backhaul_budget,
            network.ground_xy_m,
            network.ground_up,
        )
        altitudes_m = np.linspace(fleet.min_altitude_m, fleet.max_altitude_m, _ALTITUDE_BANDS + 1)
        widest_m = max_radius_m(altitudes_m, problem.radio)
        self._bounds = Bounds(
            fleet.min_altitude_m,
            fleet.max_altitude_m,
            np.minimum(widest_m[1:], widest_m[:-1]),
            fleet.min_separation_m,
            min(problem.radio.channels, max(problem.max_uavs, 1)),
        )
        self._change = Field.silent(1, 2, len(weight))

    def draft(self, cells: Cells, *, flying: bool = False) -> Draft:
        """Bend cells to the rules. Those that cannot be bent, or have no backhaul, are left out."""
        rows = cells.to_array()
        homes_m = rows[:, :3].copy() if flying else np.full((len(rows), 3), np.nan)
        kept = np.zeros(len(rows), dtype=bool)
        for index, row in enumerate(rows):
            kept[index] = self._make_room(row, rows[kept])
        return self._scored(rows[kept], homes_m[kept])

    def annealed(self, draft: Draft, aim: Aim) -> Draft:
        return self._anneal(draft.rows, draft.homes_m, aim if len(draft) else _JUST_SCORE)

    def grown(self, draft: Draft, count: int) -> Draft:
        """Add up to `count` cells, each at the best of a few sites among the unsatisfied."""
        tries = _SITES_TRIED if count <= _SITES_TRIED else 2
        for _ in range(count):
            sites = [row for _ in range(tries) if (row := self._new_cell(draft)) is not None]
            homes_m = np.vstack([draft.homes_m, np.full(3, np.nan)])
            larger = (self._scored(np.vstack([draft.rows, row]), homes_m) for row in sites)
            draft = max(larger, key=lambda one: (len(one), one.satisfied), default=draft)
        return draft

    def shrunk(self, draft: Draft) -> Draft:
        """Take away the cell that is missed least."""
        serving = network_of(self._problem).score(self._xy_m, draft.cells).serving
        grounds = len(self._radio.ground_xy_m)
        load = np.bincount(serving + 1, self.points.weight, grounds + len(draft) + 1)
        smaller = (
            self._scored(np.delete(draft.rows, cell, 0), np.delete(draft.homes_m, cell, 0))
            for cell in np.argsort(load[grounds + 1 :], kind="stable")[:_SITES_TRIED]
        )
        return max(smaller, key=lambda one: one.satisfied)

    def _anneal(self, rows: Floats, homes_m: Floats, aim: Aim) -> Draft:
        points = len(self._xy_m)
        check_limit(len(rows) * points, _MOST_PAIRS, "pairs of a UAV and a user", "search")
        field = Field.silent(len(rows), self._bounds.channels, points)
        rows, score, satisfied = anneal(
            rows.copy(), homes_m, field, self._change, self.points, self._radio, self._bounds, aim,
            self._problem.rng,
        )  # fmt: skip
        return Draft(rows, homes_m, score.satisfied, score.sumrate_mbps, satisfied)

    def _scored(self, rows: Floats, homes_m: Floats) -> Draft:
        fed = self._hops(rows) > 0
        return self._anneal(rows[fed], homes_m[fed], _JUST_SCORE)

    def _hops(self, rows: Floats) -> Ints:
        return route(rows, self._radio.ground_xy_m, self._radio.ground_up, self._radio.backhaul)[1]

    def _new_cell(self, draft: Draft) -> Floats | None:
        problem, rng = self._problem, self._problem.rng
        needy_m = self._xy_m if draft.is_satisfied.all() else self._xy_m[~draft.is_satisfied]
        centre_m = rng.choice(needy_m)
        away_m = np.sort(np.hypot(*(needy_m - centre_m).T))
        reach = int(_NEIGHBOURS_IN_A_NEW_CELL * np.exp(rng.uniform(-3, 2.5)))
        (row,) = problem.cells_over(centre_m, away_m[min(reach, len(away_m) - 1)] + 1).to_array()
        row[4] = rng.integers(self._bounds.channels)
        if not self._hops(np.vstack([draft.rows, row]))[-1]:
            self._draw_into_reach(row)
        return row if self._make_room(row, draft.rows) else None

    def _draw_into_reach(self, row: Floats) -> None:
        """Move a cell toward the nearest ground station, and widen it by as much."""
        if len(stations_m := self._problem.ground_xy_m):
            away_m = np.hypot(*(stations_m - row[:2]).T)
            row[2] = self._bounds.max_altitude_m
            reach_m = np.sqrt(max(self._radio.backhaul.reach_m**2 - row[2] ** 2, 0))
            shift_m = max(away_m.min() - 0.99 * reach_m, 0)
            row[:2] += (stations_m[away_m.argmin()] - row[:2]) * shift_m / max(away_m.min(), 1e-9)
            row[3] += shift_m

    def _make_room(self, row: Floats, others: Floats) -> bool:
        """Confine a cell, and lift it clear of the others; from the ceiling, move it aside."""
        separation_m, start = self._bounds.min_separation_m, row.copy()
        row[4] %= self._bounds.channels
        for step in range(20 * len(others) + 1):
            if start[2] + step * separation_m / 4 <= self._bounds.max_altitude_m or not step:
                row[2] = start[2] + step * separation_m / 4
            else:
                row[:3] = start[:3]
                row[:2] += self._problem.rng.normal(0, separation_m * np.sqrt(step) / 4, 2)
            confine(row, self._bounds)
            if is_clear(others, -1, row, separation_m):
                return True
        return False
