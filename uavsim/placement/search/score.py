"""The search's running score. It equals `Network.score`, but redoes only what a move touches."""

from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled
from uavsim.placement.search.points import STRIP, Points
from uavsim.radio.backhaul import Routes
from uavsim.radio.budget import CONE, Budget
from uavsim.radio.cells import NOBODY
from uavsim.radio.power import fill_air_mw
from uavsim.radio.scheduler import fill_whole_band_mbps, share_bands
from uavsim.units import Bools, Floats, Ints


class Field(NamedTuple):
    """What each point hears from the cells. The last axis is the points."""

    power_mw: Floats  # a row a cell
    total_mw: Floats  # a row a channel
    best_mw: Floats  # a row a channel
    best_cell: Ints  # a row a channel
    serving: Ints
    sinr: Floats
    whole_mbps: Floats

    @staticmethod
    def silent(cells: int, channels: int, points: int) -> "Field":
        def blank(*shape: int) -> Floats:
            return np.zeros((*shape, points))

        nobody = np.full((channels + 1, points), NOBODY)
        return Field(
            blank(cells), blank(channels), blank(channels), nobody[1:], nobody[0], blank(), blank()
        )


class Tally(NamedTuple):
    satisfied: float
    prized: float  # the same users, counted by their priority
    sumrate_mbps: float
    behind_idle_relay: float  # no UAV may be there only to relay, so these users do not count


@compiled
def _span(points: Points, old: Floats, new: Floats, budget: Budget) -> tuple[int, int]:
    """The run of points that a cell's change can touch."""
    if budget.antenna != CONE:
        return 0, len(points.x_m)
    west_m, east_m = min(old[0] - old[3], new[0] - new[3]), max(old[0] + old[3], new[0] + new[3])
    first = last = 0
    for strip, strip_m in enumerate(points.strip_west_m):
        first = strip if strip_m < west_m - 1 else first
        last = strip if strip_m <= east_m + 1 else last
    return first * STRIP, min((last + 1) * STRIP, len(points.x_m))


@compiled
def preview(
    field: Field,
    change: Field,
    touched: Ints,
    points: Points,
    cells: Floats,
    cell: int,
    new: Floats,
    grounds: int,
    budget: Budget,
    table: Floats,
) -> int:
    """Work out what `cell` becoming `new` would do, and return how many points it touches.

    They are listed in `touched`. Column n of `change` is for the nth of them, with a row for the
    old channel and one for the new; only its one row of powers is indexed by point.
    """
    first, end = _span(points, cells[cell], new, budget)
    power_mw, total_mw, best_mw, best_cell, _, _, _ = field
    fresh_mw, held_mw = change.power_mw[0], power_mw[cell]
    new_total_mw, new_best_mw, new_best_cell = change.total_mw, change.best_mw, change.best_cell
    serving, sinr = change.serving, change.sinr
    ground, ground_mw, other_ground_mw = points.ground, points.ground_mw, points.other_ground_mw
    x_m, y_m, disc = points.x_m[first:end], points.y_m[first:end], (new[0], new[1], new[2], new[3])
    fill_air_mw(fresh_mw[first:end], x_m, y_m, disc, budget, table)
    was_on, now_on, count, per_channel = int(cells[cell, 4]), int(new[4]), 0, 1 / budget.channels
    for i in range(first, end):
        touched[count] = i
        count += fresh_mw[i] != held_mw[i] or (was_on != now_on and held_mw[i] > 0)
    for n in range(count):
        i = touched[n]
        floor_mw = (ground_mw[i] + other_ground_mw[i] + budget.noise_mw) * per_channel
        station, offer, air_mw = NOBODY, 0.0, 0.0
        for channel in range(len(total_mw)):
            total, best, holder = total_mw[channel, i], best_mw[channel, i], best_cell[channel, i]
            if (channel == was_on) | (channel == now_on):
                own = fresh_mw[i] if channel == now_on else 0.0
                others = max(total - held_mw[i], 0.0) if channel == was_on else total
                if holder == cell:
                    best, holder = 0.0, NOBODY
                    if own <= others:  # it may have lost the lead, so look at the rest
                        others = 0.0
                        for other in range(len(cells)):
                            if other != cell and cells[other, 4] == channel:
                                others += power_mw[other, i]
                                if power_mw[other, i] > best:
                                    best, holder = power_mw[other, i], other
                if own > best:
                    best, holder = own, cell
                total, row = max(others + own, best), int(channel == now_on)
                new_total_mw[row, n], new_best_mw[row, n], new_best_cell[row, n] = (
                    total,
                    best,
                    holder,
                )
            air_mw += total
            if best > offer * (total - best + floor_mw):
                station, offer = grounds + holder, best / (total - best + floor_mw)
        against_ground_mw = air_mw + other_ground_mw[i] + budget.noise_mw
        if ground_mw[i] >= offer * against_ground_mw:
            station, offer = ground[i], ground_mw[i] / against_ground_mw
        serving[n], sinr[n] = station if offer > budget.threshold else NOBODY, offer
    return count


@compiled
def rate_change(change: Field, count: int, grounds: int, budget: Budget) -> None:
    """Fill in the previewed points' rates. Most moves are turned down before this is needed."""
    fill_whole_band_mbps(change.whole_mbps, change.serving[:count], change.sinr, grounds, budget)


@compiled
def swap_service(field: Field, change: Field, touched: Ints) -> None:
    """Put the previewed service in place, or, called again, put the old one back."""
    serving, whole_mbps = field.serving, field.whole_mbps
    new_serving, new_whole_mbps = change.serving, change.whole_mbps
    for n, i in enumerate(touched):
        serving[i], new_serving[n] = new_serving[n], serving[i]
        whole_mbps[i], new_whole_mbps[n] = new_whole_mbps[n], whole_mbps[i]


@compiled
def keep_powers(
    field: Field, change: Field, touched: Ints, cell: int, was_on: int, now_on: int
) -> None:
    held_mw, fresh_mw = field.power_mw[cell], change.power_mw[0]
    for i in touched:
        held_mw[i] = fresh_mw[i]
    total_mw, best_mw, best_cell = field.total_mw, field.best_mw, field.best_cell
    new_total_mw, new_best_mw, new_best_cell = change.total_mw, change.best_mw, change.best_cell
    for row in range(int(was_on == now_on), 2):
        channel = now_on if row else was_on
        for n, i in enumerate(touched):
            total_mw[channel, i], best_mw[channel, i] = new_total_mw[row, n], new_best_mw[row, n]
            best_cell[channel, i] = new_best_cell[row, n]


@compiled
def tally(
    field: Field,
    weight: Floats,
    priority: Floats,
    routes: Routes,
    grounds: int,
    budget: Budget,
    rate_mbps: Floats,
    satisfied: Bools,
) -> Tally:
    """Share out each station's band. Writes each point's rate, and whether it is `satisfied`."""
    load, _ = share_bands(
        field.serving, field.whole_mbps, weight, routes, grounds, budget, rate_mbps
    )
    feeder, hops, _ = routes
    people = prized = sumrate_mbps = behind_idle_relay = 0.0
    for j in range(len(feeder)):
        if hops[j] > 1 and load[feeder[j]] == 0:
            behind_idle_relay += load[grounds + j]
    for i in range(len(weight)):
        satisfied[i] = rate_mbps[i] >= budget.min_rate_mbps
        people += weight[i] * satisfied[i]
        prized += priority[i] * satisfied[i]
        sumrate_mbps += weight[i] * rate_mbps[i]
    return Tally(people, prized, sumrate_mbps, behind_idle_relay)
