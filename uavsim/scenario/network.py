"""A scenario's radio network."""

import weakref
from collections.abc import Callable

from uavsim.radio.network import Network
from uavsim.scenario.model import Scenario
from uavsim.scenario.stations import check_stations, places_m
from uavsim.scenario.world import build_world


def _cached_while_alive(build: Callable[[Scenario], Network]) -> Callable[[Scenario], Network]:
    """`functools.cache` by identity. `evaluate` is called in loops, and building may read files."""
    built: dict[int, Network] = {}

    def cached(scenario: Scenario) -> Network:
        if id(scenario) not in built:
            built[id(scenario)] = build(scenario)
            weakref.finalize(scenario, built.pop, id(scenario), None)
        return built[id(scenario)]

    return cached


@_cached_while_alive
def _network(scenario: Scenario) -> Network:
    if not scenario.ground_stations or any(s.x_m is None for s in scenario.ground_stations):
        scenario = build_world(scenario).scenario
    check_stations(scenario, len(scenario.ground_stations))
    return Network(scenario.radio, scenario.backhaul, places_m(scenario.ground_stations))


def network_at(scenario: Scenario, time_s: float | None = None) -> Network:
    """At a given time, stations that have failed are down."""
    failed = (failure for failure in scenario.failures if failure.holds_at(time_s))
    down = [failure.ground_station for failure in failed if failure.ground_station is not None]
    return _network(scenario).without(down) if down else _network(scenario)
