"""Beams that point a little off their aim."""

import math

import numpy as np

from uavsim.radio.settings import RadioSettings
from uavsim.units import Ints, Records

_LEAST_SLOPE = math.sin(math.radians(0.5))  # an aim is a place on the ground, so below the horizon


class Pointing:
    """Each UAV's beam is off by the same angle, in a direction of its own."""

    def __init__(self, radio: RadioSettings, uavs: int, rng: np.random.Generator) -> None:
        self._error, turn = math.radians(radio.pointing_error_deg), 2 * np.pi * rng.random(uavs)
        self._side = np.column_stack([np.cos(turn), np.sin(turn), np.zeros(uavs)])
        self._circle_sets_width = radio.beamwidth_deg == "circle"

    def real(self, cells: Records, uavs: Ints | slice = slice(None)) -> Records:
        """The cells of these UAVs, aimed where the beams really point. By default, all."""
        if not self._error:
            return cells
        east_m, north_m = cells["aim_x_m"] - cells["x_m"], cells["aim_y_m"] - cells["y_m"]
        down_m = np.maximum(cells["altitude_m"], 1e-9)
        axis = np.column_stack([east_m, north_m, down_m])
        axis /= (range_m := np.linalg.norm(axis, axis=1))[:, None]
        # The direction is drawn for a beam that points straight down, and swings up with it.
        swing = (axis * self._side[uavs]).sum(axis=1) / (1 + axis[:, 2])
        side = self._side[uavs] - swing[:, None] * (axis + [0, 0, 1])  # noqa: RUF005
        east, north, down = (math.cos(self._error) * axis + math.sin(self._error) * side).T
        real, real_range_m = cells.copy(), down_m / np.maximum(down, _LEAST_SLOPE)
        real["aim_x_m"] = cells["x_m"] + east * real_range_m
        real["aim_y_m"] = cells["y_m"] + north * real_range_m
        if self._circle_sets_width:
            real["radius_m"] *= real_range_m / range_m
        return real
