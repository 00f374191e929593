"""The time that UAVs spend over crowds, and beyond the edge of the map."""

import numpy as np

from uavsim.crowd.density import count_within, crowded_squares_m
from uavsim.fleet.legs import State
from uavsim.metrics.sample import Sample
from uavsim.site.site import Site
from uavsim.units import Floats, Records


def uavs_over_crowds(sample: Sample, people_per_user: Floats, people_per_m2: float) -> int:
    """How many are nearer to ground that is crowded at this instant than they are high."""
    aloft = sample.fleet.state <= State.RETURNING.value
    if not aloft.any():
        return 0
    person, xy_m, _ = sample.present
    squares_m = crowded_squares_m(xy_m, people_per_user[person], people_per_m2)
    uavs = sample.fleet.uavs
    return count_within(squares_m, *(uavs[name][aloft] for name in ("x_m", "y_m", "altitude_m")))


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
