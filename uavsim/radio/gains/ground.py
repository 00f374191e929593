"""The path from a mast to each user: the paper's power law, or a model of 3GPP TR 38.901."""

import math

from uavsim.compiled import inlined, kernel
from uavsim.radio.budget import Budget
from uavsim.radio.cells import Users
from uavsim.radio.gains.al_hourani import blend
from uavsim.radio.gains.conditions import Conditions, Workspace, los_share
from uavsim.radio.stations import POWER_LAW, UMA, USER_HEIGHT_M, Station
from uavsim.radio.vector_math import exp, linear, log2
from uavsim.units import LIGHT_M_S

_CLEAR_SIGMA_DB, _UMA_BLOCKED_SIGMA_DB, _UMI_BLOCKED_SIGMA_DB = 4.0, 6.0, 7.82


@kernel
def fill_ground_paths(
    work: Workspace, users: Users, station: Station, conditions: Conditions, budget: Budget
) -> None:
    """Fill `work.los_share` and `work.isotropic_mw`."""
    x_m, y_m = station.x_m, station.y_m
    for i in range(len(users.x_m)):
        work.distance_m[i] = math.sqrt((users.x_m[i] - x_m) ** 2 + (users.y_m[i] - y_m) ** 2)
    if station.path_model == POWER_LAW:
        _fill_power_law(work, len(users.x_m), station.power_mw, conditions, budget)
    else:
        _fill_urban(work, len(users.x_m), station, conditions, budget)


@kernel
def _fill_power_law(
    work: Workspace, users: int, sent_mw: float, conditions: Conditions, budget: Budget
) -> None:
    """It has no states, so every link counts as blocked."""
    sigma_db = _UMA_BLOCKED_SIGMA_DB * budget.shadowing
    for i in range(users):
        loss_db = budget.ground_exponent * 10 * math.log10(2) * log2(max(work.distance_m[i], 1.0))
        work.isotropic_mw[i] = sent_mw * linear(-loss_db - sigma_db * conditions.draws.shadow[i])
        work.los_share[i] = 0.0


@kernel
def _fill_urban(
    work: Workspace, users: int, station: Station, conditions: Conditions, budget: Budget
) -> None:
    distance_m, clear, macro = work.distance_m, work.los_share, station.path_model == UMA
    sent_mw, height_m, per_m = station.power_mw, station.altitude_m, -1 / (63.0 if macro else 36.0)
    blocked_sigma_db = _UMA_BLOCKED_SIGMA_DB if macro else _UMI_BLOCKED_SIGMA_DB
    for i in range(users):
        near = 18 / max(distance_m[i], 18.0)
        probability = near + exp(distance_m[i] * per_m) * (1 - near)  # table 7.4.2-1
        clear[i] = los_share(probability, conditions, i, budget)
    for i in range(users):
        los_db, nlos_db = urban_losses_db(distance_m[i], height_m, budget.carrier_hz, macro)
        sigma_db = blend(clear[i], _CLEAR_SIGMA_DB, blocked_sigma_db) * budget.shadowing
        loss_db = blend(clear[i], los_db, nlos_db) + sigma_db * conditions.draws.shadow[i]
        work.isotropic_mw[i] = sent_mw * linear(-loss_db)


@inlined
def urban_losses_db(
    horizontal_m: float, mast_m: float, carrier_hz: float, macro: bool
) -> tuple[float, float]:
    """The LoS and NLoS losses of TR 38.901, table 7.4.1-1, for UMa if `macro` and else for UMi."""
    drop_m2 = (mast_m - USER_HEIGHT_M) ** 2
    breakpoint_m = 4 * (mast_m - 1) * (USER_HEIGHT_M - 1) * carrier_hz / LIGHT_M_S
    lg_d = 0.5 * math.log10(2) * log2(horizontal_m**2 + drop_m2)
    lg_f, lg_knee = math.log10(carrier_hz / 1e9), math.log10(breakpoint_m**2 + drop_m2)
    near_db = (22.0 if macro else 21.0) * lg_d
    far_db = 40 * lg_d - (9.0 if macro else 9.5) * lg_knee
    los_db = (28.0 if macro else 32.4) + 20 * lg_f
    los_db += near_db if horizontal_m <= breakpoint_m else far_db
    nlos_db = 13.54 + 39.08 * lg_d + 20 * lg_f if macro else 22.4 + 35.3 * lg_d + 21.3 * lg_f
    return los_db, max(los_db, nlos_db)
