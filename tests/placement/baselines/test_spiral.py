import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import uavsim
from tests.helpers import bare
from uavsim.placement.baselines.spiral import cover

# Lyu, Zeng, Zhang and Lim (2017): users, the square's side in radii, and mean stations.
PUBLISHED = [
    *zip([80] * 5, (2, 4, 6, 8, 10), (2.2, 5.8, 10.6, 15.4, 20.8), strict=True),
    *zip([400] * 5, (4, 8, 12, 16, 20), (8.0, 22.8, 41.6, 62.8, 85.6), strict=True),
]


@pytest.mark.parametrize(("users", "side", "stations"), PUBLISHED)
def test_the_published_numbers_of_stations(users, side, stations):
    layouts = np.random.default_rng(0).uniform(0, side, (100, users, 2))
    mean = np.mean([len(cover(xy, 1)[0]) for xy in layouts])
    # The publication averages only five layouts.
    assert mean == pytest.approx(stations, abs=1, rel=0.05)


@given(
    st.lists(st.tuples(st.integers(0, 12), st.integers(0, 12)), min_size=1, max_size=60),
    st.sampled_from([0, 0.5, 1, 2.5, 5, 20]),
)
def test_every_point_is_inside_its_disc_and_no_disc_is_empty(points, radius):
    xy = np.array(points, dtype=float)
    centres, disc = cover(xy, radius)
    assert np.hypot(*(xy - centres[disc]).T).max() <= radius + 1e-9
    assert set(disc) == set(range(len(centres)))


def test_discs_go_anticlockwise_round_the_hull_and_then_inwards():
    points = np.array([[0, 0], [0, 10], [10, 0], [0, -10], [-10, 0]], dtype=float)
    assert cover(points, 1)[0].tolist() == [[-10, 0], [0, -10], [10, 0], [0, 10], [0, 0]]


def test_a_point_of_the_hull_goes_before_a_nearer_inner_one():
    # The first disc can take (1, 1.7) or (1.3, -1.2) with (0, 0), but not both.
    points = np.array([[0, 0], [1, 1.7], [1.3, -1.2], [5, -30], [30, 0]])
    centres, disc = cover(points, 1)
    assert centres[0] == pytest.approx([0.5, 0.85])
    assert disc[0] == disc[1] != disc[2]


def test_with_too_few_uavs_the_fullest_discs_are_kept():
    users = [[0, 0]] + [[300, 0]] * 3 + [[0, 300], [0, 360]]
    cells = uavsim.place(users, bare(controller__radius_m=40, fleet__size=2), "spiral").cells
    assert cells.xy_m.tolist() == [[300, 0], [0, 330]]
    assert cells.radius_m.tolist() == [40, 40]


def test_a_radius_beyond_the_path_loss_limit_is_cut_before_the_discs_are_laid():
    # 119 dB reaches 1,545 m from 400 m up, so one disc cannot hold both.
    scenario = bare(controller__radius_m=5000, controller__uavs=2)
    cells = uavsim.place([[-1400, 600], [2600, 600]], scenario, "spiral").cells
    assert cells.radius_m == pytest.approx([1545, 1545], abs=1)
