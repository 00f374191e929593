"""Where people may be in the coming interval, from what the controller has seen of them."""

from typing import NamedTuple

import numpy as np

from uavsim.placement.problem import Problem, network_of
from uavsim.placement.search.points import resampled
from uavsim.radio.budget import demand_factor
from uavsim.radio.gains.draws import has_random_links
from uavsim.units import Floats

_FURTHEST_AHEAD_S = 120.0  # beyond this, a straight line says little about where a person goes
_WALKING_M_S = 0.1
_RESTLESS_SHARE = 0.05  # with this many on the move, anyone else may be next
_STOPS = 3
_HEADING_ERROR_SHARE = 0.15  # of the distance walked
_POSITION_NOISE_M_S = 0.12
_SOFT_EDGE_NOISE_M_S = 0.03
_HEADROOM_PER_S = 0.2 / 60
_STRAY_SHARE = 0.3
_STRAY_SPREAD_M = 40.0
_MOST_POINTS = 5_000
_POINTS_PER_UAV = 40
_RESAMPLED_POINTS, _RESAMPLED_PER_UAV = 1_500, 45
_LOAD_ERROR = 0.15
# Shadowing makes each station's load uncertain, so the plan leaves spare capacity.
# A mast's draws hold over 50 m, so a dense crowd goes to it, or does not, in a few large patches.
_SHADOWED_ERROR, _SHADOWED_SECTOR_ERROR = 0.3, 0.7
_SHADOWED_HEADROOM = 0.15
_LAUNCH_S = 60.0  # a UAV that the next plan adds is not there at once


class Forecast(NamedTuple):
    xy_m: Floats
    weight: Floats  # how many users each point stands for
    # A cell that fills up fails all its users at once, so plan for this times the minimum rate.
    headroom: float
    still: bool
    # Under flows, how far the real load of a cell, and of a sector, may be from that on the points.
    load_error: float = 0.0
    sector_load_error: float = 0.0


def forecast(problem: Problem) -> Forecast:
    ahead, network = _whereabouts(problem), network_of(problem)
    random_links, flows = has_random_links(network.budget), network.traffic.flows
    count = max(_RESAMPLED_POINTS, _RESAMPLED_PER_UAV * (problem.uavs or len(problem.flying)))
    is_resampled = random_links or (
        (flows or not ahead.still) and network.radio.antenna != "cone" and len(ahead.weight) > count
    )
    if is_resampled:
        xy_m, weight = resampled(ahead.xy_m, ahead.weight, count, problem.rng)
        ahead = ahead._replace(xy_m=xy_m, weight=weight)
    if not flows:
        return ahead._replace(headroom=ahead.headroom + _SHADOWED_HEADROOM * random_links)
    if random_links:
        return ahead._replace(load_error=_SHADOWED_ERROR, sector_load_error=_SHADOWED_SECTOR_ERROR)
    error = _LOAD_ERROR if is_resampled or not ahead.still else 0.0
    return ahead._replace(load_error=error, sector_load_error=error)


def has_soft_edges(problem: Problem) -> bool:
    """Whether a step outside a circle is forgiven.

    A real antenna forgives it, but under flows that step may overload another station.
    """
    return problem.radio.antenna != "cone" and not network_of(problem).traffic.flows


def coming_demand_s(problem: Problem) -> float:
    """The time of the highest demand that the plan may have to meet."""
    demand, start_s = network_of(problem).demand, problem.time_s
    end_s = start_s + problem.horizon_s + _LAUNCH_S
    times_s = [start_s, end_s, *(p.time_s for p in demand.profile if start_s < p.time_s < end_s)]
    return max(times_s, key=lambda time_s: demand_factor(demand, time_s))


def _whereabouts(problem: Problem) -> Forecast:
    """Spread each walker along their heading, and scatter everyone a little.

    The scatter keeps a circle's edge from being fitted to spots that people are about to leave.
    """
    rng, users, controller = problem.rng, len(problem.users_xy_m), problem.controller
    walking = np.hypot(*problem.velocity_m_s.T) > _WALKING_M_S
    # At the start of a run nobody has been seen to move, but that is for want of looking.
    unknown = problem.time_s <= controller.latency_s and 0 < problem.horizon_s < np.inf
    if not (walking.any() or unknown):
        return Forecast(problem.users_xy_m, np.ones(users), headroom=1.0, still=True)
    ahead_s = min(problem.horizon_s, _FURTHEST_AHEAD_S)
    restless_s = ahead_s * min(float(walking.mean()) / _RESTLESS_SHARE + unknown, 1.0)
    # A few people get more points each, as one point says too little about where to draw an edge.
    stops = np.where(walking | unknown, _STOPS, 1) * max(1, _MOST_POINTS // 20 // users)
    user = np.repeat(np.arange(users), stops)
    stop = np.arange(len(user)) - np.repeat(np.cumsum(stops) - stops, stops)
    time_s = controller.latency_s + ahead_s * (stop + rng.random(len(user))) / stops[user]
    walk_m = problem.velocity_m_s[user] * time_s[:, None]
    noise_m_s = _SOFT_EDGE_NOISE_M_S if has_soft_edges(problem) else _POSITION_NOISE_M_S
    error_m = _HEADING_ERROR_SHARE * np.hypot(*walk_m.T) + noise_m_s * restless_s
    xy_m, weight = rng.normal(problem.users_xy_m[user] + walk_m, error_m[:, None]), 1 / stops[user]
    if unknown:
        xy_m, weight = _with_strays(xy_m, weight, problem)
    most = max(_MOST_POINTS, _POINTS_PER_UAV * (problem.uavs or len(problem.flying)))
    kept = rng.permutation(len(weight))[: None if network_of(problem).traffic.flows else most]
    weight = weight[kept] * users / weight[kept].sum()
    return Forecast(xy_m[kept], weight, 1 + _HEADROOM_PER_S * restless_s, still=False)


def _with_strays(xy_m: Floats, weight: Floats, problem: Problem) -> tuple[Floats, Floats]:
    """Add people on their way to where others stand.

    A first layout that also covers the ground between groups needs less flying ever after.
    """
    rng, count = problem.rng, len(weight) // 3
    start_m, goal_m = rng.choice(problem.users_xy_m, (2, count))
    strays_m = rng.normal(start_m + rng.random((count, 1)) * (goal_m - start_m), _STRAY_SPREAD_M)
    stray_weight = np.full(count, _STRAY_SHARE * weight.sum() / count)
    return np.vstack([xy_m, strays_m]), np.append(weight * (1 - _STRAY_SHARE), stray_weight)
