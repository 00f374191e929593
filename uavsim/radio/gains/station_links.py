"""Step 1: the power that each user receives from one station.

The scorer, `propagate` and the search all get their powers from `fill_station_links`.
"""

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.radio.budget import SITE, RadioModel
from uavsim.radio.cells import Users
from uavsim.radio.gains.air import fill_air_paths
from uavsim.radio.gains.antennas import apply_antenna
from uavsim.radio.gains.bodies import apply_bodies
from uavsim.radio.gains.buildings import trace_buildings
from uavsim.radio.gains.conditions import Conditions, Draws, Workspace
from uavsim.radio.gains.draws import draw_air, draw_common, draw_ground, has_random_links
from uavsim.radio.gains.ground import fill_ground_paths
from uavsim.radio.gains.mean_air import fill_mean_air_mw, has_short_cut
from uavsim.radio.stations import AIR, Station
from uavsim.site.skyline import homes_at
from uavsim.units import Floats, Records


@kernel
def fill_station_links(
    power_mw: Floats,
    users: Users,
    station: Station,
    conditions: Conditions,
    work: Workspace,
    model: RadioModel,
) -> None:
    """Write `power_mw`: the station's power, less each path's loss, plus the antenna's gain.

    Every link of every station passes through here, so a loss that all links share belongs at
    the end of this function. A mast's sectors share their paths through `work`, so they must be
    taken in order.
    """
    if has_short_cut(station, model):
        fill_mean_air_mw(power_mw, users, station, work, model)
    else:
        if station.path_model == AIR:
            fill_air_paths(work, users, station, conditions, model)
        elif station.sector == 0:
            fill_ground_paths(work, users, station, conditions, model.budget)
        apply_antenna(power_mw, users, station, work, model)
    if model.budget.body_loss_db or model.budget.crowd_loss:
        apply_bodies(power_mw, users, station, work, model.budget)


@compiled
def blank_conditions(
    users: Users, stations: Records, model: RadioModel
) -> tuple[Conditions, Draws]:
    """Room for `find_conditions` to write in, and the draws that all links to UAVs share."""
    rows, home = np.zeros((5, len(users.x_m))), homes_at(model.skyline, users.x_m, users.y_m)
    common, blocked = Draws(rows[0], rows[1]), np.zeros(len(users.x_m), np.bool_)
    if has_random_links(model.budget) and stations[-1].path_model == AIR:
        draw_common(common, users, model)
    return Conditions(Draws(rows[2], rows[3]), home, blocked, rows[4]), common


@kernel
def find_conditions(
    conditions: Conditions,
    common: Draws,
    users: Users,
    station: Station,
    work: Workspace,
    model: RadioModel,
) -> None:
    """Read the links' random draws, and trace them past the buildings. Sectors share both."""
    if station.sector > 0 or not has_random_links(model.budget):
        return
    if station.path_model == AIR:
        draw_air(conditions.draws, common, users, station, model)
    else:
        draw_ground(conditions.draws, work.distance_m, users, station, model)
    if model.budget.line_of_sight == SITE:
        trace_buildings(conditions, users, station, model)
