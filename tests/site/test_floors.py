import numba
import numpy as np
import shapely

from tests.site.towns import SIDE_M, random_blocks
from uavsim.site.floors import floors_of, lowest_along_m, lowest_m, open_sky
from uavsim.site.routes.tree import as_points


def test_floors_are_the_highest_that_shapely_finds():
    rng = np.random.default_rng(1)
    blocks, floor_m = random_blocks(rng, 45), np.append(np.inf, rng.uniform(10, 90, 44))
    floors, ends_m = floors_of(blocks, floor_m), rng.uniform(0, SIDE_M, (300, 2, 2))

    def highest_m(shapes):
        return np.where(shapely.intersects(shapes[:, None], blocks), floor_m, 0).max(axis=1)

    at_m = lowest_along_m(floors, *[as_points(ends_m[:, 0])] * 2)
    assert np.array_equal(at_m, highest_m(shapely.points(ends_m[:, 0])))
    along_m = lowest_along_m(floors, as_points(ends_m[:, 0]), as_points(ends_m[:, 1]))
    assert np.array_equal(along_m, highest_m(shapely.linestrings(ends_m)))
    assert 0 in at_m and np.inf in along_m


def test_an_open_sky_has_no_floor_and_needs_no_code_of_its_own():
    look_up = numba.njit(lambda floors, x_m, y_m: lowest_m(floors, x_m, y_m))
    assert look_up(open_sky(), 1.0, 2.0) == 0
    assert look_up(floors_of(np.array([shapely.box(0, 1, 2, 3)]), np.array([7.0])), 1.0, 2.0) == 7
    assert len(look_up.signatures) == 1
