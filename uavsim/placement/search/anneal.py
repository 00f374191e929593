"""The annealing loop."""

import math
from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled
from uavsim.placement.search.moves import Bounds, propose
from uavsim.placement.search.points import Points
from uavsim.placement.search.score import (
    Field,
    Tally,
    keep_powers,
    preview,
    rate_change,
    swap_service,
    tally,
)
from uavsim.radio.backhaul import route
from uavsim.radio.budget import BackhaulBudget, Budget
from uavsim.radio.cells import NOBODY
from uavsim.units import Bools, Floats, Ints

_SUMRATE_HOPE_MBPS = 150.0  # the most that one move is expected to add
_NAG_EVERY_STEPS = 200
_FORGIVEN_SHARE = 0.05  # of a satisfied user's extra priority, at each nag


class Radio(NamedTuple):
    budget: Budget
    table: Floats
    backhaul: BackhaulBudget
    ground_xy_m: Floats
    ground_up: Bools


class Aim(NamedTuple):
    """What a stretch of annealing is for. Everything is valued in users."""

    steps: int
    hot: float
    cold: float
    goal: float = math.inf  # satisfied users beyond this are worth nothing
    enough: float = math.inf  # stop on satisfying this many
    hold: bool = False  # never give up a satisfied user below the goal
    nagging: float = 0.0  # how fast users who stay unsatisfied gain priority
    per_mbps: float = 0.0
    per_m: float = 0.0
    climb_cost: float = 1.0  # the level metres that cost as much as one up or down


@compiled
def _flight_m(cell: Floats, home: Floats, aim: Aim) -> float:
    """0 for a cell that no UAV is at yet."""
    up_m = (cell[2] - home[2]) * aim.climb_cost
    flight_m = math.sqrt((cell[0] - home[0]) ** 2 + (cell[1] - home[1]) ** 2 + up_m**2)
    return 0.0 if math.isnan(flight_m) else flight_m


@compiled
def _worth(people: float, sumrate_mbps: float, flight_m: float, aim: Aim) -> float:
    return min(people, aim.goal) + aim.per_mbps * sumrate_mbps - aim.per_m * flight_m


@compiled
def _served_gain(field: Field, change: Field, touched: Ints, priority: Floats) -> float:
    gain, serving, new_serving = 0.0, field.serving, change.serving
    for n, i in enumerate(touched):
        gain += priority[i] * ((new_serving[n] != NOBODY) - (serving[i] != NOBODY))
    return gain


@compiled
def _nag(field: Field, priority: Floats, weight: Floats, satisfied: Bools, pace: float) -> float:
    """Raise the priority of the unsatisfied, and return that of all who are served."""
    served, serving = 0.0, field.serving
    for i in range(len(weight)):
        forgiven = _FORGIVEN_SHARE * (priority[i] - weight[i])
        priority[i] += pace * (-forgiven if satisfied[i] else weight[i])
        served += priority[i] * (serving[i] != NOBODY)
    return served


@compiled
def _switch_on(
    field: Field, change: Field, touched: Ints, points: Points, cells: Floats, radio: Radio
) -> None:
    grounds, budget, table = len(radio.ground_xy_m), radio.budget, radio.table
    for i in range(len(points.weight)):
        field.sinr[i] = points.ground_mw[i] / (points.other_ground_mw[i] + budget.noise_mw)
        field.serving[i] = points.ground[i] if field.sinr[i] > budget.threshold else NOBODY
    rate_change(field, len(points.weight), grounds, budget)
    for cell in range(len(cells)):
        new, channel = cells[cell], int(cells[cell, 4])
        count = preview(field, change, touched, points, cells, cell, new, grounds, budget, table)
        rate_change(change, count, grounds, budget)
        swap_service(field, change, touched[:count])
        keep_powers(field, change, touched[:count], cell, channel, channel)


@compiled
def _copy_cell(source: Floats, target: Floats) -> None:
    for column in range(5):
        target[column] = source[column]


