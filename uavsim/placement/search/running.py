"""A layout of cells and the service that it gives, kept up to date one move at a time.

Scoring a whole layout after each move would be slow. So a move goes through up to three steps,
each of which takes the scorer's own steps on only the points whose power it changes:

1. `preview` works out, in a `Trial`, who would serve those points. Most moves fail here.
2. `apply` swaps the trial's service into the layout, to be scored. `undo` swaps it back.
3. `commit` keeps the move, by swapping in the rest.
"""

from typing import NamedTuple

import numpy as np

from uavsim.compiled import kernel
from uavsim.placement.search.points import STRIP, Points
from uavsim.radio.budget import SITE, RadioModel, Traffic
from uavsim.radio.cells import NOBODY, Users
from uavsim.radio.gains.buildings import trace_buildings
from uavsim.radio.gains.conditions import Conditions, Draws, Workspace, blank_workspace
from uavsim.radio.gains.station_links import fill_station_links
from uavsim.radio.rates.downlink import fill_downlink_peaks
from uavsim.radio.rates.service import Service, blank_service
from uavsim.radio.sinr import MAST_LAYER, Reception, add_station, associate, layer_of, silence
from uavsim.radio.stations import CONE, Station
from uavsim.units import Bools, Floats, Ints, Records

# Where a cell's UAV is now, or NaN; and which of the points' sets of draws is the cell's.
ORIGIN = np.dtype([("x_m", float), ("y_m", float), ("altitude_m", float), ("draws", int)])


class Layout(NamedTuple):
    """Some cells, and what each point gets from them and from the masts."""

    stations: Records
    first_cell: int  # the row of the table at which the cells begin
    cells: Records  # a view of those rows
    origins: Records  # (cells,)
    points: Points
    power_mw: Floats  # (stations, points)
    building_loss_db: Floats  # (cells, points), or empty if there is no map
    heard: Reception
    service: Service
    penalty: Floats  # what it costs to leave each point unsatisfied

    @staticmethod
    def silent(
        stations: Records, origins: Records, points: Points, masts_alone: Reception, mapped: bool
    ) -> "Layout":
        """With its cells not yet on the air. `switch_on` brings them on."""
        first_cell, shape = len(points.mast_mw), (len(origins), len(points.weight))
        return Layout(
            stations=stations,
            first_cell=first_cell,
            cells=stations[first_cell:],
            origins=origins,
            points=points,
            power_mw=np.concatenate([points.mast_mw, np.zeros(shape)]),
            building_loss_db=np.zeros(shape if mapped else (0, 0)),
            heard=Reception._make(part.copy() for part in masts_alone),
            service=blank_service(np.full(len(points.weight), NOBODY), points.weight),
            penalty=points.weight.copy(),
        )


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

    @staticmethod
    def blank(channels: int, points: int) -> "Trial":
        return Trial(
            touched=np.zeros(points + 1, np.int64),
            power_mw=np.zeros(points),
            heard=silence(1 + channels, points),
            serving=np.zeros(points, np.int64),
            sinr=np.zeros(points),
            peak_mbps=np.zeros(points),
            blocked=np.zeros(points, bool),
            building_loss_db=np.zeros(points),
            work=blank_workspace(points),
        )


@kernel
def _conditions(layout: Layout, trial: Trial, cell: int, first: int) -> Conditions:
    """Of the cell's links to the points from `first` on."""
    own = layout.points.draws[layout.origins[cell].draws % len(layout.points.draws)]
    draws, home = Draws(own[0][first:], own[1][first:]), layout.points.home[first:]
    return Conditions(draws, home, trial.blocked[first:], trial.building_loss_db[first:])


@kernel
def trace(layout: Layout, trial: Trial, cell: int, new: Station, model: RadioModel) -> None:
    """Find the building losses of the cell's new position, for `preview` to use."""
    users = Users(layout.points.x_m, layout.points.y_m, layout.points.people_per_m2)
    trace_buildings(_conditions(layout, trial, cell, 0), users, new, model)


@kernel
def reuse_trace(layout: Layout, trial: Trial, cell: int) -> None:
    """Reuse the building losses of the cell's present position, for `preview` to use."""
    for i, loss_db in enumerate(layout.building_loss_db[cell]):
        trial.blocked[i], trial.building_loss_db[i] = loss_db > 0, loss_db


