"""What a layout is worth: the users that it can be expected to satisfy, less its flight."""

import math
from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, either_way, inlined, kernel
from uavsim.placement.search import constants as c
from uavsim.placement.search.running import Layout, Trial, copy_interference
from uavsim.radio.blocks import Block, Handover
from uavsim.radio.budget import Band
from uavsim.radio.cells import Cell
from uavsim.radio.managed.choices import ManagedNetwork
from uavsim.radio.managed.outcome import managed_service
from uavsim.radio.rates.service import Loads, Service
from uavsim.radio.rates.sharing import share_downlink
from uavsim.radio.rates.uplink import uplink_service
from uavsim.radio.stations import AIR
from uavsim.units import Bools, Floats


class Objective(NamedTuple):
    users: float
    enough: float  # satisfied users beyond this are worth nothing
    load_error: float  # how far a cell's real load may be from that on the points
    mast_load_error: float
    margin_weight: float
    per_m: float  # of flight, in users
    climb_cost: float  # the level metres that cost as much as one up or down


class Score(NamedTuple):
    satisfied: float  # users, as many as can be expected
    margin: float  # the same users, each counted from 0 to 1 by the load that they have to spare


@either_way
def value(score: Score, flight_m: float, objective: Objective) -> float:
    """In users, and at best 0. The loop takes the price of the UAVs off this."""
    short, tight = max(objective.enough - score.satisfied, 0.0), objective.users - score.margin
    return -short - objective.margin_weight * tight - objective.per_m * flight_m


@kernel
def flight_m(cell: Cell, origin: Cell, objective: Objective) -> float:
    """0 for a cell that no UAV is near."""
    up_m = (cell.altitude_m - origin.altitude_m) * objective.climb_cost
    length_m = math.sqrt((cell.x_m - origin.x_m) ** 2 + (cell.y_m - origin.y_m) ** 2 + up_m**2)
    return 0.0 if math.isnan(length_m) else length_m


@compiled
def score_of(
    layout: Layout, trial: Trial, objective: Objective, rounds: int | None, satisfied: Bools
) -> tuple[Score, Floats]:
    """Share out each station as the scorer does. Gives each station's users too.

    A managed network gets so many `rounds` to settle. With None, its code is not even compiled.
    """
    spare, stations, traffic = np.ones(len(satisfied)), layout.stations, layout.traffic
    band = layout.model.budget.band
    if rounds is None:
        down = layout.service
        loads = share_downlink(down, stations, layout.model.budget, traffic)
        if traffic.has_uplink:
            received_mw = np.empty(len(spare))
            for i, row in enumerate(down.serving):
                received_mw[i] = layout.power_mw[max(row, 0), i]
            blocks = (Block(0, layout.power_mw),)
            up, up_loads = uplink_service(down, received_mw, blocks, stations, traffic)
            _lower_spare(spare, up, up_loads, traffic.up, True)
    if rounds is not None:
        copy_interference(layout.interference, trial.interference)
        stays = Handover(layout.service.serving[:0], 1.0)
        network = ManagedNetwork(layout.power_mw, layout.weight, stations, stays, band, traffic)
        found = managed_service(network, trial.interference, rounds)
        down, loads = found.down, found.down_loads
        if traffic.has_uplink:
            _lower_spare(spare, found.up, found.up_loads, traffic.up, True)
    _lower_spare(spare, down, loads, band, traffic.flows)
    error = np.full(len(spare), objective.load_error)
    if objective.mast_load_error != objective.load_error:
        for i, row in enumerate(down.serving):
            if stations[np.uint64(max(row, 0))].path_model != AIR:
                error[i] = objective.mast_load_error
    people, margin = _smoothed(spare, error, layout.weight, satisfied)
    # No UAV may be there only to relay, so each user behind one is taken off, as a penalty.
    for row, station in enumerate(stations):
        people -= loads.users[row] * (station.hops > 1 and loads.users[station.feeder] == 0)
    return Score(people, margin), loads.users


@compiled
def _lower_spare(spare: Floats, service: Service, loads: Loads, band: Band, flows: bool) -> None:
    """To the load that each point's station could still take in one direction, or -inf."""
    least_mbps = band.min_rate_mbps
    if not flows:
        for i in range(len(spare)):
            spare[i] = 1 - least_mbps / service.rate_mbps[i]
        return
    backhaul_left = np.empty(len(loads.load))
    for row, offered_mbps in enumerate(loads.offered_mbps):
        capacity_mbps = offered_mbps * loads.scale[row] + loads.spare_mbps[row]
        backhaul_left[row] = 1 - (offered_mbps + least_mbps) / capacity_mbps
    for i, row in enumerate(service.serving):
        own = np.uint64(max(row, 0))
        air_left = (service.access_mbps[i] - least_mbps) / service.peak_mbps[i]
        spare[i] = min(spare[i], air_left - max(loads.load[own] - 1, 0.0), backhaul_left[own])


@inlined
def _smoothed(spare: Floats, error: Floats, weight: Floats, satisfied: Bools) -> Score:
    """A station that fills up may fail all its users at once. This is where that cliff is smoothed.

    A point counts by the chance that its spare load covers a triangular error. Its margin has long
    tails, so it still has a slope far into an overload.
    """
    people = margin = 0.0
    for i in range(len(spare)):
        left = max(spare[i], -1e6)
        sure = min(max((left + 1e-300) / max(error[i], 1e-300), -1.0), 1.0)
        people += weight[i] * (0.5 + sure * (1 - 0.5 * abs(sure)))
        margin += weight[i] * (0.5 + 0.5 * left / (abs(left) + c.HALF_MARGIN))
    for i in range(len(spare)):
        satisfied[i] = 2 * spare[i] >= error[i]  # so steps also reach for the doubtful
    return Score(people, margin)
