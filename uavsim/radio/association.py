"""Each user's best station and SINR, in compiled code."""

import numpy as np

from uavsim.compiled import compiled
from uavsim.radio.budget import Budget
from uavsim.radio.cells import NOBODY
from uavsim.radio.power import CONE_MARGIN_M, fill_air_mw, fill_ground_mw
from uavsim.units import Bools, Floats, Ints

_BLOCK = 2048  # users scored together, so that their sums stay in the processor's cache


@compiled
def hear(power_mw: Floats, station: int, best_mw: Floats, rest_mw: Floats, best: Ints) -> None:
    """Add a station. The strongest is kept apart: taking it from a total would lose the rest."""
    for i in range(len(power_mw)):
        power, strongest = power_mw[i], best_mw[i]
        best[i] = station if power > strongest else best[i]
        rest_mw[i] += power if power < strongest else strongest
        best_mw[i] = power if power > strongest else strongest


@compiled
def _associate_block(
    xy_m: Floats,
    ground_xy_m: Floats,
    ground_up: Bools,
    cells: Floats,
    order: Ints,
    previous: Ints,
    budget: Budget,
    table: Floats,
    serving: Ints,
    sinr: Floats,
) -> None:
    users, grounds = len(xy_m), len(ground_xy_m)
    work = np.zeros((11, users))
    x_m, y_m, power_mw, held_mw, held_sinr = work[0], work[1], work[2], work[3], work[4]
    ground_best_mw, ground_rest_mw, all_air_mw = work[5], work[6], work[7]
    best_mw, rest_mw, floor_mw = work[8], work[9], work[10]
    ground_best, best = np.zeros(users, np.int64), np.zeros(users, np.int64)
    holds = len(previous) > 0
    for i in range(users):
        x_m[i], y_m[i], serving[i], sinr[i] = xy_m[i, 0], xy_m[i, 1], NOBODY, 0.0

    for g in range(grounds):
        if ground_up[g]:
            fill_ground_mw(power_mw, x_m, y_m, (ground_xy_m[g, 0], ground_xy_m[g, 1]), budget)
            hear(power_mw, g, ground_best_mw, ground_rest_mw, ground_best)
            for i in range(len(previous)):
                held_mw[i] = power_mw[i] if previous[i] == g else held_mw[i]
    for i in range(users):
        floor_mw[i] = (ground_best_mw[i] + ground_rest_mw[i] + budget.noise_mw) / budget.channels

    for place in range(len(order)):
        j = order[place]
        cell = (cells[j, 0], cells[j, 1], cells[j, 2], cells[j, 3])
        fill_air_mw(power_mw, x_m, y_m, cell, budget, table)
        hear(power_mw, grounds + j, best_mw, rest_mw, best)
        for i in range(len(previous)):
            held_mw[i] = power_mw[i] if previous[i] == grounds + j else held_mw[i]
        if place + 1 < len(order) and cells[order[place + 1], 4] == cells[j, 4]:
            continue
        for i in range(users):  # the last cell of its channel: settle the channel
            offer = best_mw[i] / (rest_mw[i] + floor_mw[i])
            if offer > sinr[i]:
                serving[i], sinr[i] = best[i], offer
            if holds and previous[i] >= grounds and cells[previous[i] - grounds, 4] == cells[j, 4]:
                held_sinr[i] = held_mw[i] / (best_mw[i] - held_mw[i] + rest_mw[i] + floor_mw[i])
            all_air_mw[i] += best_mw[i] + rest_mw[i]
            best_mw[i] = rest_mw[i] = 0.0

    for i in range(users):
        others_mw = all_air_mw[i] + ground_rest_mw[i] + budget.noise_mw
        if ground_best_mw[i] / others_mw >= sinr[i]:
            serving[i], sinr[i] = ground_best[i], ground_best_mw[i] / others_mw
        if holds and 0 <= previous[i] < grounds:
            held_sinr[i] = held_mw[i] / (ground_best_mw[i] - held_mw[i] + others_mw)
        if held_sinr[i] > budget.threshold and sinr[i] < held_sinr[i] * budget.handover_margin:
            serving[i], sinr[i] = previous[i], held_sinr[i]
        if sinr[i] <= budget.threshold:
            serving[i] = NOBODY


@compiled
def associate(
    xy_m: Floats,
    ground_xy_m: Floats,
    ground_up: Bools,
    cells: Floats,
    hops: Ints,
    previous: Ints,
    budget: Budget,
    table: Floats,
) -> tuple[Ints, Floats]:
    """Return each user's station and linear SINR.

    `cells` is (cells, 5), and those with 0 `hops` are silent. `previous` is each user's last
    station, or empty when no handover margin applies.
    """
    order, count = np.empty(len(cells), np.int64), 0
    for channel in range(budget.channels):
        for j in range(len(cells)):
            if hops[j] and cells[j, 4] == channel:
                order[count], count = j, count + 1
    order = order[:count]
    serving, sinr = np.empty(len(xy_m), np.int64), np.empty(len(xy_m))
    for start in range(0, len(xy_m), _BLOCK):
        end = start + _BLOCK
        _associate_block(
            xy_m[start:end], ground_xy_m, ground_up, cells, order, previous[start:end],
            budget, table, serving[start:end], sinr[start:end],
        )  # fmt: skip
    return serving, sinr


@compiled
def circles_over(x_m: Floats, y_m: Floats, cells: Floats) -> Ints:
    """How many of the (cells, 5) circles hold each user."""
    count = np.zeros(len(x_m), np.int64)
    for j in range(len(cells)):
        cell_x_m, cell_y_m, edge_m2 = cells[j, 0], cells[j, 1], (cells[j, 3] + CONE_MARGIN_M) ** 2
        for i in range(len(x_m)):
            count[i] += (x_m[i] - cell_x_m) ** 2 + (y_m[i] - cell_y_m) ** 2 <= edge_m2
    return count
