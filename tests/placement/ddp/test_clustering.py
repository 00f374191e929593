import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from uavsim.placement.ddp.assignment import assign_balanced
from uavsim.placement.ddp.clustering import balanced_kmeans, seed_centres, thin_centres


def least_cost(costs):
    """Each cluster gets its sure seats, which must be filled, and one that may stay empty."""
    points, clusters = costs.shape
    sure, bonus = points // clusters, costs.max() * points + 1
    seats = np.hstack([np.repeat(costs, sure, axis=1) - bonus, costs])
    return seats[linear_sum_assignment(seats)].sum() + bonus * sure * clusters


@given(st.integers(0, 2**32), st.integers(1, 90), st.integers(1, 15), st.sampled_from([3, 1000]))
def test_the_assignment_is_balanced_and_least_cost_from_any_prices(seed, points, clusters, side):
    rng = np.random.default_rng(seed)
    clusters = min(clusters, points)
    xy, centres = (rng.integers(side, size=(n, 2)).astype(float) for n in (points, clusters))
    labels = assign_balanced(xy, centres, rng.normal(0, side**2 / 10, clusters))
    costs = ((xy[:, None] - centres) ** 2).sum(axis=2)
    assert np.ptp(np.bincount(labels, minlength=clusters)) <= 1
    assert costs[np.arange(points), labels].sum() == pytest.approx(least_cost(costs), abs=1e-3)


def test_a_large_crowd_stays_balanced_and_near_the_best():
    rng = np.random.default_rng(0)
    along = rng.normal(0, 1000, 12_007)
    xy = np.column_stack([along, np.zeros_like(along)])
    labels, centres = balanced_kmeans(xy, seed_centres(xy, 30, rng))
    # On a line, the best balanced clusters are equal runs of the sorted points.
    best = sum(run.var() * len(run) for run in np.array_split(np.sort(along), 30))
    assert np.ptp(np.bincount(labels)) == 1
    assert ((xy - centres[labels]) ** 2).sum() < 1.03 * best


def test_thinning_drops_centres_that_have_a_close_neighbour():
    centres = np.array([[0.0, 0], [500, 0], [501, 0], [1000, 0], [1010, 0]])
    assert thin_centres(centres, 3)[:, 0].tolist() == [0, 501, 1010]
