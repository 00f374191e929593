"""The search's running state. It takes the scorer's steps, on the points that a move touches."""

from typing import NamedTuple

import numpy as np

from uavsim.compiled import kernel
from uavsim.placement.search.points import STRIP, Points
from uavsim.radio.budget import CONE, SITE, Budget, RadioModel
from uavsim.radio.cells import NOBODY, Cell, Users
from uavsim.radio.gains.air import fill_air_mw
from uavsim.radio.gains.buildings import trace_cell
from uavsim.radio.gains.paths import UNKNOWN, Draws, Paths
from uavsim.radio.rates.flows import fill_link_mbps
from uavsim.radio.rates.full_buffer import unfaded_share
from uavsim.radio.rates.service import Service, unrated
from uavsim.radio.sinr import GROUND, Reception, add_station, associate, layer_of, silence
from uavsim.units import Floats, Ints, Records

# Where a cell's UAV is now, or NaN; and which of the points' sets of draws is the cell's.
ORIGIN = np.dtype([("x_m", float), ("y_m", float), ("altitude_m", float), ("draws", int)])


class State(NamedTuple):
    """Some cells, and what each point gets from them."""

    cells: Records
    origins: Records
    points: Points
    power_mw: Floats  # (cells, points)
    blocked_db: Floats  # (cells, points), or one row for all if there is no map
    heard: Reception
    service: Service
    penalty: Floats  # what it costs to leave each point unsatisfied

    @staticmethod
    def silent(
        cells: Records, origins: Records, points: Points, ground: Reception, mapped: bool
    ) -> "State":
        count = len(points.weight)
        service = unrated(np.full(count, NOBODY), points.weight)
        heard = Reception._make(part.copy() for part in ground)
        power_mw, penalty = np.zeros((len(cells), count)), points.weight.copy()
        blocked_db = np.full((len(cells) if mapped else 1, count), UNKNOWN)
        return State(cells, origins, points, power_mw, blocked_db, heard, service, penalty)


class Trial(NamedTuple):
    """What a move would change. Column n is for the point `touched[n]`."""

    touched: Ints
    power_mw: Floats
    heard: Reception
    serving: Ints
    sinr: Floats
    peak_mbps: Floats
    blocked_db: Floats
    work: Floats  # for the rest of `Paths`

    @staticmethod
    def blank(channels: int, points: int) -> "Trial":
        (touched, serving), heard = np.zeros((2, points + 1), np.int64), silence(channels, points)
        power_mw, sinr, peak_mbps = np.zeros((3, points))
        return Trial(
            touched,
            power_mw,
            heard,
            serving,
            sinr,
            peak_mbps,
            np.full(points, UNKNOWN),
            np.zeros(points),
        )


@kernel
def _span(points: Points, old: Cell, new: Cell, budget: Budget) -> tuple[int, int]:
    """The run of points that a cell's change can touch."""
    if budget.antenna != CONE:
        return 0, len(points.x_m)
    west_m = min(old.aim_x_m - old.radius_m, new.aim_x_m - new.radius_m)
    east_m = max(old.aim_x_m + old.radius_m, new.aim_x_m + new.radius_m)
    first = last = 0
    for strip, strip_m in enumerate(points.strip_west_m):
        first = strip if strip_m < west_m - 1 else first
        last = strip if strip_m <= east_m + 1 else last
    return first * STRIP, min((last + 1) * STRIP, len(points.x_m))


@kernel
def trace(state: State, trial: Trial, new: Cell, model: RadioModel) -> None:
    """Find what buildings take from the links of `new`, for `preview`."""
    work, points = trial.work, state.points
    paths = Paths(Draws(work, work), points.home, trial.blocked_db, work, work, work, work, work)
    trace_cell(paths, Users(points.x_m, points.y_m), new, model)


@kernel
def recall_trace(state: State, trial: Trial, cell: int) -> None:
    """Or else take what they took where the cell is now."""
    for i in range(len(trial.blocked_db)):
        trial.blocked_db[i] = state.blocked_db[cell, i]


@kernel
def preview(state: State, trial: Trial, cell: int, new: Cell, model: RadioModel) -> int:
    """Work out whom `cell` would serve as `new`, and return how many points that touches."""
    points, old, held_mw = state.points, state.cells[cell], state.power_mw[cell]
    first, end = _span(points, old, new, model.budget)
    fresh_mw, touched, count = trial.power_mw, trial.touched, 0
    own, work = points.draws[state.origins[cell].draws % len(points.draws)], trial.work
    draws = Draws(own[0][first:], own[1][first:])
    paths = Paths(draws, points.home, trial.blocked_db[first:], work, work, work, work, work)
    within = Users(points.x_m[first:end], points.y_m[first:end])
    fill_air_mw(fresh_mw[first:end], paths, within, new, model)
    retuned = old.channel != new.channel
    for i in range(np.uint64(first), np.uint64(end)):
        power_mw = fresh_mw[i]
        touched[np.uint64(count)], fresh_mw[np.uint64(count)] = i, power_mw
        count += (power_mw != held_mw[i]) | (retuned & (power_mw > 0))
    for layer in range(len(state.heard.station)):
        _gather(state.heard.station[layer], touched[:count], trial.heard.station[layer])
        _gather(state.heard.signal_mw[layer], touched[:count], trial.heard.signal_mw[layer])
        _gather(
            state.heard.interference_mw[layer], touched[:count], trial.heard.interference_mw[layer]
        )
    _remove(state, trial, count, cell, retuned, model.budget.grounds)
    add_station(trial.heard, layer_of(new), model.budget.grounds + cell, fresh_mw[:count])
    associate(trial.heard, model.budget.band, trial.serving[:count], trial.sinr)
    return count


