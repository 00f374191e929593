"""Every link's loss and gain, kept apart, for `propagate`."""

from dataclasses import dataclass

import numpy as np

from uavsim.compiled import compiled
from uavsim.limits import MAX_PROPAGATED_LINKS, check_limit
from uavsim.radio.budget import RadioModel
from uavsim.radio.cells import Cells, Users, records_of
from uavsim.radio.gains.air import apply_antenna, fill_air_paths
from uavsim.radio.gains.buildings import trace_cell, trace_mast
from uavsim.radio.gains.draws import draw_cell, draw_common, draw_mast
from uavsim.radio.gains.ground import apply_sector, fill_directions, fill_mast_paths
from uavsim.radio.gains.paths import Draws, blank_paths
from uavsim.units import Floats, Records


@dataclass(frozen=True, eq=False)
class Propagation:
    """Each is (users, stations), with the stations in the order of `Links.serving`."""

    path_loss_db: Floats  # with shadowing
    gain_db: Floats  # the antenna's
    line_of_sight: Floats  # the chance of one


def every_link(users_xy_m: Floats, cells: Cells, model: RadioModel) -> Propagation:
    shape = (model.budget.grounds + len(cells), len(users_xy_m))
    check_limit(
        shape[0] * shape[1], MAX_PROPAGATED_LINKS, "links (users times stations)", "propagate"
    )
    loss, gain, clear = np.empty(shape), np.ones(shape), np.empty(shape)
    _fill(Users.at(users_xy_m), records_of(cells), model, loss, gain, clear)
    with np.errstate(divide="ignore"):
        for ratio in (loss, gain):
            np.multiply(np.log10(ratio, out=ratio), 10, out=ratio)
    return Propagation(loss.T, gain.T, clear.T)


@compiled
def _fill(
    users: Users, cells: Records, model: RadioModel, loss: Floats, gain: Floats, clear: Floats
) -> None:
    count, budget = len(users.x_m), model.budget
    paths, common, ones = (
        blank_paths(users, model.skyline),
        Draws(np.empty(count), np.empty(count)),
        np.ones(count),
    )
    for mast in model.masts:
        draw_mast(paths.draws, common, users, mast, model)
        trace_mast(paths, users, mast, model)
        fill_mast_paths(paths, users, mast, budget)
        fill_directions(paths, users, mast)
        for sector in range(mast.first_sector, mast.end_sector):
            apply_sector(gain[sector], ones, paths, model.sectors[sector].bearing_deg)
            for i in range(count):
                loss[sector, i], clear[sector, i] = mast.power_mw / paths.even_mw[i], paths.clear[i]
    draw_common(common, users, model)
    for j, cell in enumerate(cells):
        station = budget.grounds + j
        draw_cell(paths.draws, common, users, cell, model)
        trace_cell(paths, users, cell, model)
        fill_air_paths(paths.even_mw, paths, users, cell, budget)
        apply_antenna(gain[station], users, cell, budget.antenna)
        for i in range(count):
            loss[station, i], clear[station, i] = budget.uav_mw / paths.even_mw[i], paths.clear[i]
