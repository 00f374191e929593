"""What a layout is worth, under each model of demand."""

from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, inlined, kernel
from uavsim.placement.search.running import Layout
from uavsim.radio.blocks import Block
from uavsim.radio.budget import Band, RadioModel, Traffic
from uavsim.radio.rates.downlink import share_downlink
from uavsim.radio.rates.service import Loads, Service, is_enough
from uavsim.radio.rates.uplink import uplink_service
from uavsim.radio.stations import AIR
from uavsim.units import Bools, Floats

_MARGIN_SCALE = 0.45  # the spare time at which a point's margin counts three quarters


class Goal(NamedTuple):
    """What the points are to be given."""

    model: RadioModel
    traffic: Traffic
    load_error: float  # how far a cell's real load may be from that on the points
    sector_load_error: float


class Score(NamedTuple):
    satisfied: float  # users, or as many as can be expected
    weighted: float  # the same users, counted by their penalty weights
    # What more is gained: the sumrate, or under flows the users' margin against overload.
    # An overloaded cell fails all its users at once, and only the margin shows the way out.
    bonus: float


@compiled
def score_of(layout: Layout, goal: Goal, satisfied: Bools) -> Score:
    """Share out each station, and write whether each point is `satisfied`."""
    loads = share_downlink(layout.service, layout.stations, goal.model.budget, goal.traffic)
    if goal.traffic.flows:
        score = _score_flows(layout, _spare_time(layout, loads, goal), goal, satisfied)
    else:
        score = _score_rates(layout, goal.model.budget.band, satisfied)
    # No UAV may be there only to relay, so the users behind one do not count.
    stranded = 0.0
    for row, station in enumerate(layout.stations):
        if station.hops > 1 and loads.users[station.feeder] == 0:
            stranded += loads.users[row]
    return Score(score.satisfied - stranded, score.weighted - stranded, score.bonus)


@kernel
def _score_rates(layout: Layout, band: Band, satisfied: Bools) -> Score:
    weight, rate_mbps = layout.points.weight, layout.service.rate_mbps
    people = weighted = sumrate_mbps = 0.0
    for i in range(len(weight)):
        satisfied[i] = is_enough(rate_mbps[i], band)
        people += weight[i] * satisfied[i]
        weighted += layout.penalty[i] * satisfied[i]
        sumrate_mbps += weight[i] * rate_mbps[i]
    return Score(people, weighted, sumrate_mbps)


@compiled
def _spare_time(layout: Layout, down: Loads, goal: Goal) -> Floats:
    """How much more load each point's station could take before the point goes unsatisfied."""
    service, spare = layout.service, np.ones(len(layout.penalty))
    _lower_spare(spare, service, down, goal.model.budget.band)
    if goal.traffic.has_uplink:
        received_mw = np.empty(len(spare))
        for i, row in enumerate(service.serving):
            received_mw[i] = layout.power_mw[max(row, 0), i]
        blocks = (Block(0, layout.power_mw),)
        up, loads = uplink_service(service, received_mw, blocks, layout.stations, goal.traffic)
        _lower_spare(spare, up, loads, goal.traffic.up)
    return spare


@compiled
def _lower_spare(spare: Floats, service: Service, loads: Loads, band: Band) -> None:
    """Lower it to what one direction has left, on the air or in the backhaul; -inf with no link."""
    backhaul_left = np.empty(len(loads.load))
    for row, offered_mbps in enumerate(loads.offered_mbps):
        capacity_mbps = offered_mbps * loads.scale[row] + loads.spare_mbps[row]
        backhaul_left[row] = 1 - (offered_mbps + band.min_rate_mbps) / capacity_mbps
    for i in range(len(spare)):
        own = np.uint64(max(service.serving[i], 0))
        air_left = 1 - loads.load[own] - band.min_rate_mbps / service.peak_mbps[i]
        spare[i] = min(spare[i], min(air_left, backhaul_left[own]))


@compiled
def _score_flows(layout: Layout, spare: Floats, goal: Goal, satisfied: Bools) -> Score:
    """A point counts by the chance that its spare time covers the error in its station's load."""
    error = np.empty(len(spare))
    for i, row in enumerate(layout.service.serving):
        from_uav = layout.stations[max(row, 0)].path_model == AIR
        error[i] = goal.load_error if from_uav else goal.sector_load_error
        satisfied[i] = 2 * spare[i] >= error[i]
    return _expected(layout, spare, error)


@inlined
def _expected(layout: Layout, spare: Floats, error: Floats) -> Score:
    people = weighted = margin = 0.0
    for i, weight in enumerate(layout.points.weight):
        left = max(spare[i], -1e6)
        sure = min(max(left / max(error[i], 1e-12), -1.0), 1.0)
        chance = 0.5 + sure * (1 - 0.5 * abs(sure))  # as if the error were triangular
        people += weight * chance
        weighted += layout.penalty[i] * chance
        margin += weight * (0.5 + 0.5 * left / (abs(left) + _MARGIN_SCALE))
    return Score(people, weighted, margin)
