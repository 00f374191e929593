"""The time that UAVs spend over crowds, and beyond the edge of the map."""

import numpy as np

from uavsim.compiled import compiled
from uavsim.crowd.density import SQUARE_M, crowded_squares_m
from uavsim.fleet.legs import State
from uavsim.metrics.sample import Sample
from uavsim.site.site import Site
from uavsim.units import Floats, Ints, Records

_LAST_ALOFT = State.RETURNING.value


def uavs_over_crowds(sample: Sample, people_per_user: Floats, people_per_m2: float) -> int:
    """How many are nearer to ground that is crowded at this instant than they are high."""
    person, xy_m, _ = sample.present
    return _count_over(sample.fleet.uavs, person, xy_m, people_per_user, people_per_m2)


@compiled
def _count_over(
    uavs: Records, person: Ints, xy_m: Floats, people_per_user: Floats, people_per_m2: float
) -> int:
    aloft, count = uavs[uavs["state"] <= _LAST_ALOFT], 0
    if not len(aloft):
        return 0
    centres_m = crowded_squares_m(xy_m, people_per_user[person], people_per_m2)
    for uav in aloft:
        for square in range(len(centres_m)):
            east_m = max(abs(centres_m[square, 0] - uav.x_m) - SQUARE_M / 2, 0.0)
            north_m = max(abs(centres_m[square, 1] - uav.y_m) - SQUARE_M / 2, 0.0)
            if east_m**2 + north_m**2 < uav.altitude_m**2:
                count += 1
                break
    return count


def off_map_s(corners: Records, site: Site | None) -> float:
    """Exactly, from the corners of `Legs.corners`. Without a site there is no edge to be beyond."""
    if site is None:
        return 0.0
    import shapely

    flown = (np.diff(corners["uav"]) == 0) & (corners["state"][:-1] <= State.RETURNING)
    xy_m = np.column_stack([corners["x_m"], corners["y_m"]])
    start_m, end_m = xy_m[:-1][flown], xy_m[1:][flown]
    off_share = 1.0 - shapely.intersects_xy(site.edge, *start_m.T)
    moves = np.hypot(*(end_m - start_m).T) > 1e-6
    lines = shapely.linestrings(np.stack([start_m, end_m], axis=1)[moves])
    off_share[moves] = shapely.length(shapely.difference(lines, site.edge)) / shapely.length(lines)
    return float(off_share @ np.diff(corners["time_s"])[flown])
