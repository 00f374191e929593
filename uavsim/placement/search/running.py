"""A layout of cells and the service that it gives, kept up to date one move at a time.

Scoring a whole layout after each move would be slow. So a move goes through up to three steps,
each of which takes the scorer's own steps on only the points whose power it changes:

1. `preview` works out, in a `Trial`, who would serve those points. Most moves fail here.
2. `apply` swaps the trial's service into the layout, to be scored. `undo` swaps it back.
3. `commit` keeps the move, by swapping in the rest.
"""

from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.radio.backhaul import connect
from uavsim.radio.budget import SITE, RadioModel, Traffic
from uavsim.radio.cells import Users
from uavsim.radio.gains.buildings import trace_buildings
from uavsim.radio.gains.conditions import Conditions, Draws, Workspace, blank_workspace
from uavsim.radio.gains.station_links import fill_station_links
from uavsim.radio.managed.settle import Interference
from uavsim.radio.rates.service import Service, fill_peak_mbps
from uavsim.radio.sinr import MAST_LAYER, Reception, add_station, associate, layer_of, silence
from uavsim.radio.stations import CONE, Station
from uavsim.units import Bools, Floats, Ints, Records


class Layout(NamedTuple):
    """Some cells, and what each point gets from them and from the masts."""

    model: RadioModel
    traffic: Traffic
    stations: Records
    first_cell: int  # the row of the table at which the cells begin
    cells: Records  # a view of those rows
    origins: Records  # (cells,) where each one's UAV is now, or NaN, and its set of draws
    users: Users  # the points, from west to east
    weight: Floats  # how many users each stands for
    home: Ints  # the building that each point is in
    draws: Floats  # (sets, 2, points)
    power_mw: np.ndarray  # (stations, points)
    building_loss_db: Floats  # (cells, points), or (cells, 0) if there is no map
    heard: Reception
    service: Service
    interference: Interference  # where a managed network has settled


class Trial(NamedTuple):
    """What a move would change. Up to `peak_mbps`, element n is for the point `touched[n]`."""

    touched: Ints
    power_mw: Floats
    heard: Reception
    serving: Ints
    sinr: Floats
    peak_mbps: Floats
    blocked: Bools
    building_loss_db: Floats
    work: Workspace
    interference: Interference

    @staticmethod
    def blank(layers: int, points: int, interference: Interference) -> "Trial":
        return Trial(
            touched=np.zeros(points + 1, np.int64),
            power_mw=np.zeros(points),
            heard=silence(layers, points),
            serving=np.zeros(points, np.int64),
            sinr=np.zeros(points),
            peak_mbps=np.zeros(points),
            blocked=np.zeros(points, bool),
            building_loss_db=np.zeros(points),
            work=blank_workspace(points),
            interference=interference,
        )


@kernel
def _conditions(layout: Layout, trial: Trial, cell: int, first: int) -> Conditions:
    """Of the cell's links to the points from `first` on. Only a kernel may take these views."""
    own = layout.draws[layout.origins[cell].draws % len(layout.draws)]
    draws, home = Draws(own[0][first:], own[1][first:]), layout.home[first:]
    return Conditions(draws, home, trial.blocked[first:], trial.building_loss_db[first:])


@kernel
def find_buildings(layout: Layout, trial: Trial, cell: int, new: Station, trace: bool) -> None:
    """For `preview`: trace the cell's new position, or reuse the losses of its present one."""
    if trace and layout.model.budget.line_of_sight == SITE:
        trace_buildings(_conditions(layout, trial, cell, 0), layout.users, new, layout.model)
        return
    for i, loss_db in enumerate(layout.building_loss_db[cell]):
        trial.blocked[i], trial.building_loss_db[i] = loss_db > 0, loss_db


@kernel
def preview(layout: Layout, trial: Trial, cell: int, new: Station) -> int:
    """Work out who would serve each point if `cell` became `new`. Returns how many it touches."""
    points, old, row = layout.users, layout.cells[cell], layout.first_cell + cell
    first, end = _span(points.x_m, old, new)
    held_mw, fresh_mw, touched = layout.power_mw[row], trial.power_mw, trial.touched
    within = Users(points.x_m[first:end], points.y_m[first:end], points.people_per_m2[first:end])
    conditions = _conditions(layout, trial, cell, first)
    fill_station_links(fresh_mw[first:end], within, new, conditions, trial.work, layout.model)

    # Pack the points whose power changes at the front. Unsigned indices need no test for a sign.
    count, retuned = 0, old.channel != new.channel
    for i in range(np.uint64(first), np.uint64(end)):
        power_mw = np.float32(fresh_mw[i])
        touched[np.uint64(count)], fresh_mw[np.uint64(count)] = i, power_mw
        count += (power_mw != held_mw[i]) | (retuned & (power_mw > 0))
    now, then = layout.heard, trial.heard
    for layer in range(len(now.station)):
        _gather(now.station[layer], touched[:count], then.station[layer])
        _gather(now.signal_mw[layer], touched[:count], then.signal_mw[layer])
        _gather(now.interference_mw[layer], touched[:count], then.interference_mw[layer])

    _remove(layout, trial, count, row, retuned)
    add_station(trial.heard, layer_of(new), row, fresh_mw[:count])
    associate(trial.heard, layout.model.budget.band, trial.serving[:count], trial.sinr)
    return count


