"""Any placer's cells, as a tethered fleet flies them."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from uavsim.fleet.tethers import ROUNDING_M, Tethers, nearest_points_m
from uavsim.radio.cells import Cells, changed, hover_points_m
from uavsim.units import Floats, Ints

_POINTS_ALONG_A_RAY = 24


def matched(wanted_m: Floats, tethers: Tethers) -> tuple[Ints, Ints, Floats]:
    """The places that get a UAV, their anchors, and the nearest points that those UAVs may take."""
    points_m = nearest_points_m(tethers, wanted_m)
    place, anchor = linear_sum_assignment(np.square(points_m - wanted_m).sum(axis=2).T)
    return place, anchor, points_m[anchor, place]


def on_tethers(cells: Cells, tethers: Tethers, separation_m: float) -> Cells:
    """Each circle stays where it is. With more cells than anchors, some are left out."""
    kept, anchors, points_m = matched(wanted_m := hover_points_m(cells), tethers)
    for row, anchor in enumerate(anchors):
        if (
            np.linalg.norm(points_m[:row] - points_m[row], axis=1) < separation_m - ROUNDING_M
        ).any():
            tried_m = _points_within_reach_m(tethers, anchor)
            others_m = np.delete(points_m, row, axis=0)
            room_m = np.linalg.norm(tried_m[:, None] - others_m, axis=2).min(axis=1)
            away_m = np.linalg.norm(tried_m - wanted_m[kept[row]], axis=1)
            points_m[row] = tried_m[np.lexsort((away_m, -np.minimum(room_m, separation_m)))[0]]
    x_m, y_m, altitude_m = points_m.T
    return changed(cells[kept], x_m=x_m, y_m=y_m, altitude_m=altitude_m)


def _points_within_reach_m(tethers: Tethers, anchor: int) -> Floats:
    least_m, most_m = tethers.min_altitude_m / tethers.rays[:, 2], tethers.clear_m[anchor]
    out_m = np.linspace(least_m, most_m, _POINTS_ALONG_A_RAY)[..., None]
    points_m = (out_m * tethers.rays)[:, least_m <= most_m].reshape(-1, 3)
    return np.asarray(points_m + np.append(tethers.anchors_xy_m[anchor], 0))
