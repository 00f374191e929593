"""Algorithm 1 of Lai, Wang and Han, "Data-Driven 3D Placement of UAV Base Stations for
Arbitrarily Distributed Crowds" (2019). The steps are numbered as in docs/placers.md."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from uavsim.geometry.circles import smallest_circles
from uavsim.placement import sizing
from uavsim.placement.channels import with_channels
from uavsim.placement.ddp import clustering
from uavsim.placement.problem import Plan, Problem, merit, network_of
from uavsim.radio.cells import NOBODY, Cells
from uavsim.units import Floats, Ints

_MAX_ROUNDS = 20


@dataclass(frozen=True, eq=False)
class _Attempt(Plan):
    centroids_m: Floats


def place(problem: Problem) -> Cells:
    last_centroids_m = problem.memory.pop("centroids_m", None)
    grounded = problem.evaluate(Cells())
    if grounded.target_met:
        return grounded.cells
    solver = _Solver(problem, grounded)
    if solver.most == 0:
        return grounded.cells
    warm = last_centroids_m is not None and problem.controller.warm_start
    best = solver.from_warm(last_centroids_m) if warm else solver.from_cold()
    problem.memory["centroids_m"] = best.centroids_m
    if problem.uavs is None and merit(grounded) > merit(best):
        return grounded.cells
    return best.cells


class _Solver:
    def __init__(self, problem: Problem, grounded: Plan) -> None:
        self.problem = problem
        self.grounded = grounded
        self.network = network_of(problem)
        self.clustered = sizing.left_to_uavs(problem)
        self.xy_m = problem.users_xy_m[self.clustered]
        wanted = problem.max_uavs if problem.uavs is None else problem.uavs
        self.most = min(wanted, clustering.distinct_positions(self.xy_m))

    def from_cold(self) -> _Attempt:
        """Steps 2 and 5."""
        first = self.most
        if self.problem.uavs is None:
            first = min(sizing.first_count(self.problem, len(self.xy_m)), self.most)
        return sizing.first_to_meet(self.seeded, range(first, self.most + 1))

    def from_warm(self, centroids_m: Floats) -> _Attempt:
        last = _Attempt(**vars(self.grounded), centroids_m=centroids_m)
        if self.problem.uavs is not None:
            return self.resized(last, self.most)
        count = min(len(centroids_m), self.most)
        start = self.resized(last, count)
        resized = partial(self.resized, start)
        if not start.target_met:
            return sizing.first_to_meet(resized, sizing.counts_above(count, self.most), start)
        ample_share = self.problem.controller.target_share + sizing.STEP_DOWN_MARGIN
        return sizing.step_down(resized, start, count, ample_share)

    def seeded(self, count: int) -> _Attempt:
        return self.attempt(clustering.seed_centres(self.xy_m, count, self.problem.rng))

    def resized(self, start: _Attempt, count: int) -> _Attempt:
        """Try again with `count` centres. New ones are drawn among the unsatisfied first."""
        extra = count - len(start.centroids_m)
        if extra <= 0:
            return self.attempt(clustering.thin_centres(start.centroids_m, count))
        rank = self.problem.rng.random(len(self.xy_m)) + start.links.satisfied[self.clustered]
        return self.attempt(np.vstack([start.centroids_m, self.xy_m[np.argsort(rank)[:extra]]]))

    def attempt(self, centres_m: Floats) -> _Attempt:
        """Steps 3 and 4."""
        labels, centroids_m = clustering.balanced_kmeans(self.xy_m, centres_m)
        for _ in range(_MAX_ROUNDS):
            labels, cells = self.cover(labels)
            moved = self.network.stay_or_move(self.xy_m, cells, labels)
            if np.array_equal(moved, labels):
                break
            labels = moved
        else:
            _, cells = self.cover(labels)
        return _Attempt(**vars(self.problem.evaluate(cells)), centroids_m=centroids_m)

    def cover(self, labels: Ints) -> tuple[Ints, Cells]:
        """Put a UAV over each cluster's smallest circle, and renumber past the empty clusters."""
        centres_m, radius_m = smallest_circles(self.xy_m, labels, int(labels.max()) + 1)
        flown = ~np.isnan(radius_m)
        renumbered = np.append(np.cumsum(flown) - 1, NOBODY)[labels]
        cells = sizing.cells_with_margin(self.problem, centres_m[flown], radius_m[flown])
        return renumbered, with_channels(cells, self.problem.radio.channels)
