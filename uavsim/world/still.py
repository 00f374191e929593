"""A scenario as `evaluate` and `place` see it: for one instant, and for users who are given."""

import logging
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from uavsim.radio.network import Network
from uavsim.scenario.model import Scenario
from uavsim.scenario.schedule import Schedule
from uavsim.site.site import Site
from uavsim.site.zones import Zone
from uavsim.units import Floats
from uavsim.world.airspace import airspace_over
from uavsim.world.build import build_world, site_and_zones
from uavsim.world.network import build_network, network_under
from uavsim.world.rehearsal import Moment
from uavsim.world.standoff import crowded_ground
from uavsim.world.stations import check_count, places_m, renumbered_failures

if TYPE_CHECKING:
    from uavsim.site.airspace import Airspace


class _Built(NamedTuple):
    followed_m: Floats  # the users by whom the masts were chosen, if they were
    network: Network
    schedule: Schedule


class _Air(NamedTuple):
    avoided_m: Floats  # the users, if there is a stand-off
    airspace: "Airspace | None"


class StillWorld:
    """Each part is built when it is first needed, and kept, since `evaluate` is called in loops."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, masts = scenario, scenario.ground_stations
        self._masts_follow_users = not scenario.crowds and (
            not masts or any(mast.within_m for mast in masts)
        )
        self._built: _Built | None = None
        self._air: _Air | None = None

    @staticmethod
    def of(scenario: Scenario) -> "StillWorld":
        if StillWorld not in (memo := scenario._memo):
            memo[StillWorld] = StillWorld(scenario)
        world: StillWorld = memo[StillWorld]
        return world

    def airspace(self, users_xy_m: Floats) -> "Airspace | None":
        scenario, fleet = self._scenario, self._scenario.fleet
        avoided_m = users_xy_m if fleet.standoff_ratio else users_xy_m[:0]
        if self._air is None or not np.array_equal(self._air.avoided_m, avoided_m):
            crowded = crowded_ground([Moment.of_users(avoided_m, scenario)], fleet)
            depots = fleet.depots if crowded else ()
            if any(depot.x_m is None for depot in depots):
                depots = build_world(scenario, users_xy_m).scenario.fleet.depots
            airspace = airspace_over(*self._site_and_zones, fleet, crowded, places_m(depots))
            self._air = _Air(avoided_m.copy(), airspace)
        return self._air.airspace

    def network(self, users_xy_m: Floats, time_s: float | None = None) -> Network:
        followed_m, built = users_xy_m if self._masts_follow_users else users_xy_m[:0], self._built
        if built is None or not np.array_equal(built.followed_m, followed_m):
            built = self._built = self._build(followed_m.copy())
        return network_under(built.network, built.schedule, time_s)

    @cached_property
    def _site_and_zones(self) -> tuple[Site | None, tuple[Zone, ...]]:
        return site_and_zones(self._scenario)

    def _build(self, followed_m: Floats) -> _Built:
        scenario, masts = self._scenario, self._scenario.ground_stations
        if not masts or any(mast.x_m is None for mast in masts):
            users_xy_m = followed_m if len(followed_m) else None
            scenario = build_world(scenario, users_xy_m, flown=False).scenario
        check_count(len(scenario.ground_stations))
        renumbered_failures(scenario, np.arange(len(scenario.ground_stations)))  # as a check
        site = self._site_and_zones[0] if scenario.radio.line_of_sight == "site" else None
        network = build_network(scenario, site, notes := list[str]())
        for note in notes if self._built is None else ():
            logging.getLogger("uavsim").warning(note)
        return _Built(followed_m, network, Schedule.of(scenario))
