"""The annealing loop."""

import math
from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, inlined, kernel
from uavsim.placement.search import running
from uavsim.placement.search.moves import Bounds, propose
from uavsim.placement.search.running import State, Trial
from uavsim.placement.search.score import Goal, Score, score_of
from uavsim.radio.backhaul import route
from uavsim.radio.budget import SITE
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


class Move(NamedTuple):
    cell: int
    old: Cell
    new: Cell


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


@inlined
def _served_gain(state: State, trial: Trial, count: int) -> float:
    gain, serving = 0.0, state.service.serving
    for n in range(count):
        i = np.uint64(trial.touched[n])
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


class _Standing(NamedTuple):
    score: Score
    flight_m: float
    served: float  # the penalty weights of all who have a station, which `weighted` cannot pass


@kernel
def _worth(standing: _Standing, objective: Objective) -> float:
    return _value(standing.score.satisfied, standing.score.bonus, standing.flight_m, objective)


@compiled
def _attempt(
    state: State,
    trial: Trial,
    move: Move,
    now: _Standing,
    bar: float,
    setup: Setup,
    satisfied: Bools,
) -> tuple[int, _Standing]:
    """Make a move if its value reaches the bar. Returns the points that it touched, or else -1.

    Most moves fail on flight or on who is served, before any rate is worked out.
    """
    goal, objective, (cell, old, new) = setup.goal, setup.objective, move
    model, flows, origin = goal.model, goal.traffic.flows, state.origins[cell]
    flight_m = now.flight_m + _flight_m(new, origin, objective) - _flight_m(old, origin, objective)
    hoped = now.score.bonus + (_MOST_GAIN_SHARE * now.served if flows else _MOST_GAIN_MBPS)
    floor = (
        min(now.score.satisfied, objective.enough) - 1e-9 if objective.keep_satisfied else -math.inf
    )
    if _value(objective.enough, hoped, flight_m, objective) < bar:
        return -1, now
    count = running.preview(state, trial, cell, new, model)
    served = now.served + _served_gain(state, trial, count)
    if served < floor or _value(served, hoped, flight_m, objective) < bar:
        return -1, now
    state.cells[cell] = new
    routes = route(state.cells, model)
    running.apply(state, trial, count, cell, model.budget, flows)
    score = score_of(state, routes, goal, satisfied)
    worse = _value(score.weighted, score.bonus, flight_m, objective) < bar
    if worse or score.satisfied < floor or not routes.hops.all():
        _take_back(state, trial, move, count)
        return -1, now
    return count, _Standing(score, flight_m, served)


@kernel
def _take_back(state: State, trial: Trial, move: Move, count: int) -> None:
    running.undo(state, trial, count, move.cell)
    state.cells[move.cell] = move.old


@compiled
def anneal(
    state: State, trial: Trial, setup: Setup, rng: np.random.Generator
) -> tuple[Records, Score, Bools]:
    """Improve a silent state's cells, all of which have backhaul.

    Returns the best cells that were met, their score, and the points that they satisfy.
    """
    (goal, bounds, objective, cooling), cells, points = setup, state.cells, len(state.penalty)
    model, mapped, moved = (
        goal.model,
        goal.model.budget.line_of_sight == SITE,
        np.empty(2, cells.dtype),
    )
    satisfied, on_trial = np.zeros(points, np.bool_), np.zeros(points, np.bool_)
    running.switch_on(state, trial, model, goal.traffic.flows)
    flight_m = 0.0
    for cell in range(len(cells)):
        flight_m += _flight_m(cells[cell], state.origins[cell], objective)
    best = now = _Standing(score_of(state, route(cells, model), goal, satisfied), flight_m, 0.0)
    best_cells, best_satisfied = cells.copy(), satisfied.copy()

    for step in range(cooling.steps):
        if now.score.satisfied >= cooling.stop_at:
            break
        if step % _REWEIGH_EVERY_STEPS == 0:
            served = _reweigh(state, satisfied, cooling.penalty_growth)
            now = _Standing(
                score_of(state, route(cells, model), goal, satisfied), now.flight_m, served
            )
        move = Move(propose(state, moved, satisfied, bounds, rng), moved[0], moved[1])
        if move.cell < 0:
            continue
        bar = _value(now.score.weighted, now.score.bonus, now.flight_m, objective)
        bar += _temperature(cooling, step) * math.log(rng.random())
        if mapped:  # tracing is slow, so a move must first pass with the lines of sight it had
            running.recall_trace(state, trial, move.cell)
        count, after = _attempt(state, trial, move, now, bar, setup, on_trial)
        if count >= 0 and mapped and _has_flown(move):
            _take_back(state, trial, move, count)
            running.trace(state, trial, move.new, model)
            count, after = _attempt(state, trial, move, now, bar, setup, on_trial)
        if count >= 0:
            running.commit(state, trial, count, move.cell, model)
            now, satisfied, on_trial = after, on_trial, satisfied
            if _worth(now, objective) > _worth(best, objective):
                best, best_cells, best_satisfied = now, cells.copy(), satisfied.copy()
    return best_cells, best.score, best_satisfied


@kernel
def _has_flown(move: Move) -> bool:
    _, old, new = move
    return bool(old.x_m != new.x_m or old.y_m != new.y_m or old.altitude_m != new.altitude_m)
