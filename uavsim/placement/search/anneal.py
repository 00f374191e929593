"""The simulated annealing loop.

Each step proposes a change to one cell, and keeps it if the objective does not fall by more than
a random allowance. The allowance shrinks as the temperature falls.
"""

import math
from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, inlined, kernel
from uavsim.placement.search import running
from uavsim.placement.search.moves import Bounds, propose
from uavsim.placement.search.running import Layout, Trial
from uavsim.placement.search.score import Goal, Score, score_of
from uavsim.radio.backhaul import connect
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
def _served_gain(layout: Layout, trial: Trial, count: int) -> float:
    gain, serving = 0.0, layout.service.serving
    for n in range(count):
        i = np.uint64(trial.touched[n])
        gain += layout.penalty[i] * ((trial.serving[n] != NOBODY) - (serving[i] != NOBODY))
    return gain


@kernel
def _reweigh(layout: Layout, satisfied: Bools, growth: float) -> float:
    """Raise the penalty weights of the unsatisfied, and return those of all who are served."""
    served, weight, penalty = 0.0, layout.points.weight, layout.penalty
    for i in range(len(weight)):
        decay = _PENALTY_DECAY * (penalty[i] - weight[i])
        penalty[i] += growth * (-decay if satisfied[i] else weight[i])
        served += penalty[i] * (layout.service.serving[i] != NOBODY)
    return served


class _Standing(NamedTuple):
    """How good the present layout is."""

    score: Score
    flight_m: float
    served: float  # the penalty weights of all who have a station, which `weighted` cannot pass


@kernel
def _worth(standing: _Standing, objective: Objective) -> float:
    return _value(standing.score.satisfied, standing.score.bonus, standing.flight_m, objective)


@compiled
def _attempt(
    layout: Layout,
    trial: Trial,
    move: Move,
    now: _Standing,
    least_value: float,
    setup: Setup,
    satisfied: Bools,
) -> tuple[int, _Standing]:
    """Make a move if its value reaches `least_value`. Returns how many points it touched, or -1.

    Most moves fail on flight or on who is served, before any rate is worked out.
    """
    goal, objective, (cell, old, new) = setup.goal, setup.objective, move
    model, flows, origin = goal.model, goal.traffic.flows, layout.origins[cell]
    flight_m = now.flight_m + _flight_m(new, origin, objective) - _flight_m(old, origin, objective)
    best_bonus = now.score.bonus + (_MOST_GAIN_SHARE * now.served if flows else _MOST_GAIN_MBPS)
    floor = (
        min(now.score.satisfied, objective.enough) - 1e-9 if objective.keep_satisfied else -math.inf
    )
    if _value(objective.enough, best_bonus, flight_m, objective) < least_value:
        return -1, now
    count = running.preview(layout, trial, cell, new, model)
    served = now.served + _served_gain(layout, trial, count)
    if served < floor or _value(served, best_bonus, flight_m, objective) < least_value:
        return -1, now
    layout.cells[cell] = new
    all_fed = connect(layout.stations, model)
    running.apply(layout, trial, count, cell, model, goal.traffic)
    score = score_of(layout, goal, satisfied)
    worse = _value(score.weighted, score.bonus, flight_m, objective) < least_value
    if worse or score.satisfied < floor or not all_fed:
        running.undo(layout, trial, count, cell, old)
        return -1, now
    return count, _Standing(score, flight_m, served)


@compiled
def anneal(
    layout: Layout, trial: Trial, setup: Setup, rng: np.random.Generator
) -> tuple[Records, Score, Bools]:
    """Improve a silent layout's cells, all of which have backhaul.

    Returns the best cells that were met, their score, and the points that they satisfy.
    """
    (goal, bounds, objective, cooling), cells, points = setup, layout.cells, len(layout.penalty)
    model, mapped = goal.model, goal.model.budget.line_of_sight == SITE
    moved = np.empty(2, cells.dtype)
    satisfied, on_trial = np.zeros(points, np.bool_), np.zeros(points, np.bool_)
    running.switch_on(layout, trial, model, goal.traffic)
    connect(layout.stations, model)
    flight_m = 0.0
    for cell in range(len(cells)):
        flight_m += _flight_m(cells[cell], layout.origins[cell], objective)
    best = now = _Standing(score_of(layout, goal, satisfied), flight_m, 0.0)
    best_cells, best_satisfied = cells.copy(), satisfied.copy()

    for step in range(cooling.steps):
        if now.score.satisfied >= cooling.stop_at:
            break
        if step % _REWEIGH_EVERY_STEPS == 0:
            served = _reweigh(layout, satisfied, cooling.penalty_growth)
            connect(layout.stations, model)  # a move that was undone may have left other routes
            now = _Standing(score_of(layout, goal, satisfied), now.flight_m, served)
        move = Move(propose(layout, moved, satisfied, bounds, rng), moved[0], moved[1])
        if move.cell < 0:
            continue
        least_value = _value(now.score.weighted, now.score.bonus, now.flight_m, objective)
        least_value += _temperature(cooling, step) * math.log(rng.random())
        if mapped:  # tracing is slow, so a move must first pass with the lines of sight it had
            running.reuse_trace(layout, trial, move.cell)
        count, after = _attempt(layout, trial, move, now, least_value, setup, on_trial)
        if count >= 0 and mapped and _has_flown(move):
            running.undo(layout, trial, count, move.cell, move.old)
            running.trace(layout, trial, move.cell, move.new, model)
            count, after = _attempt(layout, trial, move, now, least_value, setup, on_trial)
        if count >= 0:
            running.commit(layout, trial, count, move.cell, model)
            now, satisfied, on_trial = after, on_trial, satisfied
            if _worth(now, objective) > _worth(best, objective):
                best, best_cells, best_satisfied = now, cells.copy(), satisfied.copy()
    return best_cells, best.score, best_satisfied


@kernel
def _has_flown(move: Move) -> bool:
    _, old, new = move
    return bool(old.x_m != new.x_m or old.y_m != new.y_m or old.altitude_m != new.altitude_m)
