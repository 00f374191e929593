"""The annealing loop."""

import math
from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.placement.search import running
from uavsim.placement.search.moves import Bounds, propose
from uavsim.placement.search.running import Score, State, Trial
from uavsim.radio.backhaul import route
from uavsim.radio.budget import RadioModel
from uavsim.radio.cells import NOBODY, Cell
from uavsim.units import Bools, Records

_MOST_GAIN_MBPS = 150.0  # the most that one move is expected to add
_REWEIGH_EVERY_STEPS = 200
_PENALTY_DECAY = 0.05  # of a satisfied user's extra penalty, each time


class Cooling(NamedTuple):
    """A geometric cooling schedule. Temperatures are in users, as the objective is."""

    steps: int
    first_temperature: float
    last_temperature: float
    stop_at: float = math.inf  # satisfied users
    penalty_growth: float = 0.0  # how fast users who stay unsatisfied gain weight


class Objective(NamedTuple):
    """Satisfied users, plus a reward for sumrate, less a cost for flight."""

    goal: float = math.inf  # satisfied users beyond this are worth nothing
    keep_satisfied: bool = False  # never give up a satisfied user below the goal
    per_mbps: float = 0.0
    per_m: float = 0.0
    climb_cost: float = 1.0  # the level metres that cost as much as one up or down


class Setup(NamedTuple):
    """What stays the same through one stretch of annealing."""

    model: RadioModel
    bounds: Bounds
    objective: Objective
    cooling: Cooling


@kernel
def _flight_m(cell: Cell, origin: Cell, objective: Objective) -> float:
    """0 for a cell that no UAV is at yet."""
    up_m = (cell.altitude_m - origin.altitude_m) * objective.climb_cost
    flight_m = math.sqrt((cell.x_m - origin.x_m) ** 2 + (cell.y_m - origin.y_m) ** 2 + up_m**2)
    return 0.0 if math.isnan(flight_m) else flight_m


@kernel
def _value(people: float, sumrate_mbps: float, flight_m: float, objective: Objective) -> float:
    reward = objective.per_mbps * sumrate_mbps - objective.per_m * flight_m
    return min(people, objective.goal) + reward


@kernel
def _temperature(cooling: Cooling, step: int) -> float:
    fall = cooling.last_temperature / cooling.first_temperature
    return float(cooling.first_temperature * fall ** (step / cooling.steps))


@kernel
def _served_gain(state: State, trial: Trial, count: int) -> float:
    gain, serving = 0.0, state.service.serving
    for n, i in enumerate(trial.touched[:count]):
        gain += state.penalty[i] * ((trial.serving[n] != NOBODY) - (serving[i] != NOBODY))
    return gain


@kernel
def _reweigh(state: State, satisfied: Bools, growth: float) -> float:
    """Raise the penalty weights of the unsatisfied, and return those of all who are served."""
    served, weight, penalty = 0.0, state.points.weight, state.penalty
    for i in range(len(weight)):
        decay = _PENALTY_DECAY * (penalty[i] - weight[i])
        penalty[i] += growth * (-decay if satisfied[i] else weight[i])
        served += penalty[i] * (state.service.serving[i] != NOBODY)
    return served


@compiled
def anneal(
    state: State, trial: Trial, setup: Setup, rng: np.random.Generator
) -> tuple[Records, Score, Bools]:
    """Improve a silent state's cells, all of which have backhaul.

    Returns the best cells that were met, their score, and the points that they satisfy.
    """
    model, bounds, objective, cooling = setup
    cells, origins, budget, points = state.cells, state.origins, model.budget, len(state.penalty)
    moved = np.empty(2, cells.dtype)
    old, new = moved[0], moved[1]
    satisfied, on_trial = np.zeros(points, np.bool_), np.zeros(points, np.bool_)
    running.switch_on(state, trial, model)
    routes = route(cells, model)
    score = running.score_of(state, routes, budget, satisfied)
    flight_m = served = 0.0
    for cell in range(len(cells)):
        flight_m += _flight_m(cells[cell], origins[cell], objective)
    people = score.satisfied - score.behind_idle_relay
    best = (cells.copy(), score, satisfied.copy())
    best_value = _value(people, score.sumrate_mbps, flight_m, objective)

    for step in range(cooling.steps):
        if people >= cooling.stop_at:
            break
        if step % _REWEIGH_EVERY_STEPS == 0:
            served = _reweigh(state, satisfied, cooling.penalty_growth)
            score = running.score_of(state, routes, budget, satisfied)
        cell = propose(state, moved, satisfied, bounds, rng)
        if cell < 0:
            continue
        # The bar is drawn first, so that most moves fail on flight or on who is served, unrated.
        weighted = score.weighted - score.behind_idle_relay
        bar = _value(weighted, score.sumrate_mbps, flight_m, objective)
        bar += _temperature(cooling, step) * math.log(rng.random())
        floor = min(people, objective.goal) - 1e-9 if objective.keep_satisfied else -math.inf
        new_flight_m = flight_m + _flight_m(new, origins[cell], objective)
        new_flight_m -= _flight_m(old, origins[cell], objective)
        hoped_mbps = score.sumrate_mbps + _MOST_GAIN_MBPS
        if _value(objective.goal, hoped_mbps, new_flight_m, objective) < bar:
            continue
        count = running.preview(state, trial, cell, new, model)
        new_served = served + _served_gain(state, trial, count)
        if new_served < floor or _value(new_served, hoped_mbps, new_flight_m, objective) < bar:
            continue

        cells[cell] = new
        rerouted = route(cells, model)
        running.apply(state, trial, count, budget)
        tried = running.score_of(state, rerouted, budget, on_trial)
        weighted = tried.weighted - tried.behind_idle_relay
        worse = _value(weighted, tried.sumrate_mbps, new_flight_m, objective) < bar
        if worse or tried.satisfied - tried.behind_idle_relay < floor or not rerouted.hops.all():
            running.undo(state, trial, count)
            cells[cell] = old
            continue

        running.commit(state, trial, count, cell)
        score, routes, served, flight_m = tried, rerouted, new_served, new_flight_m
        satisfied, on_trial = on_trial, satisfied
        people = score.satisfied - score.behind_idle_relay
        value = _value(people, score.sumrate_mbps, flight_m, objective)
        if value > best_value:
            best, best_value = (cells.copy(), score, satisfied.copy()), value
    return best
