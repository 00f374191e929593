"""Algorithm 1 of Lai, Wang and Han, "Data-Driven 3D Placement of UAV Base Stations for
Arbitrarily Distributed Crowds" (2019). The steps are numbered as in docs/placers.md."""

from typing import NamedTuple

import numpy as np

from uavsim.geometry.circles import smallest_circles
from uavsim.placement.channels import with_channels
from uavsim.placement.clustering import (
    balanced_kmeans,
    distinct_positions,
    seed_centres,
    thin_centres,
)
from uavsim.placement.problem import Plan, Problem, meets, merit, network_of
from uavsim.placement.sizing import (
    STEP_DOWN_MARGIN,
    counts_above,
    counts_below,
    first_count,
    left_to_uavs,
)
from uavsim.radio.cells import NOBODY, Cells
from uavsim.units import Floats, Ints

_MAX_ROUNDS = 20


class _Attempt(NamedTuple):
    plan: Plan
    centroids_m: Floats


def place(problem: Problem) -> Cells:
    last_centroids_m = problem.memory.pop("centroids_m", None)
    grounded = problem.evaluate(Cells())
    if grounded.target_met:
        return grounded.cells
    solver = _Solver(problem, grounded)
    if solver.most == 0:
        return grounded.cells
    if last_centroids_m is not None and problem.controller.warm_start:
        best = solver.from_warm(last_centroids_m)
    else:
        best = solver.from_cold()
    problem.memory["centroids_m"] = best.centroids_m
    if problem.uavs is None and merit(grounded) > merit(best.plan):
        return grounded.cells
    return best.plan.cells


class _Solver:
    def __init__(self, problem: Problem, grounded: Plan) -> None:
        self.problem = problem
        self.grounded = grounded
        self.network = network_of(problem)
        self.clustered = left_to_uavs(problem)
        self.xy_m = problem.users_xy_m[self.clustered]
        wanted = problem.max_uavs if problem.uavs is None else problem.uavs
        self.most = min(wanted, distinct_positions(self.xy_m))

    def from_cold(self) -> _Attempt:
        """Steps 2 and 5. The share does not rise steadily with k, so every k is tried in turn."""
        first = self.most
        if self.problem.uavs is None:
            first = min(first_count(self.problem, len(self.xy_m)), self.most)
        tried = []
        for count in range(first, self.most + 1):
            tried.append(self.attempt(seed_centres(self.xy_m, count, self.problem.rng)))
            if tried[-1].plan.target_met:
                break
            tried = [_best(tried)]
        return tried[-1]

    def from_warm(self, centroids_m: Floats) -> _Attempt:
        last = _Attempt(self.grounded, centroids_m)
        if self.problem.uavs is not None:
            return self.resized(last, self.most)
        start = self.resized(last, min(len(centroids_m), self.most))
        return self.step_down(start) if start.plan.target_met else self.step_up(start)

    def step_up(self, start: _Attempt) -> _Attempt:
        count, tried = len(start.centroids_m), [start]
        for more in counts_above(count, self.most):
            tried.append(self.resized(start, more))
            if tried[-1].plan.target_met:
                break
        return _best(tried)

    def step_down(self, start: _Attempt) -> _Attempt:
        ample_share = self.problem.controller.target_share + STEP_DOWN_MARGIN
        if not meets(start.plan.links, ample_share):
            return start
        count, kept = len(start.centroids_m), start
        for fewer in counts_below(count):
            attempt = self.resized(start, fewer)
            if not meets(attempt.plan.links, ample_share):
                break
            kept = attempt
        return kept

    def resized(self, start: _Attempt, count: int) -> _Attempt:
        """Try again with `count` centres. New ones are drawn among the unsatisfied first."""
        extra = count - len(start.centroids_m)
        if extra <= 0:
            return self.attempt(thin_centres(start.centroids_m, count))
        lots = self.problem.rng.random(len(self.xy_m)) + start.plan.links.satisfied[self.clustered]
        return self.attempt(np.vstack([start.centroids_m, self.xy_m[np.argsort(lots)[:extra]]]))

    def attempt(self, centres_m: Floats) -> _Attempt:
        """Steps 3 and 4."""
        labels, centroids_m = balanced_kmeans(self.xy_m, centres_m)
        for _ in range(_MAX_ROUNDS):
            labels, cells = self.cover(labels)
            moved = self.reassociate(labels, cells)
            if np.array_equal(moved, labels):
                break
            labels = moved
        else:
            _, cells = self.cover(labels)
        return _Attempt(self.problem.evaluate(cells), centroids_m)

    def cover(self, labels: Ints) -> tuple[Ints, Cells]:
        """Put a UAV over each cluster's smallest circle, and renumber past the empty clusters."""
        circles = smallest_circles(self.xy_m, labels, int(labels.max()) + 1)
        flown = ~np.isnan(circles[:, 2])
        renumbered = np.append(np.cumsum(flown) - 1, NOBODY)[labels]
        cells = self.problem.cells_over(circles[flown, :2], circles[flown, 2])
        return renumbered, with_channels(cells, self.problem.radio.channels)

    def reassociate(self, labels: Ints, cells: Cells) -> Ints:
        """Users above the threshold stay. The rest move to the best UAV above it, or drop out."""
        grounds = self.network.grounds
        own = np.where(labels == NOBODY, NOBODY, labels + grounds)
        serving = self.network.stay_or_move(self.xy_m, cells, own)
        return np.where(serving >= grounds, serving - grounds, NOBODY)


def _best(attempts: list[_Attempt]) -> _Attempt:
    return max(attempts, key=lambda attempt: merit(attempt.plan))
