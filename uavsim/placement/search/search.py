"""What the loop can do with a layout: judge it, anneal it, add cells to it or take one away."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from uavsim.placement.problem import Problem
from uavsim.placement.search import constants as c
from uavsim.placement.search.anneal import Cooling
from uavsim.placement.search.bounds import bounds_of, confine
from uavsim.placement.search.forecast import Forecast
from uavsim.placement.search.objective import Objective, Score, value
from uavsim.placement.search.sample import ORIGIN, ROW, Sample, Scored, rows_of
from uavsim.radio.backhaul import connect
from uavsim.radio.cells import Cells, hover_points_m
from uavsim.radio.stations import CONE, joined
from uavsim.units import Bools, Floats, Records

_PLACE = ["x_m", "y_m", "altitude_m"]


class Candidate(NamedTuple):
    rows: Records
    # Once there are enough satisfied users, fewer UAVs come first. Then comes the objective.
    worth: tuple[float, float]
    satisfied: float
    details: Scored


class Search:
    def __init__(self, problem: Problem) -> None:
        self.problem, self._forecast, self._bounds = problem, Forecast(problem), bounds_of(problem)
        self._network, self._users = self._forecast.network, len(problem.users_xy_m)
        self.most = min(problem.uavs or problem.max_uavs, self._users)
        self.effort = math.sqrt(problem.controller.search_effort)  # for both rounds and steps
        self._is_cone = self._network.uav["antenna"][0] == CONE
        self._flying = problem.flying if problem.controller.warm_start else Cells()

        users, is_exact = self._users, self._forecast.is_exact
        self._target = math.ceil(problem.controller.target_share * users - 1e-9) - 1e-6
        # Near 100% there is less room above the target, and half of it is used.
        room = 0.0 if is_exact else min(1.0, (users - self._target) / 2 / (c.ENOUGH_SHARE * users))
        self._add_below = self._target + room * c.ADD_BELOW_SHARE * users
        self._uav_price = c.EXACT_UAV_PRICE if is_exact else c.UAV_PRICE_SHARE * users
        self._uav_price *= 1 if problem.uavs is None else -1  # a fixed number is to be flown
        self._has_cliff, fleet = self._forecast.has_cliff, problem.fleet
        self._plain = self._objective = Objective(
            users=float(users),
            enough=self._target + room * c.ENOUGH_SHARE * users,
            load_error=self._forecast.load_error,
            mast_load_error=self._forecast.mast_load_error,
            margin_weight=0.0,
            per_m=problem.controller.search_share_per_km * users / 1000,
            climb_cost=max(fleet.speed_m_s / fleet.climb_m_s, 1.0) * c.CLIMB_PENALTY,
        )
        # A layout is worth its mean over the judges. More moments of a crowd would be more of them.
        count = users if is_exact else self._count(c.JUDGE_POINTS, c.CONE_JUDGES)
        judges = c.POINTING_DRAWS if problem.radio.pointing_error_deg else 1
        self._judges = [self._sample(count) for _ in range(judges)]

    def begin(self, stage: c.Stage) -> None:
        self._stage, plain, flows = stage, self._plain, self._network.traffic.flows
        blur = stage.blur * (self._has_cliff and (flows or self._count(stage.points) < self._users))
        self._objective = plain._replace(
            load_error=max(plain.load_error, blur),
            mast_load_error=max(plain.mast_load_error, blur),
            margin_weight=stage.margin_weight * (self._has_cliff and flows),
        )

    def round_cost(self, current: Candidate, best: Candidate) -> float:
        size = self._steps(len(current.rows)) / self._stage.steps_per_uav / c.LONG_ROUND_UAVS
        is_hopeless = self.is_short(current, c.STUCK_SHARE) and not self.is_short(best)
        return max(size, 1) * (c.HOPELESS_ROUNDS if is_hopeless else 1)

    def masts_suffice(self) -> bool:
        """Masts that cope now may be overloaded before the next decision."""
        lasting = self._network.traffic.flows and 0 < self.problem.horizon_s < math.inf
        if lasting and self.nothing().satisfied < self._target:
            return False
        return self.problem.evaluate(Cells()).target_met

    def is_short(self, one: Candidate, by_share: float = 0.0) -> bool:
        return one.satisfied < self._add_below - by_share * self._users

    def is_stuck(self, one: Candidate) -> bool:
        chance = c.NEW_START_CHANCE if self._has_cliff else c.SMOOTH_NEW_START_CHANCE
        return self.is_short(one, c.STUCK_SHARE) and self.problem.rng.random() < chance

    def nothing(self) -> Candidate:
        return self.judged(np.empty(0, ROW))

    def flying(self) -> Candidate:
        """Where the UAVs are. In flight they may be too near each other."""
        kept = np.empty(0, ROW)
        for row in rows_of(self._flying, np.arange(len(self._flying))):
            row["channel"] %= self._bounds.channels
            kept = np.append(kept, row) if self._fit(row, kept, needs_backhaul=False) else kept
        return self.pruned(kept) if len(kept) > self.most else self.judged(kept)

    def judged(self, rows: Records, upheaval_share: float = 0.0) -> Candidate:
        """Cells with no backhaul are left out."""
        rows = rows[self._are_fed(rows)]
        scored = [judge.scored(rows, self._objective) for judge in self._judges]
        score = Score(*np.mean([one.score for one in scored], axis=0))
        # However small its weight, spare capacity picks the better of two equal layouts.
        weight = self._objective.margin_weight
        objective = self._objective._replace(margin_weight=weight + 1e-9)
        price = self._uav_price * (1 + c.MARGIN_PRICE * weight * (not self._forecast.is_exact))
        worth = value(score, self._flights(rows)[1], objective) - price * len(rows)
        is_enough = self.problem.uavs is None and score.satisfied >= objective.enough
        worths = -len(rows) if is_enough else -math.inf, worth - upheaval_share * self._users
        return Candidate(rows, worths, score.satisfied, scored[0])

    def without_one(self, one: Candidate) -> Candidate:
        least_used = np.argsort(one.details.cell_users, kind="stable")[: c.DROPS_TRIED]
        return max((self.judged(np.delete(one.rows, i)) for i in least_used), key=lambda o: o.worth)

    def pruned(self, rows: Records) -> Candidate:
        """Without the UAVs that are not worth their price, or that the fleet no longer has."""
        self._objective = self._plain  # with no stage's blur
        best = self.judged(rows)
        while len(best.rows):
            smaller = self.without_one(best)
            if smaller.worth <= best.worth and len(best.rows) <= self.most:
                break
            best = smaller
        return best

    def annealed(self, rows: Records, more: int, before: Candidate) -> Candidate:
        """With up to so many more cells, among those whom the layout `before` left unsatisfied."""
        rows, stage, rng = rows[self._are_fed(rows)], self._stage, self.problem.rng
        old = len(rows)
        for _ in range(more):
            row = self._new_cell(before.details.unsatisfied_m, rows)
            rows = np.append(rows, row) if self._fit(row, rows, needs_backhaul=True) else rows
        if not len(rows := rows[self._are_fed(rows)]):
            return self.judged(rows)
        # A beam that points a little off is like people who stand a little further out.
        error = math.radians(self.problem.radio.pointing_error_deg)
        count = max(self._count(stage.points), c.POINTS_PER_UAV * len(rows))
        sample = self._sample(count, math.tan(error) * rows["altitude_m"].mean())
        steps = min(self._steps(len(rows)), c.STEPS_PER_POINT * len(sample.points.x_m))
        weight = self._objective.margin_weight
        heat = stage.heat * (1 + c.MARGIN_HEAT * weight * stage.is_flying)
        temperature = heat * rng.uniform(0.3, 1) * self._users / len(rows)
        cooling = Cooling(math.ceil(steps * self.effort), temperature, max(len(rows) - old, 0))
        objective = self._objective._replace(margin_weight=max(weight, c.TIE_WEIGHT))
        layout, trial = sample.on_air(rows, self._flights(rows)[0])
        return self.judged(sample.annealed(layout, trial, objective, self._bounds, cooling))

    def _steps(self, uavs: int) -> int:
        steps = self._stage.steps_per_uav * min(uavs, self._stage.most_uavs)
        return steps * (c.CONE_STEPS if self._is_cone else 1)

    def _count(self, points: int, times_for_cone: int = c.CONE_POINTS) -> int:
        points *= times_for_cone if self._is_cone else 1
        few = max(c.POINTS_PER_USER * self._users, c.FEWEST_POINTS)
        return points if self._forecast.is_random else min(points, few)

    def _sample(self, count: int, spread_m: float = 0.0) -> Sample:
        points = self._forecast.points(count, spread_m)
        return Sample(points, self._users, self._network, self._bounds.channels, self.problem.rng)

    def _flights(self, rows: Records) -> tuple[Records, float]:
        """Where each cell's UAV would come from, and how far they all would fly."""
        from_m, scale = hover_points_m(self._flying), [1, 1, self._plain.climb_cost]
        to_m = np.column_stack([rows[name] for name in _PLACE])
        apart_m = np.linalg.norm((to_m[:, None] - from_m) * scale, axis=2)
        apart_m = np.minimum(apart_m, c.LONGEST_FLIGHT_M)
        cell, uav = linear_sum_assignment(apart_m)
        origins, near = np.zeros(len(rows), ORIGIN), apart_m[cell, uav] < c.LONGEST_FLIGHT_M
        for name, column_m in zip(_PLACE, from_m.T, strict=True):
            origins[name] = np.nan
            origins[name][cell[near]] = column_m[uav[near]]
        return origins, float(apart_m[cell, uav].sum())

    def _are_fed(self, rows: Records) -> Bools:
        stations = joined(self._network.masts, self._network.uav, rows)
        connect(stations, self._network.model.backhaul, self._network.model.skyline)
        return np.asarray(stations["on_air"][len(self._network.masts) :])

    def _new_cell(self, needy_m: Floats, others: Records) -> np.void:
        """Over someone in need, with a circle that holds from one to all of their neighbours."""
        rng, needy_m = self.problem.rng, needy_m if len(needy_m) else self.problem.users_xy_m
        away_m = np.hypot(*(needy_m - (centre_m := rng.choice(needy_m))).T)
        radius_m = np.quantile(away_m, rng.random() ** 2 / math.sqrt(len(others) + 1)) + 1
        unused = np.setdiff1d(np.arange(len(others) + 1), others["draws"])[:1]
        cells = self.problem.nearest_allowed(self.problem.cells_over(centre_m, radius_m))
        row: np.void = rows_of(cells, unused)[0]
        row["channel"] = rng.integers(self._bounds.channels)
        return row

    def _fit(self, row: np.void, others: Records, *, needs_backhaul: bool) -> bool:
        """Try places ever further off, and nearer to a mast, until the cell is allowed there."""
        rng, start, masts_m = self.problem.rng, row.copy(), self.problem.ground_xy_m
        place_m = np.array([start["x_m"], start["y_m"]])
        to_mast_m = min(masts_m - place_m, key=np.linalg.norm, default=np.zeros(2))
        for stray in np.linspace(0, 1, c.PLACES_TRIED) ** 3:
            shift_m = stray * (rng.normal(0, 500, 2) + to_mast_m * rng.random() * needs_backhaul)
            (row["x_m"], row["y_m"]), off_m = place_m + shift_m, np.linalg.norm(shift_m)
            row["altitude_m"] = start["altitude_m"] + off_m * rng.random()
            row["radius_m"] = start["radius_m"] + off_m * (not self._bounds.may_aim)
            is_allowed = confine(row, others, -1, self._bounds)
            if is_allowed and (not needs_backhaul or self._are_fed(np.append(others, row))[-1]):
                return True
        return False
