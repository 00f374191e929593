"""A scenario's radio network: as it is built, and as events leave it."""

from uavsim.radio.network import Network
from uavsim.scenario.model import Scenario
from uavsim.scenario.schedule import Schedule
from uavsim.site.site import Site
from uavsim.world.stations import places_m


def build_network(scenario: Scenario, site: Site | None) -> Network:
    """Before any event, for a scenario whose masts are spelt out."""
    return Network.of(scenario, scenario.ground_stations, places_m(scenario.ground_stations), site)


def network_under(network: Network, schedule: Schedule, time_s: float | None) -> Network:
    """At a given time, stations that have failed are down, and the demand is that of the time."""
    now = schedule.at(time_s)
    if now.demand.model == "flows":
        network = network.under(now.demand, time_s)
    failed = (failure for failure in now.failures if failure.holds_at(time_s))
    down = [failure.ground_station for failure in failed if failure.ground_station is not None]
    return network.without(down) if down else network