@kernel
def _gather(values: np.ndarray, touched: Ints, out: np.ndarray) -> None:
    if len(touched) == len(values):  # as for any real antenna; this loop can be vectorised
        for i in range(len(values)):
            out[i] = values[i]
    else:
        for n in range(len(touched)):
            out[n] = values[np.uint64(touched[n])]


@kernel
def _exchange(values: np.ndarray, touched: Ints, others: np.ndarray) -> None:
    if len(touched) == len(values):
        for i in range(len(values)):
            values[i], others[i] = others[i], values[i]
    else:
        for n in range(len(touched)):
            point = np.uint64(touched[n])
            values[point], others[n] = others[n], values[point]


@kernel
def _remove(state: State, trial: Trial, count: int, cell: int, retuned: bool, grounds: int) -> None:
    layer, held_mw = layer_of(state.cells[cell]), state.power_mw[cell]
    best, best_mw = trial.heard.station[layer], trial.heard.signal_mw[layer]
    rest_mw = trial.heard.interference_mw[layer]
    for n in range(count):
        point = np.uint64(trial.touched[n])
        if best[n] != grounds + cell:
            rest_mw[n] = max(rest_mw[n] - held_mw[point], 0.0)
            continue
        best_mw[n] = 0.0
        if retuned or trial.power_mw[n] < rest_mw[n]:  # it may lose the lead, so ask the others
            rest_mw[n] = 0.0
            for other, rival in enumerate(state.cells):
                power_mw = state.power_mw[other, point]
                if other != cell and layer_of(rival) == layer:
                    best[n] = grounds + other if power_mw > best_mw[n] else best[n]
                    rest_mw[n] += min(power_mw, best_mw[n])
                    best_mw[n] = max(power_mw, best_mw[n])


@kernel
def _fill_peaks(out_mbps: Floats, serving: Ints, sinr: Floats, budget: Budget, flows: bool) -> None:
    fill_link_mbps(out_mbps, serving, sinr, budget.grounds, budget.band)
    for i in range(0 if flows else len(serving)):
        if 0 <= serving[i] < budget.grounds:
            out_mbps[i] *= unfaded_share(sinr[i], budget.band)


@kernel
def apply(state: State, trial: Trial, count: int, cell: int, budget: Budget, flows: bool) -> None:
    """Put the previewed service in place. Most moves are turned down before this is needed."""
    _fill_peaks(trial.peak_mbps, trial.serving[:count], trial.sinr, budget, flows)
    undo(state, trial, count, cell)


@kernel
def undo(state: State, trial: Trial, count: int, cell: int) -> None:
    touched = trial.touched[:count]
    _exchange(state.service.serving, touched, trial.serving)
    _exchange(state.service.peak_mbps, touched, trial.peak_mbps)
    _exchange(state.power_mw[cell], touched, trial.power_mw)


@kernel
def commit(state: State, trial: Trial, count: int, cell: int, model: RadioModel) -> None:
    for i in range(len(trial.blocked_db) if model.budget.line_of_sight == SITE else 0):
        state.blocked_db[cell, i] = trial.blocked_db[i]
    touched, heard = trial.touched[:count], state.heard
    for layer in range(GROUND + 1, len(heard.station)):
        _exchange(heard.station[layer], touched, trial.heard.station[layer])
        _exchange(heard.signal_mw[layer], touched, trial.heard.signal_mw[layer])
        _exchange(heard.interference_mw[layer], touched, trial.heard.interference_mw[layer])


@kernel
def switch_on(state: State, trial: Trial, model: RadioModel, flows: bool) -> None:
    """Bring a silent state's cells on the air, one by one."""
    service, budget = state.service, model.budget
    associate(state.heard, budget.band, service.serving, trial.sinr)
    _fill_peaks(service.peak_mbps, service.serving, trial.sinr, budget, flows)
    for cell in range(len(state.cells)):
        trace(state, trial, state.cells[cell], model)
        count = preview(state, trial, cell, state.cells[cell], model)
        apply(state, trial, count, cell, budget, flows)
        commit(state, trial, count, cell, model)
