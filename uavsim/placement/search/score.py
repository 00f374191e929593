"""What the search's state is worth, under each model of demand."""

from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, inlined, kernel
from uavsim.placement.search.running import State
from uavsim.radio.backhaul import Routes
from uavsim.radio.budget import Band, RadioModel, Traffic
from uavsim.radio.rates import uplink
from uavsim.radio.rates.flows import share_time
from uavsim.radio.rates.full_buffer import share_bands
from uavsim.radio.rates.service import Loads, Service, unrated
from uavsim.radio.sinr import GROUND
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
def score_of(state: State, routes: Routes, goal: Goal, satisfied: Bools) -> Score:
    """Share out each station, and write whether each point is `satisfied`."""
    masts, budget = goal.model.masts, goal.model.budget
    if goal.traffic.flows:
        loads = share_time(state.service, goal.traffic.down_mbps, routes, masts, budget)
        score = _score_flows(state, _spare_time(state, loads, routes, goal), goal, satisfied)
    else:
        loads = share_bands(state.service, routes, masts, budget)
        score = _score_rates(state, budget.band, satisfied)
    # No UAV may be there only to relay, so the users behind one do not count.
    grounds, stranded = goal.model.budget.grounds, 0.0
    for j, feeder in enumerate(routes.feeder):
        if routes.hops[j] > 1 and loads.users[grounds + feeder - len(masts)] == 0:
            stranded += loads.users[grounds + j]
    return Score(score.satisfied - stranded, score.weighted - stranded, score.bonus)


@kernel
def _score_rates(state: State, band: Band, satisfied: Bools) -> Score:
    weight, rate_mbps = state.points.weight, state.service.rate_mbps
    people = weighted = sumrate_mbps = 0.0
    for i in range(len(weight)):
        satisfied[i] = rate_mbps[i] >= band.min_rate_mbps
        people += weight[i] * satisfied[i]
        weighted += state.penalty[i] * satisfied[i]
        sumrate_mbps += weight[i] * rate_mbps[i]
    return Score(people, weighted, sumrate_mbps)


@compiled
def _spare_time(state: State, down: Loads, routes: Routes, goal: Goal) -> Floats:
    """How much more load each point's station could take before the point goes unsatisfied."""
    model, traffic, service, points = goal.model, goal.traffic, state.service, state.points
    spare = np.ones(len(points.weight))
    _lower_spare(spare, service, down, model.budget.band)
    if traffic.has_uplink:
        grounds, received_mw = model.budget.grounds, state.heard.signal_mw[GROUND].copy()
        for i, station in enumerate(service.serving):
            if station >= grounds:
                received_mw[i] = state.power_mw[station - grounds, i]
        sending = uplink.transmit(service, received_mw, state.cells, model, traffic)
        uplink.add_interference(sending, points.ground_mw, 0, 0)
        uplink.add_interference(sending, state.power_mw, grounds, 0)
        up = unrated(service.serving, service.weight)
        uplink.fill_uplink_mbps(up.peak_mbps, sending, grounds, traffic)
        loads = share_time(up, traffic.up_mbps, routes, model.masts, model.budget)
        _lower_spare(spare, up, loads, traffic.up)
    return spare


@kernel
def _lower_spare(spare: Floats, service: Service, loads: Loads, band: Band) -> None:
    """To that of one direction: of its station, or of the capacity behind it. -inf with no link."""
    left = loads.spare_mbps  # used up here, as the share of each capacity that is left
    for station in range(len(left)):
        capacity_mbps = loads.offered_mbps[station] * loads.scale[station] + left[station]
        left[station] = 1 - (loads.offered_mbps[station] + band.min_rate_mbps) / capacity_mbps
    for i in range(len(spare)):
        serving = np.uint64(max(service.serving[i], 0))
        own = 1 - loads.load[serving] - band.min_rate_mbps / service.peak_mbps[i]
        spare[i] = min(spare[i], min(own, left[serving]))


@inlined
def _score_flows(state: State, spare: Floats, goal: Goal, satisfied: Bools) -> Score:
    weight, serving, grounds = state.points.weight, state.service.serving, goal.model.budget.grounds
    per_cell, per_sector = 1 / max(goal.load_error, 1e-12), 1 / max(goal.sector_load_error, 1e-12)
    people = weighted = margin = 0.0
    for i in range(len(weight)):
        left = max(spare[i], -1e6)
        sure = min(max(left * (per_sector if serving[i] < grounds else per_cell), -1.0), 1.0)
        chance = 0.5 + sure * (1 - 0.5 * abs(sure))  # as if the error were triangular
        people += weight[i] * chance
        weighted += state.penalty[i] * chance
        margin += weight[i] * (0.5 + 0.5 * left / (abs(left) + _MARGIN_SCALE))
    for i in range(len(weight)):
        satisfied[i] = 2 * spare[i] >= (
            goal.sector_load_error if serving[i] < grounds else goal.load_error
        )
    return Score(people, weighted, margin)
