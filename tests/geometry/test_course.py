import numpy as np

from uavsim.geometry.course import Course

CORNER = Course(np.array([[0.0, 0], [0, 0], [1000, 0], [1000, 0], [1000, 500]]))


def test_repeated_points_add_no_length():
    assert CORNER.length_m == 1500


def test_it_runs_straight_on_beyond_its_ends():
    places_m = CORNER.at(np.array([-100.0, 400, 1200, 1600]))
    np.testing.assert_allclose(places_m, [[-100, 0], [400, 0], [1000, 200], [1000, 600]], atol=1e-9)


def test_someone_off_the_centre_line_rounds_a_corner_without_a_jump():
    places_m = CORNER.at(np.arange(0.0, 1500), 5.0)
    np.testing.assert_allclose(places_m[0], [0, 5], atol=1e-9)
    assert np.hypot(*np.diff(places_m, axis=0).T).max() < 1.05