@compiled
def anneal(
    cells: Floats,
    homes_m: Floats,
    field: Field,
    change: Field,
    points: Points,
    radio: Radio,
    bounds: Bounds,
    aim: Aim,
    rng: np.random.Generator,
) -> tuple[Floats, Tally, Bools]:
    """Improve (cells, 5), all of which have backhaul, starting from a silent `field`.

    `homes_m` is where each cell's UAV is now, or NaN. Returns the best cells that were met, their
    score, and the points that they satisfy.
    """
    budget, table, backhaul, ground_xy_m, ground_up = radio
    grounds, weight, priority = len(ground_xy_m), points.weight, points.weight.copy()
    touched, new, old = np.empty(len(weight) + 1, np.int64), np.empty(5), np.empty(5)
    rate_mbps = np.zeros(len(weight))
    satisfied, on_trial = np.zeros(len(weight), np.bool_), np.zeros(len(weight), np.bool_)
    _switch_on(field, change, touched, points, cells, radio)
    routes = route(cells, ground_xy_m, ground_up, backhaul)
    score = tally(field, weight, priority, routes, grounds, budget, rate_mbps, satisfied)
    flight_m = served = 0.0
    for cell in range(len(cells)):
        flight_m += _flight_m(cells[cell], homes_m[cell], aim)
    people = score.satisfied - score.behind_idle_relay
    best = (cells.copy(), score, satisfied.copy())
    best_worth = _worth(people, score.sumrate_mbps, flight_m, aim)

    for step in range(aim.steps):
        if people >= aim.enough:
            break
        if step % _NAG_EVERY_STEPS == 0:
            served = _nag(field, priority, weight, satisfied, aim.nagging)
            score = tally(field, weight, priority, routes, grounds, budget, rate_mbps, satisfied)
        cell = propose(cells, homes_m, new, points.x_m, points.y_m, satisfied, bounds, rng)
        if cell < 0:
            continue
        # The bar is drawn first, so that most moves fail on flight or on who is served, unrated.
        bar = _worth(score.prized - score.behind_idle_relay, score.sumrate_mbps, flight_m, aim)
        bar += aim.hot * (aim.cold / aim.hot) ** (step / aim.steps) * math.log(rng.random())
        floor = min(people, aim.goal) - 1e-9 if aim.hold else -math.inf
        _copy_cell(cells[cell], old)
        new_flight_m = (
            flight_m + _flight_m(new, homes_m[cell], aim) - _flight_m(old, homes_m[cell], aim)
        )
        hoped_mbps = score.sumrate_mbps + _SUMRATE_HOPE_MBPS
        if _worth(aim.goal, hoped_mbps, new_flight_m, aim) < bar:
            continue
        count = preview(field, change, touched, points, cells, cell, new, grounds, budget, table)
        new_served = served + _served_gain(field, change, touched[:count], priority)
        if new_served < floor or _worth(new_served, hoped_mbps, new_flight_m, aim) < bar:
            continue

        _copy_cell(new, cells[cell])
        rerouted = route(cells, ground_xy_m, ground_up, backhaul)
        rate_change(change, count, grounds, budget)
        swap_service(field, change, touched[:count])
        trial = tally(field, weight, priority, rerouted, grounds, budget, rate_mbps, on_trial)
        worth = _worth(
            trial.prized - trial.behind_idle_relay, trial.sumrate_mbps, new_flight_m, aim
        )
        if (
            worth < bar
            or trial.satisfied - trial.behind_idle_relay < floor
            or not rerouted[1].all()
        ):
            swap_service(field, change, touched[:count])
            _copy_cell(old, cells[cell])
            continue

        keep_powers(field, change, touched[:count], cell, int(old[4]), int(new[4]))
        score, routes, served, flight_m = trial, rerouted, new_served, new_flight_m
        satisfied, on_trial = on_trial, satisfied
        people = score.satisfied - score.behind_idle_relay
        worth = _worth(people, score.sumrate_mbps, flight_m, aim)
        if worth > best_worth:
            best, best_worth = (cells.copy(), score, satisfied.copy()), worth
    return best