@kernel
def _span(x_m: Floats, old: Station, new: Station) -> tuple[int, int]:
    """The run of points that a cell's change can touch. Only a cone leaves any out."""
    if new.antenna != CONE:
        return 0, len(x_m)
    west_m = min(old.aim_x_m - old.radius_m, new.aim_x_m - new.radius_m)
    east_m = max(old.aim_x_m + old.radius_m, new.aim_x_m + new.radius_m)
    return int(np.searchsorted(x_m, west_m - 1)), int(np.searchsorted(x_m, east_m + 1))


@kernel
def _remove(layout: Layout, trial: Trial, count: int, row: int, retuned: bool) -> None:
    """Take a station's present power out of what the touched points hear."""
    layer, held_mw = layer_of(layout.stations[row]), layout.power_mw[row]
    best, best_mw = trial.heard.station[layer], trial.heard.signal_mw[layer]
    rest_mw = trial.heard.interference_mw[layer]
    for n in range(count):
        point = np.uint64(trial.touched[n])
        if best[n] != row:
            rest_mw[n] = max(rest_mw[n] - held_mw[point], 0.0)
            continue
        best_mw[n] = 0.0
        if retuned or trial.power_mw[n] < rest_mw[n]:  # it may lose the lead, so find the next
            rest_mw[n] = 0.0
            for other in range(len(layout.stations)):
                power_mw = layout.power_mw[other, point]
                if other != row and layer_of(layout.stations[other]) == layer:
                    best[n] = other if power_mw > best_mw[n] else best[n]
                    rest_mw[n] += min(power_mw, best_mw[n])
                    best_mw[n] = max(power_mw, best_mw[n])


@kernel
def apply(layout: Layout, trial: Trial, count: int, cell: int, new: Station) -> None:
    """Put the new cell and its previewed service in place."""
    layout.cells[cell] = new
    serving, band = trial.serving[:count], layout.model.budget.band
    fill_peak_mbps(trial.peak_mbps, serving, trial.sinr, layout.stations, band)
    _swap_service(layout, trial, count, cell)


@kernel
def undo(layout: Layout, trial: Trial, count: int, cell: int, old: Station) -> None:
    _swap_service(layout, trial, count, cell)
    layout.cells[cell] = old


@kernel
def commit(layout: Layout, trial: Trial, count: int, cell: int) -> None:
    _keep_buildings(layout, trial, cell)
    copy_interference(trial.interference, layout.interference)
    touched, heard = trial.touched[:count], layout.heard
    for layer in range(MAST_LAYER + 1, len(heard.station)):
        _swap(heard.station[layer], touched, trial.heard.station[layer])
        _swap(heard.signal_mw[layer], touched, trial.heard.signal_mw[layer])
        _swap(heard.interference_mw[layer], touched, trial.heard.interference_mw[layer])


@kernel
def copy_interference(source: Interference, copy: Interference) -> None:
    for row in range(len(copy.activity)):
        copy.activity[row], copy.unwanted_mw[row] = source.activity[row], source.unwanted_mw[row]


@compiled
def switch_on(layout: Layout, trial: Trial) -> None:
    """Fill a new layout, in which only the masts' powers are known."""
    stations, serving, band = layout.stations, layout.service.serving, layout.model.budget.band
    connect(stations, layout.model.backhaul, layout.model.skyline)
    for row, station in enumerate(stations):
        if row >= layout.first_cell:
            _fill_cell(layout, trial, row - layout.first_cell, station)
        add_station(layout.heard, layer_of(station), row, layout.power_mw[row])
    associate(layout.heard, band, serving, trial.sinr)
    fill_peak_mbps(layout.service.peak_mbps, serving, trial.sinr, stations, band)


@kernel
def _fill_cell(layout: Layout, trial: Trial, cell: int, own: Station) -> None:
    find_buildings(layout, trial, cell, own, True)
    _keep_buildings(layout, trial, cell)
    conditions = _conditions(layout, trial, cell, 0)
    fill_station_links(trial.power_mw, layout.users, own, conditions, trial.work, layout.model)
    for i, power_mw in enumerate(trial.power_mw):
        layout.power_mw[layout.first_cell + cell, i] = power_mw


@kernel
def _keep_buildings(layout: Layout, trial: Trial, cell: int) -> None:
    for i in range(layout.building_loss_db.shape[1]):
        layout.building_loss_db[cell, i] = trial.building_loss_db[i]


@kernel
def _swap_service(layout: Layout, trial: Trial, count: int, cell: int) -> None:
    touched = trial.touched[:count]
    _swap(layout.service.serving, touched, trial.serving)
    _swap(layout.service.peak_mbps, touched, trial.peak_mbps)
    _swap(layout.power_mw[layout.first_cell + cell], touched, trial.power_mw)


@kernel
def _gather(values: np.ndarray, touched: Ints, out: np.ndarray) -> None:
    for n in range(len(touched)):
        out[n] = values[np.uint64(touched[n])]


@kernel
def _swap(values: np.ndarray, touched: Ints, others: np.ndarray) -> None:
    for n in range(len(touched)):
        point = np.uint64(touched[n])
        values[point], others[n] = others[n], values[point]
