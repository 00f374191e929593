"""Where people may be in the coming interval, and how uncertain the stations' loads are."""

import math

import numpy as np

from uavsim.placement.problem import Problem, network_of
from uavsim.placement.search import constants as c
from uavsim.radio.budget import demand_factor
from uavsim.radio.cells import Users
from uavsim.radio.gains.draws import has_random_links


class Forecast:
    def __init__(self, problem: Problem) -> None:
        self._problem, network = problem, network_of(problem)
        self._users = network.users(problem.users_xy_m)
        # The plan has to meet the highest demand that may come before the next one takes over.
        start_s, end_s = problem.time_s, problem.time_s + problem.horizon_s + c.LAUNCH_S
        turns_s = [point.time_s for point in network.demand.profile]
        times_s = np.clip([start_s, end_s, *turns_s], start_s, end_s).tolist()
        peak_s = max(times_s, key=lambda time_s: demand_factor(network.demand, time_s))
        self.network = network.under(network.demand, peak_s) if problem.horizon_s else network

        walking = np.hypot(*problem.velocity_m_s.T) > c.WALKING_M_S
        # At the start of a run nobody has been seen to move, but that is for want of looking.
        self._is_first = start_s <= problem.controller.latency_s and 0 < problem.horizon_s < np.inf
        self._ahead_s = min(problem.horizon_s, c.FURTHEST_AHEAD_S)
        restless = min(float(walking.mean()) / c.RESTLESS_SHARE + self._is_first, 1.0)
        self._restless_s = self._ahead_s * restless
        self.is_random = has_random_links(network.budget)
        self.is_exact = not (restless or self.is_random or problem.radio.pointing_error_deg)
        # A network that turns users away loses only those, so it has no cliff to keep back from.
        self.has_cliff = not (network.traffic.flows and network.traffic.max_load < math.inf)
        drift = [c.LOAD_ERROR_PER_S * self._restless_s] * 2
        errors = c.SHADOWED_LOAD_ERRORS if self.is_random else drift
        self.load_error, self.mast_load_error = errors if self.has_cliff else (0.0, 0.0)

        # Even steps along a path that winds through the crowd follow its density far better than a
        # random choice does.
        x_m, y_m, _ = self._users
        strip = np.argsort(np.argsort(x_m)) * math.isqrt(c.JUDGE_POINTS // 2) // len(x_m)
        self._path = np.lexsort((np.where(strip % 2, y_m, -y_m), strip))

    def points(self, count: int, spread_m: float = 0.0) -> Users:
        """A fresh sample, in which all points stand for as many users. A user may make several."""
        problem, rng, users = self._problem, self._problem.rng, len(self._path)
        if self.is_exact and count >= users:
            return self._users
        along = (np.arange(count) + rng.random(count)) * users / count
        user = self._path[along.astype(int) % users]
        # Each walker is spread along their heading, and everyone is scattered a little. Even a
        # centimetre gives copies of one person draws of their own.
        time_s = problem.controller.latency_s + self._ahead_s * rng.random((count, 1))
        walk_m = problem.velocity_m_s[user] * time_s
        noise_m = c.POSITION_NOISE_M_S * self._restless_s
        error_m = np.hypot(c.HEADING_ERROR_SHARE * np.hypot(*walk_m.T) + noise_m, spread_m + 0.01)
        xy_m = rng.normal(problem.users_xy_m[user] + walk_m, error_m[:, None])
        if self._is_first:  # some may be on their way to where others stand
            strays = np.flatnonzero(rng.random(count) < c.STRAY_SHARE)
            way_m = rng.choice(problem.users_xy_m, len(strays)) - xy_m[strays]
            xy_m[strays] += rng.normal(rng.random((len(strays), 1)) * way_m, c.STRAY_SPREAD_M)
        density = self._users.people_per_m2
        return Users.at(xy_m)._replace(people_per_m2=density[user] if len(density) else density)
