"""Balanced k-means (Malinen and Fränti 2014), and ways to choose its first centres."""

import numpy as np
import pandas as pd

from uavsim.placement.ddp.assignment import assign_balanced
from uavsim.units import Floats, Ints

_EXACT_UP_TO_POINTS = 3_000
_BATCHES_PER_CLUSTER = 16
_MAX_STEPS = 100
# A step that saves less than this share of the squared distance is the last.
_SETTLED_GAIN = 1e-5
_APPROXIMATE_SETTLED_GAIN = 1e-3


def distinct_positions(xy_m: Floats) -> int:
    return len(pd.unique(xy_m[:, 0] + 1j * xy_m[:, 1]))


def seed_centres(xy_m: Floats, count: int, rng: np.random.Generator) -> Floats:
    """One k-means++ seeding."""
    from sklearn.cluster import kmeans_plusplus

    _, chosen = kmeans_plusplus(xy_m - xy_m[0], count, random_state=int(rng.integers(2**31)))
    centres_m: Floats = xy_m[chosen]
    return centres_m


def balanced_kmeans(xy_m: Floats, centres_m: Floats) -> tuple[Ints, Floats]:
    """Return each point's cluster and the (clusters, 2) centroids. Sizes differ by at most one."""
    count = len(centres_m)
    exact = len(xy_m) <= _EXACT_UP_TO_POINTS
    batch = 1 if exact else max(1, len(xy_m) // (count * _BATCHES_PER_CLUSTER))
    settled_gain = _SETTLED_GAIN if exact else _APPROXIMATE_SETTLED_GAIN
    prices, last_cost_m2 = np.zeros(count), np.inf
    for _ in range(_MAX_STEPS):
        labels = assign_balanced(xy_m, centres_m, prices, batch)
        sums_m = [np.bincount(labels, xy_m[:, axis], count) for axis in (0, 1)]
        centres_m = np.column_stack(sums_m) / np.bincount(labels)[:, None]
        cost_m2 = ((xy_m - centres_m.take(labels, axis=0)) ** 2).sum()
        if cost_m2 >= last_cost_m2 * (1 - settled_gain):
            break
        last_cost_m2 = cost_m2
    return labels, centres_m


def thin_centres(centres_m: Floats, count: int) -> Floats:
    """Drop the centre nearest to another, until `count` are left."""
    apart_m = np.linalg.norm(centres_m[:, None] - centres_m, axis=2)
    np.fill_diagonal(apart_m, np.inf)
    kept = np.ones(len(centres_m), dtype=bool)
    for _ in range(len(centres_m) - count):
        dropped = apart_m.min(axis=1).argmin()
        kept[dropped], apart_m[dropped], apart_m[:, dropped] = False, np.inf, np.inf
    return centres_m[kept]
