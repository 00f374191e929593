"""A plan against the constraints of problem P1 of Lai, Wang and Han (2019), and our own."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from uavsim.placement.problem import Problem, airspace_of, network_of
from uavsim.radio.cells import NOBODY, Cells, aims_m, hover_points_m
from uavsim.radio.links import Direction, Links, directions, stations_of
from uavsim.units import Bools, Floats, Records

_SLACK = 1e-6  # in metres or Mbit/s: a plan that sits on a limit is within it
_Source = Literal["P1", "uavsim"]


@dataclass(frozen=True)
class Constraint:
    """How a plan stands against one constraint."""

    name: str
    source: _Source  # "uavsim" for a constraint that the paper does not have
    holds: bool
    violations: int  # how many users, UAVs or ground stations break it
    detail: str  # the worst case, in words


def check_constraints(problem: Problem, cells: Cells, links: Links) -> list[Constraint]:
    """P1's constraints in the paper's order, its bound on the number of UAVs, and ours."""
    radio, fleet, ways = problem.radio, problem.fleet, [way for way in directions(links) if way]
    # Each direction has the whole of a capacity, so the busier one counts.
    stations = stations_of(links)
    asked_mbps = np.max([_asked_mbps(stations, way.loads.offered_mbps) for way in ways], axis=0)
    masts_mbps = asked_mbps[stations["wired"] & (stations["sector"] == 0)]
    hops_mbps = asked_mbps[~stations["wired"]]
    return [
        _radius(cells, network_of(problem).air.max_radius_m(cells.altitude_m)),
        _altitude(cells.altitude_m, fleet.min_altitude_m, fleet.max_altitude_m),
        _min_rate(links, ways),
        _ground_capacity(masts_mbps, radio.ground_capacity_mbps),
        _backhaul(links, hops_mbps),
        _association(links, radio.sinr_threshold_db),
        _fleet_size(len(cells), problem.max_uavs),
        _separation(cells, fleet.min_separation_m),
        *_airspace(cells, problem),
        *_standoff(cells, problem),
    ]


def _row(name: str, broken: Bools, detail: str, source: _Source = "P1") -> Constraint:
    violations = int(np.count_nonzero(broken))
    return Constraint(name, source, violations == 0, violations, detail)


def _limit(name: str, excess: Floats, details: list[str], source: _Source = "P1") -> Constraint:
    """A limit on each UAV, told by the one that is furthest over it, or nearest to it."""
    return _row(name, excess > _SLACK, details[excess.argmax()] if details else "no UAVs", source)


def _radius(cells: Cells, reach_m: Floats) -> Constraint:
    """An aimed circle's far edge must be within reach."""
    limit_m = reach_m - np.hypot(*(aims_m(cells) - cells.xy_m).T)
    details = [
        f"uav-{j} covers {radius_m:,.1f} m; its altitude allows {limit_m[j]:,.1f}"
        for j, radius_m in enumerate(cells.radius_m)
    ]
    return _limit("radius", cells.radius_m - limit_m, details)


def _altitude(altitude_m: Floats, lowest_m: float, highest_m: float) -> Constraint:
    limits = f"the limits are {lowest_m:,g} and {highest_m:,g}"
    details = [f"uav-{j} is at {at_m:,.1f} m; {limits}" for j, at_m in enumerate(altitude_m)]
    return _limit("altitude", np.maximum(lowest_m - altitude_m, altitude_m - highest_m), details)


def _min_rate(links: Links, ways: list[Direction]) -> Constraint:
    """On the rates that users get, so that it holds just when all are satisfied."""
    detail = "no users"
    if len(links.rate_mbps):
        detail = ". On the uplink, ".join(
            f"the lowest rate is {way.service.rate_mbps.min():,.2f} Mbit/s; "
            f"the minimum is {way.band.min_rate_mbps:,g}"
            for way in ways
        )
    return _row("min_rate", ~links.satisfied, detail)


def _ground_capacity(offered_mbps: Floats, capacity_mbps: float) -> Constraint:
    detail = "no ground stations"
    if len(offered_mbps):
        g = offered_mbps.argmax()
        limit = f"its cap is {capacity_mbps:,g}" if np.isfinite(capacity_mbps) else "it has no cap"
        detail = f"ground-{g} needs {offered_mbps[g]:,.1f} Mbit/s; {limit}"
    return _row("ground_capacity", offered_mbps > capacity_mbps + _SLACK, detail)


