"""A fixed beam's footprint on the ground, from the angles of its edge."""

import math

import numpy as np
import pandas as pd

from uavsim.units import Floats

LEAST_SLOPE = math.tan(math.radians(1))  # a footprint that reaches the horizon is cut off here
_TURN = np.linspace(0, 2 * np.pi, 48, endpoint=False)


def directions(edge_deg: Floats) -> Floats:
    """(3, corners): how far each lies along the beam's axis, to its right and below it."""
    right, below = np.radians(edge_deg).T
    return np.array([np.cos(right) * np.cos(below), np.sin(right) * np.cos(below), np.sin(below)])


def outlines_m(cells: pd.DataFrame, edge_deg: Floats | None) -> Floats:
    """(cells, corners, 2): each one's footprint, or else its circle, as a closed ring."""
    names = ("x_m", "y_m", "altitude_m", "radius_m", "aim_x_m", "aim_y_m")
    x_m, y_m, up_m, radius_m, aim_x_m, aim_y_m = (cells[[name]].to_numpy(float) for name in names)
    if edge_deg is None:
        ring_m = aim_x_m + radius_m * np.cos(_TURN), aim_y_m + radius_m * np.sin(_TURN)
    else:
        bearing = np.arctan2(aim_x_m - x_m, aim_y_m - y_m)
        tilt = np.arctan2(up_m, np.hypot(aim_x_m - x_m, aim_y_m - y_m))
        along, right, below = directions(edge_deg)
        out = along * np.cos(tilt) - below * np.sin(tilt)
        down = along * np.sin(tilt) + below * np.cos(tilt)
        range_m = up_m / np.maximum(down, LEAST_SLOPE * np.hypot(out, right).clip(1e-9))
        east, north = np.sin(bearing), np.cos(bearing)
        ring_m = (
            x_m + range_m * (out * east + right * north),
            y_m + range_m * (out * north - right * east),
        )
    return np.pad(np.stack(ring_m, axis=2), [(0, 0), (0, 1), (0, 0)], "wrap")
