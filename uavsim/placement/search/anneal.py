"""One round's simulated annealing.

Each step changes one cell, and keeps the change if the objective falls by no more than a random
allowance. The allowance shrinks as the temperature falls.
"""

import math
from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, inlined
from uavsim.placement.search import constants as c
from uavsim.placement.search import running
from uavsim.placement.search.bounds import Bounds, confine
from uavsim.placement.search.moves import propose
from uavsim.placement.search.objective import Objective, Score, flight_m, score_of, value
from uavsim.placement.search.running import Layout, Trial
from uavsim.radio.backhaul import connect
from uavsim.radio.budget import SITE
from uavsim.radio.cells import NOBODY
from uavsim.units import Records


class Cooling(NamedTuple):
    steps: int
    temperature: float  # at first. It is in users, as the objective is, and falls geometrically.
    new_cells: int  # the last so many have just been added


@compiled
def anneal(
    layout: Layout,
    trial: Trial,
    objective: Objective,
    rounds: int | None,
    bounds: Bounds,
    cooling: Cooling,
    rng: np.random.Generator,
) -> Records:
    """Improve a layout that is on the air, and give the best cells that it met."""
    cells, moved = layout.cells, np.empty(2, layout.cells.dtype)
    satisfied = np.zeros(len(layout.weight), np.bool_)
    on_trial = satisfied.copy()
    flown_m, served = 0.0, layout.weight[layout.service.serving != NOBODY].sum()
    for index, origin in enumerate(layout.origins):
        flown_m += flight_m(cells[index], origin, objective)
    score, _ = score_of(layout, trial, objective, rounds, satisfied)
    best = now = value(score, flown_m, objective)
    best_cells, mapped = cells.copy(), layout.model.budget.line_of_sight == SITE

    for step in range(cooling.steps):
        only = -1
        if step < c.NEW_CELL_STEPS * cooling.new_cells:
            only = len(cells) - 1 - step % cooling.new_cells
        cell = propose(moved, layout, satisfied, only, bounds, rng)
        old, new, origin = moved[0], moved[1], layout.origins[cell]
        temperature = cooling.temperature * c.COOLING ** (step / cooling.steps)
        least = now + temperature * math.log(rng.random())
        if not confine(new, cells, cell, bounds):
            continue
        then_m = flown_m + flight_m(new, origin, objective) - flight_m(old, origin, objective)
        if -objective.per_m * then_m < least:
            continue
        # Tracing is slow, so a step must first pass with the lines of sight that the cell had.
        has_flown = old.x_m != new.x_m or old.y_m != new.y_m or old.altitude_m != new.altitude_m
        for traced in range(1 + (mapped and has_flown)):
            running.find_buildings(layout, trial, cell, new, traced == 1)
            # Most steps fail on who has a station at all, before any rate is worked out.
            count = running.preview(layout, trial, cell, new)
            most = served + _served_gain(layout, trial, count)
            if value(Score(most, most), then_m, objective) < least:
                break
            running.apply(layout, trial, count, cell, new)
            all_fed = connect(layout.stations, layout.model.backhaul, layout.model.skyline)
            score, _ = score_of(layout, trial, objective, rounds, on_trial)
            passes = all_fed and value(score, then_m, objective) >= least
            if not passes or (mapped and has_flown and not traced):
                running.undo(layout, trial, count, cell, old)
                if not passes:
                    break
                continue
            running.commit(layout, trial, count, cell)
            now, served, flown_m = value(score, then_m, objective), most, then_m
            satisfied, on_trial = on_trial, satisfied
            if now > best:
                best, best_cells = now, cells.copy()
    return best_cells


@inlined
def _served_gain(layout: Layout, trial: Trial, count: int) -> float:
    gain, serving = 0.0, layout.service.serving
    for n in range(count):
        i = np.uint64(trial.touched[n])
        gain += layout.weight[i] * ((trial.serving[n] != NOBODY) - (serving[i] != NOBODY))
    return gain
