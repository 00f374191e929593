"""The power that users receive from a mast: the path's gain, and then each sector's."""

import math

from uavsim.compiled import inlined, kernel
from uavsim.radio.budget import POWER_LAW, UMA, Budget
from uavsim.radio.cells import Users
from uavsim.radio.gains.paths import Paths, blend, clear_share
from uavsim.radio.masts import USER_HEIGHT_M, Mast
from uavsim.radio.vector_math import atan2_deg, cos, exp, linear, log2
from uavsim.units import LIGHT_M_S, Floats

_UMA_BLOCKED_SIGMA_DB = 6.0
# The element of 3GPP TR 38.901, table 7.3-1.
_ELEMENT_DBI, _ELEMENT_WIDTH_DEG, _FRONT_TO_BACK_DB = 8.0, 65.0, 30.0


@inlined
def urban_losses_db(
    horizontal_m: float, mast_m: float, carrier_hz: float, macro: bool
) -> tuple[float, float]:
    """The LoS and NLoS losses of TR 38.901, table 7.4.1-1, for UMa if `macro` and else for UMi."""
    drop_m2 = (mast_m - USER_HEIGHT_M) ** 2
    breakpoint_m = 4 * (mast_m - 1) * (USER_HEIGHT_M - 1) * carrier_hz / LIGHT_M_S
    lg_d = 0.5 * math.log10(2) * log2(horizontal_m**2 + drop_m2)
    lg_f, lg_knee = math.log10(carrier_hz / 1e9), math.log10(breakpoint_m**2 + drop_m2)
    near_db, far_db = (
        (22.0 if macro else 21.0) * lg_d,
        40 * lg_d - (9.0 if macro else 9.5) * lg_knee,
    )
    los_db = (
        (28.0 if macro else 32.4)
        + 20 * lg_f
        + (near_db if horizontal_m <= breakpoint_m else far_db)
    )
    nlos_db = 13.54 + 39.08 * lg_d + 20 * lg_f if macro else 22.4 + 35.3 * lg_d + 21.3 * lg_f
    return los_db, max(los_db, nlos_db)


@kernel
def fill_mast_paths(paths: Paths, users: Users, mast: Mast, budget: Budget) -> None:
    """Fill `even_mw` and `clear`, from the draws that `paths` holds."""
    x_m, y_m, away_m = mast.x_m, mast.y_m, paths.even_mw
    for i in range(len(users.x_m)):
        away_m[i] = math.sqrt((users.x_m[i] - x_m) ** 2 + (users.y_m[i] - y_m) ** 2)
    if budget.ground_model == POWER_LAW:
        _apply_power_law(paths, mast.power_mw, budget)
    else:
        _apply_urban(paths, mast, budget)


@kernel
def _apply_power_law(paths: Paths, sent_mw: float, budget: Budget) -> None:
    """It has no states, so every link counts as blocked."""
    out_mw = paths.even_mw
    paths.clear[:] = 0.0
    if budget.ground_exponent == 6.5:  # the default, which needs no call to pow
        for i in range(len(out_mw)):
            distance_m = max(out_mw[i], 1.0)
            out_mw[i] = sent_mw / (distance_m**6 * math.sqrt(distance_m))
    else:
        for i in range(len(out_mw)):
            out_mw[i] = sent_mw * max(out_mw[i], 1.0) ** -budget.ground_exponent
    for i in range(len(out_mw) if budget.shadowing else 0):
        out_mw[i] *= linear(-_UMA_BLOCKED_SIGMA_DB * paths.draws.shadow[i])


@kernel
def _apply_urban(paths: Paths, mast: Mast, budget: Budget) -> None:
    out_mw, clear, macro = paths.even_mw, paths.clear, budget.ground_model == UMA
    sent_mw, height_m, per_m = mast.power_mw, mast.height_m, -1 / (63.0 if macro else 36.0)
    for i in range(len(out_mw)):
        near = 18 / max(out_mw[i], 18.0)
        chance = near + exp(out_mw[i] * per_m) * (1 - near)
        clear[i] = clear_share(chance, paths.draws.sight[i], paths.blocked_db[i], budget)
    for i in range(len(out_mw)):
        los_db, nlos_db = urban_losses_db(out_mw[i], height_m, budget.carrier_hz, macro)
        sigma_db = blend(clear[i], 4.0, _UMA_BLOCKED_SIGMA_DB if macro else 7.82) * budget.shadowing
        loss_db = blend(clear[i], los_db, nlos_db) + sigma_db * paths.draws.shadow[i]
        out_mw[i] = sent_mw * linear(-loss_db)


@kernel
def fill_directions(paths: Paths, users: Users, mast: Mast) -> None:
    """Fill what a mast's sectors share: `angle_deg`, `element_db` and `column`."""
    x_m, y_m, drop_m = mast.x_m, mast.y_m, mast.height_m - USER_HEIGHT_M
    tilt = math.sin(math.radians(mast.tilt_deg))
    for i in range(len(users.x_m)):
        paths.angle_deg[i] = atan2_deg(users.x_m[i] - x_m, users.y_m[i] - y_m)
    for i in range(len(users.x_m)):
        away_m2 = (users.x_m[i] - x_m) ** 2 + (users.y_m[i] - y_m) ** 2
        paths.element_db[i] = (
            12 / _ELEMENT_WIDTH_DEG**2 * atan2_deg(drop_m, math.sqrt(away_m2)) ** 2
        )
        paths.column[i] = _column_gain(drop_m / math.sqrt(away_m2 + drop_m**2) - tilt)


@inlined
def _column_gain(sine_off_tilt: float) -> float:
    """Of ten elements, half a wavelength apart. Their sum is a Chebyshev polynomial, U9."""
    c2 = cos(math.pi / 2 * sine_off_tilt) ** 2
    return c2 * ((((512 * c2 - 1024) * c2 + 672) * c2 - 160) * c2 + 10) ** 2 / 10


@kernel
def apply_sector(out: Floats, even: Floats, paths: Paths, bearing_deg: float) -> None:
    """Write `even` times the sector's gain. A bearing of NaN radiates evenly."""
    if math.isnan(bearing_deg):
        for i in range(len(out)):
            out[i] = even[i]
        return
    for i in range(len(out)):
        off_deg = abs(paths.angle_deg[i] - bearing_deg)
        off_deg = min(off_deg, abs(360 - off_deg))
        loss_db = paths.element_db[i] + 12 / _ELEMENT_WIDTH_DEG**2 * off_deg**2
        out[i] = even[i] * paths.column[i] * linear(_ELEMENT_DBI - min(loss_db, _FRONT_TO_BACK_DB))
