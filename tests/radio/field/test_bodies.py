"""The losses from bodies, against hand calculations."""

import numpy as np
import pytest

import uavsim
from tests.radio.field.cases import MEAN, field

CELL = uavsim.Cells(200, 0, 100, 30)  # seen from (0, 0), tan θ is 1/2
# Two users a square metre, evenly, out to 35 m. The first stands at (0, 0).
_STEPS_M = np.roll(np.arange(-50, 51), 51) * 0.5**0.5
LATTICE_M = np.stack(np.meshgrid(_STEPS_M, _STEPS_M), axis=2).reshape(-1, 2)


def bodies_db(xy_m, **overrides):
    """The first user's, to a mast 48.5 m high and 235 m away, and to the UAV."""
    masts = [{"x_m": 0, "y_m": 235, "height_m": 48.5, "sectors_deg": []}]
    with_them, without = (
        uavsim.propagate(xy_m, CELL, field(ground_stations=masts, radio=MEAN | radio, **overrides))
        for radio in ({}, {"body_loss_db": 0, "crowd_loss": False})
    )
    return (with_them.path_loss_db - without.path_loss_db)[0]


def test_someone_alone_loses_only_to_their_own_body():
    assert bodies_db([[0, 0], [30, 0]]) == pytest.approx([4, 4])


def test_a_crowd_takes_more_from_a_low_link():
    # 0.4 · 2 · 235 / 47 = 4 dB, and 0.4 · 2 · 2 = 1.6, less under 1% for the user themselves.
    assert bodies_db(LATTICE_M) - 4 == pytest.approx([4, 1.6], rel=0.01)


def test_one_neighbour_on_a_node_of_the_grid_counts_as_one_in_75_square_metres():
    assert bodies_db([[0, 0], [0, 0]]) - 4 == pytest.approx([2 / 75, 0.8 / 75], rel=1e-4)


@pytest.mark.parametrize(
    ("crowds", "lost_db"),
    [
        ({1000: 0.5}, [8, 3.2]),
        ({1000: 0.2}, [15, 8]),  # 20 dB is above the cap
        ({1000: 1, 3000: 0.2}, [10, 4]),  # 4,000 people are 1,600 users
    ],
)
def test_those_who_want_no_data_are_in_the_way_too(crowds, lost_db):
    crowds = [{"kind": "hotspots", "people": n, "active_share": s} for n, s in crowds.items()]
    assert bodies_db(LATTICE_M, crowds=crowds) - 4 == pytest.approx(lost_db, rel=0.01)
