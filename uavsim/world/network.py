"""A scenario's radio network, and its airspace."""

import weakref
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np

from uavsim.radio.network import Network
from uavsim.scenario.model import Scenario
from uavsim.scenario.schedule import Schedule
from uavsim.site.site import Site
from uavsim.world.airspace import airspace_over
from uavsim.world.build import build_world, site_and_zones
from uavsim.world.stations import check_count, places_m, renumbered_failures

if TYPE_CHECKING:
    from uavsim.site.airspace import Airspace

_Built = TypeVar("_Built")


class _Ground(NamedTuple):
    network: Network
    schedule: Schedule  # whose failures count its stations


def _cached_while_alive(build: Callable[[Scenario], _Built]) -> Callable[[Scenario], _Built]:
    """`functools.cache` by identity. `evaluate` is called in loops, and building may read files."""
    built: dict[int, _Built] = {}

    def cached(scenario: Scenario) -> _Built:
        if id(scenario) not in built:
            built[id(scenario)] = build(scenario)
            weakref.finalize(scenario, built.pop, id(scenario), None)
        return built[id(scenario)]

    return cached


_site_and_zones = _cached_while_alive(site_and_zones)


def build_network(scenario: Scenario, site: Site | None) -> Network:
    """Before any event, for a scenario whose masts are spelt out."""
    return Network.of(scenario, scenario.ground_stations, places_m(scenario.ground_stations), site)


@_cached_while_alive
def _ground(scenario: Scenario) -> _Ground:
    if not scenario.ground_stations or any(s.x_m is None for s in scenario.ground_stations):
        scenario = build_world(scenario).scenario
    check_count(len(scenario.ground_stations))
    renumbered_failures(scenario, np.arange(len(scenario.ground_stations)))  # as a check
    site = _site_and_zones(scenario)[0] if scenario.radio.line_of_sight == "site" else None
    return _Ground(build_network(scenario, site), Schedule.of(scenario))


@_cached_while_alive
def airspace_for(scenario: Scenario) -> "Airspace | None":
    return airspace_over(*_site_and_zones(scenario), scenario.fleet)


def network_at(scenario: Scenario, time_s: float | None = None) -> Network:
    return network_under(*_ground(scenario), time_s)


def network_under(network: Network, schedule: Schedule, time_s: float | None) -> Network:
    """At a given time, stations that have failed are down, and the demand is that of the time."""
    now = schedule.at(time_s)
    if now.demand.model == "flows":
        network = network.under(now.demand, time_s)
    failed = (failure for failure in now.failures if failure.holds_at(time_s))
    down = [failure.ground_station for failure in failed if failure.ground_station is not None]
    return network.without(down) if down else network
