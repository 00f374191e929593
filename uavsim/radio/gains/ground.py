"""The power that users receive from a ground station."""

import math

from uavsim.compiled import kernel
from uavsim.radio.budget import POWER_LAW, UMA, Budget, Mast
from uavsim.radio.cells import Users
from uavsim.units import LIGHT_M_S, Floats

_USER_HEIGHT_M = 1.5


@kernel
def urban_losses_db(horizontal_m: float, carrier_hz: float, macro: bool) -> tuple[float, float]:
    """The LoS and NLoS losses of 3GPP TR 38.901, for UMa if `macro` and else for UMi."""
    mast_m = 25.0 if macro else 10.0
    drop_m2 = (mast_m - _USER_HEIGHT_M) ** 2
    breakpoint_m = 4 * (mast_m - 1) * (_USER_HEIGHT_M - 1) * carrier_hz / LIGHT_M_S
    lg_d = 0.5 * math.log10(horizontal_m**2 + drop_m2)
    lg_f = math.log10(carrier_hz / 1e9)
    los_db = (28.0 if macro else 32.4) + 20 * lg_f
    if horizontal_m <= breakpoint_m:
        los_db += (22.0 if macro else 21.0) * lg_d
    else:
        los_db += 40 * lg_d - (9.0 if macro else 9.5) * math.log10(breakpoint_m**2 + drop_m2)
    nlos_db = 13.54 + 39.08 * lg_d + 20 * lg_f if macro else 22.4 + 35.3 * lg_d + 21.3 * lg_f
    return los_db, max(los_db, nlos_db)


@kernel
def _urban_gain(horizontal_m: float, carrier_hz: float, macro: bool) -> float:
    los_db, nlos_db = urban_losses_db(horizontal_m, carrier_hz, macro)
    near = 18 / max(horizontal_m, 18.0)
    los_share = near + math.exp(-horizontal_m / (63.0 if macro else 36.0)) * (1 - near)
    return math.exp(-0.1 * math.log(10) * (nlos_db + los_share * (los_db - nlos_db)))


@kernel
def fill_ground_mw(out_mw: Floats, users: Users, mast: Mast, budget: Budget) -> None:
    """Write each user's power from the mast into `out_mw`."""
    x_m, y_m = mast.x_m, mast.y_m
    for i in range(len(out_mw)):
        out_mw[i] = math.sqrt((users.x_m[i] - x_m) ** 2 + (users.y_m[i] - y_m) ** 2)
    if budget.ground_model != POWER_LAW:
        macro = budget.ground_model == UMA
        for i in range(len(out_mw)):
            out_mw[i] = budget.ground_mw * _urban_gain(out_mw[i], budget.carrier_hz, macro)
    elif budget.ground_exponent == 6.5:  # the default, which needs no call to pow
        for i in range(len(out_mw)):
            distance_m = max(out_mw[i], 1.0)
            out_mw[i] = budget.ground_mw / (distance_m**6 * math.sqrt(distance_m))
    else:
        for i in range(len(out_mw)):
            out_mw[i] = budget.ground_mw * max(out_mw[i], 1.0) ** -budget.ground_exponent