def _backhaul(links: Links, load_mbps: Floats) -> Constraint:
    silent = links.feeder == NOBODY
    details = [
        f"uav-{j} has no backhaul, and is silent"
        if silent[j]
        else f"uav-{j} needs {load_mbps[j]:,.1f} Mbit/s; its link carries {link_mbps:,.1f}"
        for j, link_mbps in enumerate(links.backhaul_mbps)
    ]
    return _limit("backhaul", np.where(silent, np.inf, load_mbps - links.backhaul_mbps), details)


def _asked_mbps(stations: Records, offered_mbps: Floats) -> Floats:
    """What each backhaul is asked to carry: its platform's users, and all who relay through it."""
    asked_mbps = np.zeros(len(stations))
    for row, station in enumerate(stations):
        hop = row - station["sector"]
        asked_mbps[hop] += offered_mbps[row]
        while stations[hop]["hops"] > 1:
            hop = stations[hop]["feeder"]
            asked_mbps[hop] += offered_mbps[row]
    return asked_mbps


def _association(links: Links, threshold_db: float) -> Constraint:
    """The scorer gives nobody two stations, so only a user with none can break this."""
    detail = "no users"
    if refused := np.count_nonzero(links.turned_away):
        detail = f"full stations turn {refused:,} away"
    elif np.isneginf(links.sinr_db).any():
        detail = "a user hears no station at all"
    elif len(links.sinr_db):
        lowest_db = links.sinr_db.min()
        detail = f"the lowest SINR is {lowest_db:.1f} dB; service needs over {threshold_db:g}"
    return _row("association", links.serving == NOBODY, detail)


def _fleet_size(flown: int, most: int) -> Constraint:
    return _row("fleet_size", np.arange(flown) >= most, f"{flown:,} flown; the fleet has {most:,}")


def _separation(cells: Cells, least_m: float) -> Constraint:
    points_m = hover_points_m(cells)
    apart_m = np.linalg.norm(points_m[:, None] - points_m, axis=2)
    np.fill_diagonal(apart_m, np.inf)
    detail = "fewer than two UAVs"
    if len(cells) > 1:
        i, j = divmod(int(apart_m.argmin()), len(cells))
        detail = f"uav-{i} is {apart_m[i, j]:,.1f} m from uav-{j}; the minimum is {least_m:,g}"
    return _row("separation", (apart_m < least_m - _SLACK).any(axis=1), detail, "uavsim")


def _airspace(cells: Cells, problem: Problem) -> list[Constraint]:
    """No row without a site or zones."""
    airspace = airspace_of(problem)
    if airspace is None or (airspace := airspace.without_standoff).is_empty:
        return []
    lowest_m = airspace.lowest_m(cells.xy_m, edges_open=True)
    highest_m = airspace.highest_m(cells.xy_m, edges_open=True)
    astray_m = np.maximum(lowest_m - cells.altitude_m, cells.altitude_m - highest_m)
    detail = "no UAV is above a zone or too near a building"
    if (broken := astray_m > _SLACK).any():
        j = int(astray_m.argmax())
        at = f"uav-{j} is at {cells.altitude_m[j]:,.1f} m"
        if cells.altitude_m[j] > highest_m[j]:
            detail = f"{at}, in a zone whose floor is {highest_m[j]:,.1f}"
        elif np.isinf(lowest_m[j]):
            detail = f"uav-{j} is above a zone"
        else:
            detail = f"{at} by a building, and needs {lowest_m[j]:,.1f}"
    return [_row("airspace", broken, detail, "uavsim")]


def _standoff(cells: Cells, problem: Problem) -> list[Constraint]:
    """The rule itself, and not the airspace's steps, which are stricter. No row without it."""
    if not problem.fleet.standoff_ratio:
        return []
    if (airspace := airspace_of(problem)) is None or airspace.crowded is None:
        return [_row("standoff", np.zeros(0, bool), "no ground is crowded", "uavsim")]
    import shapely

    aside_m = shapely.distance(airspace.crowded, shapely.points(cells.xy_m))
    least_m = problem.fleet.standoff_ratio * cells.altitude_m
    details = [
        f"uav-{j} is {aside_m[j]:,.1f} m from crowded ground; its altitude needs {needed_m:,.1f}"
        for j, needed_m in enumerate(least_m)
    ]
    return [_limit("standoff", least_m - aside_m, details, "uavsim")]
