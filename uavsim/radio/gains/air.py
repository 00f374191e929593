"""The path from a UAV to each user: free space, then buildings or their mean, then shadowing."""

import math

from uavsim.compiled import inlined, kernel
from uavsim.radio.budget import Budget, RadioModel
from uavsim.radio.cells import Users
from uavsim.radio.gains.al_hourani import blend, los_probability
from uavsim.radio.gains.conditions import Conditions, Workspace, los_share
from uavsim.radio.gains.loss_table import fill_tabulated_db
from uavsim.radio.stations import Station
from uavsim.radio.vector_math import atan2_deg, linear
from uavsim.site.skyline import UNMAPPED

_BLOCKED_SIGMA_DB = 10.0


@kernel
def fill_air_paths(
    work: Workspace, users: Users, station: Station, conditions: Conditions, model: RadioModel
) -> None:
    """Fill `work.los_share` and `work.isotropic_mw`."""
    budget, environment, clear = model.budget, model.budget.environment, work.los_share
    x_m, y_m, altitude_m = station.x_m, station.y_m, station.altitude_m
    at_one_metre_mw, distance_m = station.power_mw * budget.gain_at_one_metre, work.distance_m
    for i in range(len(users.x_m)):
        distance_m[i] = math.sqrt((users.x_m[i] - x_m) ** 2 + (users.y_m[i] - y_m) ** 2)
        probability = los_probability(atan2_deg(altitude_m, distance_m[i]), environment)
        clear[i] = los_share(probability, conditions, i, budget)
    if len(model.loss_table.loss_db):
        _fill_from_table(work, len(users.x_m), station, conditions, model)
        return
    for i in range(len(users.x_m)):
        usual_db = blend(clear[i], environment.los_db, environment.nlos_db)
        excess_db = _local_loss_db(usual_db, clear[i], conditions, i, budget)
        length_m2 = distance_m[i] ** 2 + altitude_m**2
        work.isotropic_mw[i] = at_one_metre_mw * linear(-excess_db) / length_m2


@kernel
def _fill_from_table(
    work: Workspace, users: int, station: Station, conditions: Conditions, model: RadioModel
) -> None:
    """The table stands for both free space and the buildings' mean."""
    loss_db, sent_mw = work.isotropic_mw, station.power_mw
    fill_tabulated_db(loss_db, work.distance_m[:users], station.altitude_m, model.loss_table)
    for i in range(users):
        local_db = _local_loss_db(0.0, work.los_share[i], conditions, i, model.budget)
        work.isotropic_mw[i] = sent_mw * linear(-loss_db[i] - local_db)


@inlined
def _local_loss_db(
    unmapped_db: float, clear: float, conditions: Conditions, i: int, budget: Budget
) -> float:
    """What link i loses to the map's buildings, or else `unmapped_db`, and to shadowing."""
    traced_db = conditions.building_loss_db[i]
    sigma_db = blend(clear, budget.clear_shadowing_db, _BLOCKED_SIGMA_DB) * budget.shadowing
    buildings_db = unmapped_db if conditions.home[i] == UNMAPPED else traced_db
    return float(buildings_db + sigma_db * conditions.draws.shadow[i])
