"""A scenario as `evaluate` and `place` see it: for one instant, and for users who are given."""

import logging
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from uavsim.fleet.tethers import Tethers
from uavsim.radio.network import Network
from uavsim.scenario.model import Scenario
from uavsim.scenario.schedule import Schedule
from uavsim.site.site import Site
from uavsim.site.zones import Zone
from uavsim.units import Floats
from uavsim.world.airspace import airspace_over
from uavsim.world.build import build_world, site_and_zones
from uavsim.world.network import build_network, network_under
from uavsim.world.places.anchors import anchored_world
from uavsim.world.rehearsal import Moment
from uavsim.world.standoff import crowded_ground
from uavsim.world.stations import check_count, places_m, renumbered_failures

if TYPE_CHECKING:
    from uavsim.site.airspace import Airspace

_Part = TypeVar("_Part")


class StillWorld:
    """Each part is built when it is first needed, and kept, since `evaluate` is called in loops."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, masts = scenario, scenario.ground_stations
        self._masts_follow_users = not scenario.crowds and (
            not masts or any(mast.within_m for mast in masts)
        )
        self._parts: dict[str, tuple[Floats, Any]] = {}  # each with the users that it is for

    @staticmethod
    def of(scenario: Scenario) -> "StillWorld":
        if StillWorld not in (memo := scenario._memo):
            memo[StillWorld] = StillWorld(scenario)
        world: StillWorld = memo[StillWorld]
        return world

    def airspace(self, users_xy_m: Floats) -> "Airspace | None":
        avoided_m = users_xy_m if self._scenario.fleet.standoff_ratio else users_xy_m[:0]
        return self._kept("airspace", self._build_airspace, avoided_m)

    def network(self, users_xy_m: Floats, time_s: float | None = None) -> Network:
        followed_m = users_xy_m if self._masts_follow_users else users_xy_m[:0]
        network, schedule = self._kept("network", self._build_network, followed_m)
        return network_under(network, schedule, time_s)

    def tethers(self, users_xy_m: Floats) -> Tethers | None:
        """Anchors that are not given are chosen for these users."""
        if self._scenario.fleet.kind != "tethered" or not len(users_xy_m):
            return None
        return self._kept("tethers", self._build_tethers, users_xy_m)

    def _kept(self, name: str, build: Callable[[Floats], _Part], users_xy_m: Floats) -> _Part:
        """A part is built again only when the users that it depends on have changed."""
        if name not in self._parts or not np.array_equal(self._parts[name][0], users_xy_m):
            self._parts[name] = users_xy_m.copy(), build(users_xy_m)
        part: _Part = self._parts[name][1]
        return part

    @cached_property
    def _site_and_zones(self) -> tuple[Site | None, tuple[Zone, ...]]:
        return site_and_zones(self._scenario)

    def _build_airspace(self, avoided_m: Floats) -> "Airspace | None":
        scenario, fleet = self._scenario, self._scenario.fleet
        crowded = crowded_ground([Moment.of_users(avoided_m, scenario)], fleet)
        depots = fleet.depots if crowded else ()
        if any(depot.x_m is None for depot in depots):
            depots = build_world(scenario, avoided_m).scenario.fleet.depots
        return airspace_over(*self._site_and_zones, fleet, crowded, places_m(depots))

    def _build_network(self, followed_m: Floats) -> tuple[Network, Schedule]:
        scenario, masts = self._scenario, self._scenario.ground_stations
        if not masts or any(mast.x_m is None for mast in masts):
            users_xy_m = followed_m if len(followed_m) else None
            scenario = build_world(scenario, users_xy_m, flown=False).scenario
        check_count(len(scenario.ground_stations))
        renumbered_failures(scenario, np.arange(len(scenario.ground_stations)))  # as a check
        site = self._site_and_zones[0] if scenario.radio.line_of_sight == "site" else None
        network = build_network(scenario, site, notes := list[str]())
        for note in notes if "network" not in self._parts else ():
            logging.getLogger("uavsim").warning(note)
        return network, Schedule.of(scenario)

    def _build_tethers(self, users_xy_m: Floats) -> Tethers | None:
        return anchored_world(self._scenario, users_xy_m).tethers
