import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from uavsim.geometry.circles import smallest_circle, smallest_circles

# A coarse lattice gives many repeated, collinear and cocircular points.
COORDINATES = st.integers(-4, 4).map(lambda n: n * 0.1) | st.integers(-(10**6), 10**6).map(
    lambda n: n / 1000
)


@given(
    st.lists(st.tuples(COORDINATES, COORDINATES), min_size=1, max_size=40),
    st.sampled_from([0, 5e6]),
)
def test_the_circle_holds_every_point_and_is_as_small_as_shapelys(points, offset_m):
    xy_m = np.array(points) + offset_m
    x_m, y_m, radius_m = smallest_circle(xy_m)
    assert np.hypot(*(xy_m - (x_m, y_m)).T).max() <= radius_m + 1e-9
    expected_m = shapely.minimum_bounding_radius(shapely.MultiPoint(points))
    assert radius_m == pytest.approx(expected_m, abs=1e-5)


def test_groups():
    xy_m = np.array([[0.0, 0], [9, 9], [6, 8], [5, 5]])
    circles = np.column_stack(smallest_circles(xy_m, np.array([0, -1, 0, 2]), 3))
    np.testing.assert_allclose(circles, [[3, 4, 5], [np.nan] * 3, [5, 5, 0]])
