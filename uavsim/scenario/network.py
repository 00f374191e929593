"""A scenario's radio network."""

import weakref
from collections.abc import Callable
from typing import NamedTuple

from uavsim.radio.network import Network
from uavsim.scenario.model import Failure, Scenario
from uavsim.scenario.stations import check_count, check_failures, places_m
from uavsim.scenario.world import build_world


class _Ground(NamedTuple):
    network: Network
    failures: tuple[Failure, ...]  # which count its stations


def _cached_while_alive(build: Callable[[Scenario], _Ground]) -> Callable[[Scenario], _Ground]:
    """`functools.cache` by identity. `evaluate` is called in loops, and building may read files."""
    built: dict[int, _Ground] = {}

    def cached(scenario: Scenario) -> _Ground:
        if id(scenario) not in built:
            built[id(scenario)] = build(scenario)
            weakref.finalize(scenario, built.pop, id(scenario), None)
        return built[id(scenario)]

    return cached


@_cached_while_alive
def _ground(scenario: Scenario) -> _Ground:
    if not scenario.ground_stations or any(s.x_m is None for s in scenario.ground_stations):
        scenario = build_world(scenario).scenario
    check_count(len(scenario.ground_stations))
    check_failures(scenario, len(scenario.ground_stations))
    network = Network(scenario.radio, scenario.backhaul, places_m(scenario.ground_stations))
    return _Ground(network, scenario.failures)


def network_at(scenario: Scenario, time_s: float | None = None) -> Network:
    """At a given time, stations that have failed are down."""
    network, failures = _ground(scenario)
    failed = (failure for failure in failures if failure.holds_at(time_s))
    down = [failure.ground_station for failure in failed if failure.ground_station is not None]
    return network.without(down) if down else network
