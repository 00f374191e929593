"""The `hotspots` crowd."""

from dataclasses import replace

import numpy as np

from uavsim.crowd.paths import Paths
from uavsim.crowd.settings import HotspotsCrowd
from uavsim.units import Floats

_MAX_REDRAWS = 50


def hotspot_paths(crowd: HotspotsCrowd, rng: np.random.Generator) -> Paths:
    size_m = np.array([crowd.width_m, crowd.height_m])
    uniform = round(crowd.people * crowd.uniform_share)
    spots_m = np.array(crowd.spots_m)
    # A draw that falls outside is made afresh, so a spot on the edge holds half as many.
    gathered_m = np.full((crowd.people - uniform, 2), np.nan)
    for _ in range(_MAX_REDRAWS):
        outside = ~((gathered_m >= 0) & (gathered_m <= size_m)).all(axis=1)
        centres_m = rng.choice(spots_m, np.count_nonzero(outside))
        gathered_m[outside] = rng.normal(centres_m, crowd.spread_m)
    xy_m = np.vstack([rng.random((uniform, 2)) * size_m, fold_into(gathered_m, size_m)])
    still = Paths.from_grid(np.zeros((crowd.people, 1)), xy_m[:, :1], xy_m[:, 1:])
    return replace(still, always_present=True)


def fold_into(xy_m: Floats, size_m: Floats) -> Floats:
    """Mirror places at the edges of the rectangle from (0, 0) to `size_m`, until they are in."""
    folded_m: Floats = size_m - abs(xy_m % np.maximum(2 * size_m, 1e-9) - size_m)
    return np.maximum(folded_m, 0)