@kernel
def preview(layout: Layout, trial: Trial, cell: int, new: Station, model: RadioModel) -> int:
    """Work out who would serve each point if `cell` became `new`. Returns how many it touches."""
    points, old, row = layout.points, layout.cells[cell], layout.first_cell + cell
    first, end = _span(points, old, new)
    held_mw, fresh_mw, touched = layout.power_mw[row], trial.power_mw, trial.touched
    within = Users(points.x_m[first:end], points.y_m[first:end], points.people_per_m2[first:end])
    conditions = _conditions(layout, trial, cell, first)
    fill_station_links(fresh_mw[first:end], within, new, conditions, trial.work, model)

    # Pack the points whose power changes at the front. Unsigned indices need no test for a sign.
    count, retuned = 0, old.channel != new.channel
    for i in range(np.uint64(first), np.uint64(end)):
        power_mw = fresh_mw[i]
        touched[np.uint64(count)], fresh_mw[np.uint64(count)] = i, power_mw
        count += (power_mw != held_mw[i]) | (retuned & (power_mw > 0))
    now, then = layout.heard, trial.heard
    for layer in range(len(now.station)):
        _gather(now.station[layer], touched[:count], then.station[layer])
        _gather(now.signal_mw[layer], touched[:count], then.signal_mw[layer])
        _gather(now.interference_mw[layer], touched[:count], then.interference_mw[layer])

    _remove(layout, trial, count, row, retuned)
    add_station(trial.heard, layer_of(new), row, fresh_mw[:count])
    associate(trial.heard, model.budget.band, trial.serving[:count], trial.sinr)
    return count


@kernel
def _span(points: Points, old: Station, new: Station) -> tuple[int, int]:
    """The run of points that a cell's change can touch. Only a cone leaves any out."""
    if new.antenna != CONE:
        return 0, len(points.x_m)
    west_m = min(old.aim_x_m - old.radius_m, new.aim_x_m - new.radius_m)
    east_m = max(old.aim_x_m + old.radius_m, new.aim_x_m + new.radius_m)
    first = last = 0
    for strip, strip_m in enumerate(points.strip_west_m):
        first = strip if strip_m < west_m - 1 else first
        last = strip if strip_m <= east_m + 1 else last
    return first * STRIP, min((last + 1) * STRIP, len(points.x_m))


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
            for other in range(layout.first_cell, len(layout.stations)):
                power_mw = layout.power_mw[other, point]
                if other != row and layer_of(layout.stations[other]) == layer:
                    best[n] = other if power_mw > best_mw[n] else best[n]
                    rest_mw[n] += min(power_mw, best_mw[n])
                    best_mw[n] = max(power_mw, best_mw[n])


@kernel
def apply(
    layout: Layout, trial: Trial, count: int, cell: int, model: RadioModel, traffic: Traffic
) -> None:
    """Put the previewed service in place."""
    serving = trial.serving[:count]
    fill_downlink_peaks(
        trial.peak_mbps, serving, trial.sinr, layout.stations, model.budget, traffic
    )
    _swap_service(layout, trial, count, cell)


@kernel
def undo(layout: Layout, trial: Trial, count: int, cell: int, old: Station) -> None:
    _swap_service(layout, trial, count, cell)
    layout.cells[cell] = old


@kernel
def commit(layout: Layout, trial: Trial, count: int, cell: int, model: RadioModel) -> None:
    if model.budget.line_of_sight == SITE:
        for i, loss_db in enumerate(trial.building_loss_db):
            layout.building_loss_db[cell, i] = loss_db
    touched, heard = trial.touched[:count], layout.heard
    for layer in range(MAST_LAYER + 1, len(heard.station)):
        _swap(heard.station[layer], touched, trial.heard.station[layer])
        _swap(heard.signal_mw[layer], touched, trial.heard.signal_mw[layer])
        _swap(heard.interference_mw[layer], touched, trial.heard.interference_mw[layer])


@kernel
def switch_on(layout: Layout, trial: Trial, model: RadioModel, traffic: Traffic) -> None:
    """Bring a silent layout's cells on the air, one by one."""
    serving, peak_mbps = layout.service.serving, layout.service.peak_mbps
    associate(layout.heard, model.budget.band, serving, trial.sinr)
    fill_downlink_peaks(peak_mbps, serving, trial.sinr, layout.stations, model.budget, traffic)
    for cell, station in enumerate(layout.cells):
        if model.budget.line_of_sight == SITE:
            trace(layout, trial, cell, station, model)
        count = preview(layout, trial, cell, station, model)
        apply(layout, trial, count, cell, model, traffic)
        commit(layout, trial, count, cell, model)


@kernel
def _swap_service(layout: Layout, trial: Trial, count: int, cell: int) -> None:
    touched = trial.touched[:count]
    _swap(layout.service.serving, touched, trial.serving)
    _swap(layout.service.peak_mbps, touched, trial.peak_mbps)
    _swap(layout.power_mw[layout.first_cell + cell], touched, trial.power_mw)


@kernel
def _gather(values: np.ndarray, touched: Ints, out: np.ndarray) -> None:
    if len(touched) == len(values):  # as for any real antenna; this loop can be vectorised
        for i in range(len(values)):
            out[i] = values[i]
    else:
        for n in range(len(touched)):
            out[n] = values[np.uint64(touched[n])]


@kernel
def _swap(values: np.ndarray, touched: Ints, others: np.ndarray) -> None:
    if len(touched) == len(values):
        for i in range(len(values)):
            values[i], others[i] = others[i], values[i]
    else:
        for n in range(len(touched)):
            point = np.uint64(touched[n])
            values[point], others[n] = others[n], values[point]
