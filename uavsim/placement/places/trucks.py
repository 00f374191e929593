"""Trucks are added one at a time, and then annealed. Their beams are the same at every moment."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from uavsim.placement.places.moments import MomentJudge, Spots, Verdict, moment_in_need
from uavsim.placement.search.sample import ROW
from uavsim.units import Floats, Records

_TRIALS_TO_ADD, _STEPS_PER_TRUCK, _MOST_STEPS = 40, 250, 500
_JUMP_CHANCE, _SHIFT_CHANCE, _NEW_AIM_CHANCE = 0.1, 0.3, 0.15  # the other steps nudge a beam
_FIRST_HEAT, _LAST_HEAT = 0.003, 0.0001  # the share of the user-time that a step may lose
_NEAREST_OF = 4  # users in need, at whom a new beam is aimed


class Truck(NamedTuple):
    xy_m: Floats
    aims_m: Floats  # (beams, 2): where each beam's axis meets the users


class _Layout(NamedTuple):
    trucks: list[Truck]
    verdicts: list[Verdict]
    worth: float


def best_trucks(
    moments: Sequence[MomentJudge],
    spots: Spots,
    count: int,
    beams: int,
    rows_of: Callable[[list[Truck]], Records],
) -> list[Truck]:
    """`rows_of` gives the rows that some trucks add to the table of stations."""
    rng, no_cells = moments[0].problem.rng, np.empty(0, ROW)

    def judged(trucks: list[Truck]) -> _Layout:
        rows = rows_of(trucks)
        verdicts = [moment.judged(no_cells, rows) for moment in moments]
        return _Layout(trucks, verdicts, sum(one.worth for one in verdicts))

    def needy_m(layout: _Layout, near_m: Floats) -> Floats:
        picks = [moment_in_need(layout.verdicts, rng) for _ in range(_NEAREST_OF)]
        people_m = [pick.someone_in_need_m() for pick in picks]
        return min(people_m, key=lambda one_m: math.dist(one_m, near_m))

    def changed(layout: _Layout, index: int, kind: float) -> _Layout:
        before, after = layout.trucks[:index], layout.trucks[index + 1 :]
        taken_m = np.reshape([truck.xy_m for truck in before + after], (-1, 2))
        if kind < _JUMP_CHANCE:
            wanted_m = spots.around_m(moment_in_need(layout.verdicts, rng).someone_in_need_m())
            xy_m = spots.nearest_m(wanted_m, taken_m)
            aims_m = np.array([needy_m(layout, xy_m) for _ in range(beams)])
            return judged([*before, Truck(xy_m, aims_m), *after])
        xy_m, aims_m = layout.trucks[index].xy_m, layout.trucks[index].aims_m.copy()
        if kind < _JUMP_CHANCE + _SHIFT_CHANCE:
            xy_m = spots.nearest_m(spots.around_m(xy_m), taken_m)
        elif kind < _JUMP_CHANCE + _SHIFT_CHANCE + _NEW_AIM_CHANCE:
            aims_m[rng.integers(beams)] = needy_m(layout, xy_m)
        else:
            beam = rng.integers(beams)
            spread_m = math.dist(xy_m, aims_m[beam]) * rng.uniform(0.03, 0.4)
            aims_m[beam] = rng.normal(aims_m[beam], spread_m)
        return judged([*before, Truck(xy_m, aims_m), *after])

    best = _Layout([], [moment.judged(no_cells) for moment in moments], -math.inf)
    for index in range(count):
        tries = math.ceil(_TRIALS_TO_ADD / math.sqrt(count))
        best = max((changed(best, index, 0.0) for _ in range(tries)), key=lambda one: one.worth)
    now = best
    for heat in np.geomspace(_FIRST_HEAT, _LAST_HEAT, min(_STEPS_PER_TRUCK * count, _MOST_STEPS)):
        trial = changed(now, int(rng.integers(count)), rng.random())
        now = trial if trial.worth > now.worth + heat * math.log(rng.random()) else now
        best = max(best, now, key=lambda one: one.worth)
    return best.trucks
