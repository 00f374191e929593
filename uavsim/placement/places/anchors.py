"""Anchors are added, and then moved, one at a time. Each moment anneals its own cells on them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from uavsim.fleet.tethers import Tethers
from uavsim.placement.places.moments import MomentJudge, Spots, Verdict, moment_in_need
from uavsim.placement.problem import airspace_of
from uavsim.placement.search import constants as c
from uavsim.placement.search.anneal import Cooling
from uavsim.placement.search.bounds import Bounds, bounds_of, confine
from uavsim.placement.search.sample import ORIGIN, ROW
from uavsim.units import Floats, Records

_TRIALS_TO_ADD, _TRIALS_TO_MOVE = 12, 30  # each anneals every moment
_JUMP_CHANCE = 0.3  # that an anchor starts afresh, and is not just shifted
_STEPS = 3 * c.NEW_CELL_STEPS // 2
_HEAT = 0.005  # what a step may lose at first, as a share of one UAV's users


class _Layout(NamedTuple):
    anchors_m: Floats
    flown: list[Verdict]  # an anchor whose UAV would do harm at a moment has no cell then

    @property
    def worth(self) -> float:
        return sum(one.worth for one in self.flown)


def best_anchors_m(moments: Sequence[MomentJudge], spots: Spots, count: int) -> Floats:
    """(count, 2), in the order in which they were added, so the most useful tend to come first."""
    chooser, rng = _Chooser(moments, spots), moments[0].problem.rng
    best = _Layout(np.empty((0, 2)), [moment.judged(np.empty(0, ROW)) for moment in moments])
    for anchor in range(count):
        tries = math.ceil(_TRIALS_TO_ADD / count)
        best = max((chooser.placed(best, anchor) for _ in range(tries)), key=lambda one: one.worth)
    for trial in range(_TRIALS_TO_MOVE):
        anchor, jumps = trial % count, rng.random() < _JUMP_CHANCE
        moved = chooser.placed(
            best, anchor, None if jumps else spots.around_m(best.anchors_m[anchor])
        )
        best = max(best, moved, key=lambda one: one.worth)
    return best.anchors_m


class _Chooser:
    def __init__(self, moments: Sequence[MomentJudge], spots: Spots) -> None:
        self._moments, self._spots, self._problem = moments, spots, moments[0].problem
        self._free = bounds_of(self._problem)._replace(may_aim=True)

    def placed(self, before: _Layout, anchor: int, wanted_m: Floats | None = None) -> _Layout:
        """With one anchor added or moved: to near `wanted_m`, or to where it is needed."""
        kept, freed = zip(
            *(_split(one.rows, before.anchors_m, anchor) for one in before.flown), strict=True
        )
        left = [moment.judged(rows) for moment, rows in zip(self._moments, kept, strict=True)]
        if is_fresh := wanted_m is None:
            wanted_m = self._free_uav_m(left)
        others_m = np.vstack([before.anchors_m[:anchor], before.anchors_m[anchor + 1 :]])
        anchors_m = np.insert(others_m, anchor, self._spots.nearest_m(wanted_m, others_m), axis=0)
        tethers = Tethers.of(self._problem.fleet, anchors_m, airspace_of(self._problem))
        bounds, flown = self._free._replace(tethers=tethers), []
        for moment, rest, own in zip(self._moments, left, freed, strict=True):
            new = own.copy() if len(own) and not is_fresh else _new_cell(rest, anchors_m[anchor])
            new["x_m"], new["y_m"] = anchors_m[anchor]
            rows = _confined(np.append(new, rest.rows), bounds)
            without = rest if len(rest.rows) < len(rows) else moment.judged(rows[:0])
            tried = moment.judged(_annealed(moment, np.roll(rows, -1), bounds))
            flown.append(max(without, tried, key=lambda one: one.worth))
        return _Layout(anchors_m, flown)

    def _free_uav_m(self, flown: list[Verdict]) -> Floats:
        """Where one more UAV would hover if it had no tether, at a moment that needs one."""
        rest = moment_in_need(flown, self._problem.rng)
        new = _new_cell(rest, needy_m := rest.someone_in_need_m())
        new["x_m"], new["y_m"] = spot_m = self._spots.nearest_m(needy_m, np.empty((0, 2)))
        if not confine(new[0], rest.rows, -1, self._free):
            return spot_m
        cell = _annealed(rest.moment, np.append(rest.rows, new), self._free)[-1]
        return np.array([cell["x_m"], cell["y_m"]])


def _split(rows: Records, anchors_m: Floats, anchor: int) -> tuple[Records, Records]:
    """The cells of the other anchors, and this one's if it has any."""
    if not len(rows):
        return rows, rows
    away_m = np.hypot(
        rows["x_m"][:, None] - anchors_m[:, 0], rows["y_m"][:, None] - anchors_m[:, 1]
    )
    is_own = away_m.argmin(axis=1) == anchor
    return rows[~is_own], rows[is_own]


def _new_cell(others: Verdict, near_m: Floats) -> Records:
    """As high as it may be, and aimed at the nearest of a few users in need."""
    problem, row = others.moment.problem, np.zeros(1, ROW)
    needy_m = np.array([others.someone_in_need_m() for _ in range(4)])
    row["aim_x_m"], row["aim_y_m"] = needy_m[np.hypot(*(needy_m - near_m).T).argmin()]
    row["altitude_m"] = problem.fleet.max_altitude_m
    row["radius_m"] = problem.fleet.max_altitude_m * problem.rng.uniform(0.3, 1)
    row["channel"] = problem.rng.integers(min(problem.radio.channels, problem.max_uavs))
    row["draws"] = min(set(range(len(others.rows) + 1)) - set(others.rows["draws"].tolist()))
    return row


def _confined(rows: Records, bounds: Bounds) -> Records:
    """Those that are allowed, each among the ones before it."""
    kept = rows[:0]
    for row in rows.copy():
        kept = np.append(kept, row) if confine(row, kept, -1, bounds) else kept
    return kept


def _annealed(moment: MomentJudge, rows: Records, bounds: Bounds) -> Records:
    """The first steps all go to the last cell."""
    if not len(rows):
        return rows
    origins, sample = np.zeros(len(rows), ORIGIN), moment.sample
    origins["x_m"] = np.nan  # no flight counts
    cooling = Cooling(_STEPS, _HEAT * moment.objective.users / len(rows), new_cells=1)
    return sample.annealed(*sample.on_air(rows, origins), moment.objective, bounds, cooling)
