"""What must hold in any network that manages its load. The plain scorer gives the true loads."""

import numpy as np
import pytest

import uavsim
from tests.radio import plain_scorer
from tests.radio.field.cases import busy_case

SEEDS = range(40)
pytestmark = [
    pytest.mark.parametrize("users", [24, 400], ids=["few heavy users", "many"]),
    pytest.mark.parametrize("margin", [False, True], ids=["afresh", "with the margin"]),
]


def scored(seed, users, margin):
    xy_m, cells, scenario = busy_case(seed, users)
    before_m = np.random.default_rng(seed).normal(xy_m, 40)
    previous = uavsim.evaluate(before_m, cells, scenario).serving if margin else None
    return xy_m, cells, scenario, previous, uavsim.evaluate(xy_m, cells, scenario, previous)


def true_state(seed, users, margin):
    xy_m, cells, scenario, _, links = scored(seed, users, margin)
    loss_db = uavsim.propagate(xy_m, cells, scenario).path_loss_db
    traffic = plain_scorer.traffic_of(xy_m, cells, scenario, loss_db)
    counts = np.bincount(links.serving + 1, minlength=len(links.load) + 1)[1:]
    return links, traffic, traffic.settle(links.serving), counts


def test_no_station_ends_over_its_limits(users, margin):
    full = 0
    for seed in SEEDS:
        links, traffic, true, counts = true_state(seed, users, margin)
        assert max(*true.load, *true.up_load) <= traffic.max_load + 0.05, seed
        assert (counts <= traffic.max_users).all(), seed
        assert links.load == pytest.approx(true.load, abs=0.02), seed
        assert links.up_load == pytest.approx(true.up_load, abs=0.02), seed
        full += links.turned_away.any()
    assert full > len(SEEDS) / 2


def test_nobody_is_turned_away_while_a_station_that_they_could_use_has_ample_room(users, margin):
    """A station is full from the first link that does not fit, so room must be ample for all."""
    for seed in SEEDS:
        links, traffic, true, counts = true_state(seed, users, margin)
        usable = traffic.usable(true) & ((true.up_sinr > 0.12) | (traffic.up_mbps == 0))
        others = traffic.usable(true) & (links.serving[:, None] != np.arange(len(counts)))
        others &= (links.turned_away | links.second_choice)[:, None] | (links.serving < 0)[:, None]
        with_one_more = np.maximum(true.load + true.cost, true.up_load + true.up_cost)
        ample = (with_one_more * others).max(axis=0) < traffic.max_load - 0.15
        ample &= counts < traffic.max_users
        assert not (usable & ample)[links.serving < 0].any(), seed


def test_shuffling_users_or_cells_changes_nothing(users, margin):
    for seed in SEEDS:
        xy_m, cells, scenario, previous, links = scored(seed, users, margin)
        rng, sectors = np.random.default_rng(seed), len(links.mast)
        who, which = rng.permutation(users), rng.permutation(len(cells))
        station = np.concatenate([np.arange(sectors), sectors + which.argsort(), [-1]])
        before = None if previous is None else station[previous[who]]
        again = uavsim.evaluate(xy_m[who], cells[which], scenario, before)
        assert again.serving.tolist() == station[links.serving[who]].tolist(), seed
        assert again.cause.tolist() == links.cause[who].tolist(), seed
        assert again.rate_mbps == pytest.approx(links.rate_mbps[who], rel=1e-4), seed
        assert again.up_rate_mbps == pytest.approx(links.up_rate_mbps[who], rel=1e-4), seed


def test_a_cell_with_no_users_changes_nobodys_rate(users, margin):
    """To 2%, since the idle cell can change the round in which the settling stops."""
    compared = 0
    for seed in SEEDS:
        xy_m, cells, scenario, previous, links = scored(seed, users, margin)
        idle = {"x_m": 1100, "y_m": 900, "altitude_m": 60, "radius_m": 20, "channel": 0}
        idle |= {"aim_x_m": 1100, "aim_y_m": 900}
        more = uavsim.Cells(**{key: np.append(getattr(cells, key), idle[key]) for key in idle})
        beside = uavsim.evaluate(xy_m, more, scenario, previous)
        if (beside.serving == links.serving).all():
            compared += bool((links.sinr_db - beside.sinr_db).max() > 0.01)  # so it is on the air
            assert beside.rate_mbps == pytest.approx(links.rate_mbps, rel=0.02), seed
            assert beside.up_rate_mbps == pytest.approx(links.up_rate_mbps, rel=0.02), seed
    assert compared >= 5
