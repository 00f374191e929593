"""Plain k-means: a UAV over each centroid, with a circle that reaches its farthest member."""

from functools import cache

import numpy as np
from sklearn.cluster import KMeans
from threadpoolctl import ThreadpoolController

from uavsim.placement.baselines.fewest import Planner, fewest_uavs
from uavsim.placement.ddp.clustering import distinct_positions, seed_centres, thin_centres
from uavsim.placement.problem import Plan, Problem
from uavsim.placement.sizing import cells_with_margin
from uavsim.radio.cells import Cells
from uavsim.units import Floats

_THREADS = ThreadpoolController()  # made once: finding the libraries takes longer than clustering


def place(problem: Problem) -> Cells:
    # Threads add up their parts of a centroid in no fixed order, which changes its last digits.
    with _THREADS.limit(limits=1):
        cells = fewest_uavs(problem, _planner)
    problem.memory["centroids_m"] = cells.xy_m
    return cells


def _planner(problem: Problem, xy_m: Floats) -> Planner:
    # Positions under a millimetre apart are one, since KMeans cannot tell them apart.
    most = distinct_positions(xy_m.round(3))

    @cache
    def plan(count: int) -> Plan:
        kmeans = KMeans(count, init=_first_centres(problem, xy_m, count), n_init=1, random_state=0)
        labels = kmeans.fit_predict(xy_m)
        centroids_m, radius_m = kmeans.cluster_centers_, np.zeros(count)
        np.maximum.at(radius_m, labels, np.hypot(*(xy_m - centroids_m[labels]).T))
        flown = np.unique(labels)
        return problem.evaluate(cells_with_margin(problem, centroids_m[flown], radius_m[flown]))

    return lambda count: plan(min(count, most))


def _first_centres(problem: Problem, xy_m: Floats, count: int) -> Floats:
    """The last plan's centroids where there are any, so that UAVs stay near where they are."""
    last_m = problem.memory.get("centroids_m", ())
    if not (len(last_m) and problem.controller.warm_start):
        return seed_centres(xy_m, count, problem.rng)
    if count <= len(last_m):
        return thin_centres(last_m, count)
    return np.vstack([last_m, seed_centres(xy_m, count - len(last_m), problem.rng)])
