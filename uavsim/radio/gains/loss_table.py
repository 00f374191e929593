"""A user's own air-to-ground loss: a table over horizontal distance and altitude."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from uavsim.compiled import compiled, kernel
from uavsim.errors import InputError
from uavsim.radio.cells import Users
from uavsim.radio.stations import AIR, CONE
from uavsim.units import Floats, Records

# Steps of 5% keep straight lines within 0.03 dB of Al-Hourani's steepest curve.
_DISTANCES_M = np.append(0, np.geomspace(0.1, 100_000, 284).round(4))
_ALTITUDES_M = np.geomspace(1, 10_000, 190).round(4)


class LossTable(NamedTuple):
    distance_m: Floats  # rising
    altitude_m: Floats  # rising
    loss_db: Floats  # (altitudes, distances); empty if the user has no table

    @staticmethod
    def none() -> "LossTable":
        return LossTable(np.empty(0), np.empty(0), np.empty((0, 0)))


def tabulate_loss(
    function: Callable[[Floats, Floats], ArrayLike],
    *,
    distance_m: ArrayLike | None = None,
    altitude_m: ArrayLike | None = None,
) -> pd.DataFrame:
    """A table for `radio.loss_table`, from `function(distance_m, altitude_m)`, which gives dB.

    It is called once, with two arrays. By default the table reaches 100 km, and 1 m to 10 km up.
    """
    distances_m = _DISTANCES_M if distance_m is None else np.asarray(distance_m, float)
    altitudes_m = _ALTITUDES_M if altitude_m is None else np.asarray(altitude_m, float)
    across_m, up_m = (grid.ravel() for grid in np.meshgrid(distances_m, altitudes_m))
    with np.errstate(all="ignore"):
        loss_db = np.asarray(function(across_m.copy(), up_m.copy()), float)
    if loss_db.shape not in ((), across_m.shape):
        raise InputError(
            f"tabulate_loss: the function was given {len(across_m):,} places, and should give a "
            f"loss for each, not the shape {loss_db.shape}"
        )
    table = pd.DataFrame({"distance_m": across_m, "altitude_m": up_m, "loss_db": loss_db})
    if len(bad := table[~np.isfinite(table.loss_db)]):
        across, up, loss = bad.iloc[0]
        raise InputError(
            f"tabulate_loss: the function gives {loss} at a distance of {across:g} m and an "
            f"altitude of {up:g} m; mend it there, or choose distance_m and altitude_m"
        )
    return table


@kernel
def _locate(steps: Floats, value: float) -> tuple[int, float]:
    """The step before a value, and the share of the way to the next. Beyond the ends it stays."""
    low, high = 0, len(steps) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if steps[middle] <= value else (low, middle)
    return low, min(max((value - steps[low]) / (steps[high] - steps[low]), 0.0), 1.0)


@kernel
def fill_tabulated_db(
    out_db: Floats, distance_m: Floats, altitude_m: float, table: LossTable
) -> None:
    """Interpolate along straight lines in both directions."""
    row, up = _locate(table.altitude_m, altitude_m)
    below, above = table.loss_db[row], table.loss_db[row + 1]
    for i in range(len(distance_m)):
        near, on = _locate(table.distance_m, distance_m[i])
        near_db = below[near] + up * (above[near] - below[near])
        far_db = below[near + 1] + up * (above[near + 1] - below[near + 1])
        out_db[i] = near_db + on * (far_db - near_db)


@compiled
def _longest_link_m(users: Users, stations: Records) -> float:
    longest_m2 = 0.0
    for uav in stations:
        if uav.path_model != AIR:
            continue
        for i in range(len(users.x_m)):
            x_m, y_m = users.x_m[i], users.y_m[i]
            # A cone reaches nobody outside its circle, so those links have no loss to look up.
            if (
                uav.antenna != CONE
                or math.hypot(x_m - uav.aim_x_m, y_m - uav.aim_y_m) < uav.radius_m
            ):
                longest_m2 = max(longest_m2, (x_m - uav.x_m) ** 2 + (y_m - uav.y_m) ** 2)
    return math.sqrt(longest_m2)


@dataclass(frozen=True, eq=False)
class TabulatedLoss:
    """What placers ask of the loss, as `AlHourani` answers it. Each method takes arrays."""

    table: LossTable
    max_path_loss_db: float

    def loss_db(self, distance_m: float, altitude_m: float) -> float:
        fill_tabulated_db(loss_db := np.empty(1), np.array([distance_m]), altitude_m, self.table)
        return float(loss_db[0])

    def best_altitude_m(self, radius_m: ArrayLike) -> Floats:
        """The altitude that gives the least loss at the edge of a circle."""
        distance_m, altitude_m, loss_db = self.table
        best_m = altitude_m[row := loss_db.argmin(axis=0)]
        # The least lies between two rows, at the foot of a parabola through the best three.
        column = np.flatnonzero((row > 0) & (row < len(altitude_m) - 1))
        rows = row[column] + np.array([[-1], [0], [1]])
        slope = np.diff(loss_db[rows, column], axis=0) / np.diff(altitude_m[rows], axis=0)
        middle_m = (altitude_m[rows][1:] + altitude_m[rows][:-1]) / 2
        best_m[column] = middle_m[0] + (middle_m[1] - middle_m[0]) * slope[0] / (
            slope[0] - slope[1]
        )
        return np.asarray(np.interp(np.asarray(radius_m, float), distance_m, best_m))

    def max_radius_m(self, altitude_m: ArrayLike) -> Floats:
        """The widest circle within both the table and the path loss limit; 0 if there is none."""
        distance_m, altitudes_m, loss_db = self.table
        too_weak = loss_db > self.max_path_loss_db
        radius_m = np.where(too_weak[:, 0], 0.0, distance_m[-1])
        row = np.flatnonzero(too_weak.any(axis=1) & ~too_weak[:, 0])
        far = too_weak[row].argmax(axis=1)
        near_db, far_db = loss_db[row, far - 1], loss_db[row, far]
        back = (far_db - self.max_path_loss_db) / (far_db - near_db)
        radius_m[row] = distance_m[far] - back * (distance_m[far] - distance_m[far - 1])
        return np.asarray(np.interp(np.asarray(altitude_m, float), altitudes_m, radius_m))

    def check_altitudes(self, altitude_m: ArrayLike, subject: str) -> None:
        lowest_m, highest_m = self.table.altitude_m[[0, -1]]
        for at_m in np.ravel(altitude_m):
            if not lowest_m - 1e-6 <= at_m <= highest_m + 1e-6:
                raise InputError(
                    f"radio.loss_table has altitudes from {lowest_m:g} to {highest_m:g} m, "
                    f"but {subject} {at_m:g} m"
                )

    def check_links(self, users: Users, stations: Records) -> None:
        """Refuse a link that the table does not reach, since its loss would be a guess."""
        self.check_altitudes(stations["altitude_m"][stations["path_model"] == AIR], "a UAV is at")
        reach_m = self.table.distance_m[-1]
        if (longest_m := _longest_link_m(users, stations)) > reach_m + 1e-6:
            raise InputError(
                f"radio.loss_table ends at a distance of {reach_m:,g} m, but a user is "
                f"{longest_m:,.0f} m from a UAV; extend it, since far UAVs interfere too"
            )
