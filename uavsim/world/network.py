"""A scenario's radio network: as it is built, and as events leave it."""

from uavsim.formats.radio.losses import read_losses
from uavsim.radio.gains.loss_table import LossTable
from uavsim.radio.network import Network
from uavsim.scenario.model import Scenario
from uavsim.scenario.schedule import Schedule
from uavsim.site.site import Site
from uavsim.world.stations import places_m


def build_network(scenario: Scenario, site: Site | None, notes: list[str]) -> Network:
    """Before any event, for a scenario whose masts are spelt out. Its files are read here."""
    masts, loss_table = scenario.ground_stations, None
    if (path := scenario.radio.loss_table) is not None:
        grid = read_losses(path)
        notes += [f"{path.name}: {note}" for note in grid.notes]
        loss_table = LossTable(grid.distance_m, grid.altitude_m, grid.loss_db)
    return Network.of(scenario, masts, places_m(masts), site, loss_table)


def network_under(network: Network, schedule: Schedule, time_s: float | None) -> Network:
    """At a given time, stations that have failed are down, and the demand is that of the time."""
    now = schedule.at(time_s)
    if now.demand.model == "flows":
        network = network.under(now.demand, time_s)
    failed = (failure for failure in now.failures if failure.holds_at(time_s))
    down = [failure.ground_station for failure in failed if failure.ground_station is not None]
    return network.without(down) if down else network
