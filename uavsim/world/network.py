"""A scenario's radio network: as it is built, and as events leave it."""

from pathlib import Path

import numpy as np

from uavsim.formats.radio.antenna import read_antenna
from uavsim.formats.radio.losses import read_losses
from uavsim.radio.gains.loss_table import LossTable
from uavsim.radio.gains.patterns import ANGLES_DEG
from uavsim.radio.network import Network
from uavsim.scenario.model import Scenario
from uavsim.scenario.schedule import Schedule
from uavsim.site.site import Site
from uavsim.units import Floats
from uavsim.world.stations import places_m


def build_network(scenario: Scenario, site: Site | None, notes: list[str]) -> Network:
    """Before any event, for a scenario whose masts are spelt out. Its files are read here."""
    radio, masts = scenario.radio, scenario.ground_stations
    table = _loss_table(radio.loss_table, notes) if radio.loss_table else None
    files = dict.fromkeys(filter(None, [radio.antenna_file, *(m.antenna_file for m in masts)]))
    patterns_db = {file: _pattern_db(file, radio.carrier_hz, notes) for file in files}
    people, tethered = people_per_user(scenario), scenario.fleet.kind == "tethered"
    return Network.of(scenario, masts, places_m(masts), site, table, patterns_db, people, tethered)


def people_per_user(scenario: Scenario) -> float:
    """Over all crowds together. Crowds from files count alike, since their sizes are not set."""
    crowds = [crowd for crowd in scenario.crowds if crowd.active_share]
    sizes = [getattr(crowd, "people", 0) for crowd in crowds]
    shares = [crowd.active_share for crowd in crowds] or [1.0]
    return float(1 / np.average(shares, weights=sizes if sizes and all(sizes) else None))


def _loss_table(path: Path, notes: list[str]) -> LossTable:
    grid = read_losses(path)
    notes += [f"{path.name}: {note}" for note in grid.notes]
    return LossTable(grid.distance_m, grid.altitude_m, grid.loss_db)


def _pattern_db(path: Path, carrier_hz: float, notes: list[str]) -> Floats:
    pattern = read_antenna(path)
    notes += [f"{path.name}: {note}" for note in pattern.notes]
    if pattern.frequency_hz and not 0.75 < pattern.frequency_hz / carrier_hz < 1.33:
        notes.append(
            f"{path.name}: It is for {pattern.frequency_hz / 1e6:,g} MHz, but is used as it is at "
            f"a radio.carrier_hz of {carrier_hz / 1e6:,g} MHz."
        )
    cuts = pattern.horizontal, pattern.vertical
    across_db, up_db = (np.interp(ANGLES_DEG, *cut, period=360) for cut in cuts)
    return np.array([pattern.gain_dbi - across_db, -up_db])


def network_under(network: Network, schedule: Schedule, time_s: float | None) -> Network:
    """At a given time, stations that have failed are down, and the demand is that of the time."""
    now = schedule.at(time_s)
    if now.demand.model == "flows":
        network = network.under(now.demand, time_s)
    failed = (failure for failure in now.failures if failure.holds_at(time_s))
    down = [failure.ground_station for failure in failed if failure.ground_station is not None]
    return network.without(down) if down else network
