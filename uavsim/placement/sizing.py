"""Whom the ground stations keep, and which numbers of UAVs to try."""

import math
from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

from uavsim.placement.problem import Plan, Problem, meets, merit, network_of
from uavsim.radio.backhaul import capacity_mbps
from uavsim.radio.budget import Band
from uavsim.radio.cells import Cells
from uavsim.radio.links import directions
from uavsim.radio.rates.service import bits_per_hz, is_enough
from uavsim.radio.sinr import MAST_LAYER, unwanted_mw
from uavsim.units import Bools, Floats, from_db

STEP_DOWN_MARGIN = 0.02  # keeps UAVs from shuttling home and back
_GROUND_LOAD = 0.8
_WARM_STEPS = (1, 2, 4, 8, 16, 32)
_Plan = TypeVar("_Plan", bound=Plan)


def left_to_uavs(problem: Problem) -> Bools:
    """Everyone but each ground station's best users, by SNR without interference."""
    if network_of(problem).traffic.flows:
        return _beyond_ground_load(problem)
    band = network_of(problem).budget.band
    reception = network_of(problem).ground_reception(problem.users_xy_m)
    best = reception.signal_mw.argmax(axis=0), np.arange(len(problem.users_xy_m))
    station, best_mw = reception.station[best], reception.signal_mw[best]
    heard = np.flatnonzero(best_mw / band.noise_mw > band.threshold)
    heard = heard[np.lexsort((-best_mw[heard], station[heard]))]
    rank = np.arange(len(heard)) - np.searchsorted(station[heard], station[heard])
    room = math.floor(band.mhz * math.log2(1 + band.threshold) / band.min_rate_mbps)
    left = np.ones(len(station), dtype=bool)
    left[heard[rank < room]] = False
    return left


def _beyond_ground_load(problem: Problem) -> Bools:
    """Under flows a station keeps its best users for as long as neither direction is too busy."""
    links = network_of(problem).score(problem.users_xy_m, Cells())
    ways = [way for way in directions(links) if way is not None]
    able = np.all([is_enough(way.service.peak_mbps, way.band) for way in ways], axis=0)
    heard = np.flatnonzero(able)
    heard = heard[np.lexsort((-links.sinr_db[heard], links.serving[heard]))]
    first = np.searchsorted(links.serving[heard], links.serving[heard])
    left: Bools = ~able
    for way in ways:
        load = np.append(0, np.cumsum(way.demand_mbps / way.service.peak_mbps[heard]))
        left[heard] |= load[1:] - load[first] > _GROUND_LOAD
    return left


def cells_with_margin(problem: Problem, centres_xy_m: Floats, radius_m: Floats | float) -> Cells:
    """Wider than the circles that hold the people, so that a step does not take them out."""
    return problem.cells_over(centres_xy_m, radius_m + problem.controller.margin_m)


def first_count(problem: Problem, left: int) -> int:
    """The fewest UAVs that could carry the target's demand, each at its very best."""
    network, radio, lowest_m = network_of(problem), problem.radio, problem.fleet.min_altitude_m
    band, traffic = network.budget.band, network.traffic
    overhead_gain = from_db(-float(network.air.loss_db(0.0, lowest_m)))
    to_mast_m = float(abs(lowest_m - network.masts["feed_height_m"]).min())
    fed_mbps = capacity_mbps(to_mast_m, network.model.backhaul)

    def overhead_mbps(sent_mw: float, way: Band) -> float:
        snr = sent_mw * overhead_gain / unwanted_mw(MAST_LAYER + 1, 0.0, 0.0, way)
        return min(way.mhz / way.channels * bits_per_hz(snr, way), fed_mbps)

    best_mbps = overhead_mbps(from_db(radio.uav_power_dbm), band)
    if traffic.flows:
        up_mbps = overhead_mbps(traffic.max_power_mw, traffic.up)
        each = max(traffic.down_mbps / max(best_mbps, 1e-9), traffic.up_mbps / max(up_mbps, 1e-9))
        each = max(each / min(traffic.max_load, 1), 1 / radio.uav_max_users)
        return max(1, math.ceil(left * each))
    users = len(problem.users_xy_m)
    demand_mbps = (problem.controller.target_share * users - (users - left)) * radio.min_rate_mbps
    return max(1, math.ceil(demand_mbps / max(best_mbps, 1e-9)))


def counts_above(count: int, most: int) -> list[int]:
    """What a warm start tries when `count` UAVs are too few, nearest first."""
    return sorted({min(count + step, most) for step in _WARM_STEPS} - {count})


def counts_below(count: int) -> list[int]:
    return sorted({max(count - step, 1) for step in _WARM_STEPS} - {count}, reverse=True)


def first_to_meet(
    plan_for: Callable[[int], _Plan], counts: Iterable[int], best: _Plan | None = None
) -> _Plan:
    """The first plan that meets the target, or else the best, `best` included.

    The share does not rise steadily with the count, so the counts are tried in turn.
    """
    for plan in map(plan_for, counts):
        if plan.target_met:
            return plan
        best = plan if best is None else max(best, plan, key=merit)
    assert best is not None
    return best


def step_down(plan_for: Callable[[int], _Plan], kept: _Plan, count: int, share: float) -> _Plan:
    """Do with fewer than the `count` of the plan `kept`, for as long as `share` is satisfied."""
    for plan in map(plan_for, counts_below(count) if meets(kept.links, share) else ()):
        if not meets(plan.links, share):
            break
        kept = plan
    return kept
