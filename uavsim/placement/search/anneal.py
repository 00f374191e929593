"""The annealing loop."""

import math
from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.placement.search import running
from uavsim.placement.search.moves import Bounds, propose
from uavsim.placement.search.running import State, Trial
from uavsim.placement.search.score import Goal, Score, score_of
from uavsim.radio.backhaul import route
from uavsim.radio.cells import NOBODY, Cell
from uavsim.units import Bools, Records

# The most that one move is expected to add to the bonus: sumrate, or margin as a share of all.
_MOST_GAIN_MBPS, _MOST_GAIN_SHARE = 150.0, 0.25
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
    """Satisfied users, plus a reward for the score's bonus, less a cost for flight."""

    enough: float = math.inf  # satisfied users beyond this are worth nothing
    keep_satisfied: bool = False  # never give up a satisfied user below that
    per_bonus: float = 0.0
    per_m: float = 0.0
    climb_cost: float = 1.0  # the level metres that cost as much as one up or down


class Setup(NamedTuple):
    """What stays the same through one stretch of annealing."""

    goal: Goal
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
def _value(people: float, bonus: float, flight_m: float, objective: Objective) -> float:
    reward = objective.per_bonus * bonus - objective.per_m * flight_m
    return min(people, objective.enough) + reward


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
    goal, bounds, objective, cooling = setup
    model, flows = goal.model, goal.traffic.flows
    cells, origins, budget, points = state.cells, state.origins, model.budget, len(state.penalty)
    moved = np.empty(2, cells.dtype)
    old, new = moved[0], moved[1]
    satisfied, on_trial = np.zeros(points, np.bool_), np.zeros(points, np.bool_)
    running.switch_on(state, trial, model, flows)
    routes = route(cells, model)
    score = score_of(state, routes, goal, satisfied)
    flight_m, served, most_margin = 0.0, 0.0, _MOST_GAIN_SHARE * state.points.weight.sum()
    for cell in range(len(cells)):
        flight_m += _flight_m(cells[cell], origins[cell], objective)
    best = (cells.copy(), score, satisfied.copy())
    best_value = _value(score.satisfied, score.bonus, flight_m, objective)

    for step in range(cooling.steps):
        if score.satisfied >= cooling.stop_at:
            break
        if step % _REWEIGH_EVERY_STEPS == 0:
            served = _reweigh(state, satisfied, cooling.penalty_growth)
            score = score_of(state, routes, goal, satisfied)
        cell = propose(state, moved, satisfied, bounds, rng)
        if cell < 0:
            continue
        # The bar is drawn first, so that most moves fail on flight or on who is served, unrated.
        bar = _value(score.weighted, score.bonus, flight_m, objective)
        bar += _temperature(cooling, step) * math.log(rng.random())
        floor = (
            min(score.satisfied, objective.enough) - 1e-9 if objective.keep_satisfied else -math.inf
        )
        new_flight_m = flight_m + _flight_m(new, origins[cell], objective)
        new_flight_m -= _flight_m(old, origins[cell], objective)
        hoped = score.bonus + (most_margin if flows else _MOST_GAIN_MBPS)
        if _value(objective.enough, hoped, new_flight_m, objective) < bar:
            continue
        count = running.preview(state, trial, cell, new, model)
        new_served = math.inf if flows else served + _served_gain(state, trial, count)
        if new_served < floor or _value(new_served, hoped, new_flight_m, objective) < bar:
            continue

        cells[cell] = new
        rerouted = route(cells, model)
        running.apply(state, trial, count, cell, budget, flows)
        tried = score_of(state, rerouted, goal, on_trial)
        worse = _value(tried.weighted, tried.bonus, new_flight_m, objective) < bar
        if worse or tried.satisfied < floor or not rerouted.hops.all():
            running.undo(state, trial, count, cell)
            cells[cell] = old
            continue

        running.commit(state, trial, count)
        score, routes, served, flight_m = tried, rerouted, new_served, new_flight_m
        satisfied, on_trial = on_trial, satisfied
        value = _value(score.satisfied, score.bonus, flight_m, objective)
        if value > best_value:
            best, best_value = (cells.copy(), score, satisfied.copy()), value
    return best
