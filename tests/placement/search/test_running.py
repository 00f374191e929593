"""The score that annealing keeps up to date, step by step, against the scorer's."""

import numpy as np
import pytest
import shapely
from hypothesis import given, reject, settings
from hypothesis import strategies as st

import uavsim
from tests.helpers import bare
from tests.placement.search.test_search import broken
from tests.radio.field.cases import MEAN, write_msi
from tests.radio.field.test_agreement import random_options
from tests.radio.test_scorer import BACKHAULS, DEMANDS, RADIOS
from tests.site.towns import random_blocks, write_site
from uavsim.api.instant import still_problem
from uavsim.placement.problem import network_of
from uavsim.placement.search import constants
from uavsim.placement.search.anneal import Cooling
from uavsim.placement.search.bounds import bounds_of
from uavsim.placement.search.objective import Objective
from uavsim.placement.search.sample import ORIGIN, Sample
from uavsim.placement.search.search import Search
from uavsim.radio.backhaul import connect
from uavsim.radio.cells import cells_of


def assert_the_scores_agree(users, scenario, within_users=0.0, may_fly_none=False):
    """After many steps, against the scorer. Under random links, against a new start."""
    problem = still_problem(users, uavsim.load_scenario(scenario, {"controller.uavs": 6}))
    search, network, bounds = Search(problem), network_of(problem), bounds_of(problem)
    search.begin(constants.Stage(1, 1, 6, 300, heat=0.1, blur=0))
    start = search.flying()
    for _ in range(4):  # some places are too far from a mast
        start = search.annealed(start.rows, 6 - len(start.rows), start)
    rows = start.rows
    if len(rows) < 2 and may_fly_none:
        reject()
    assert len(rows) >= 2
    sample = Sample(network.users(users), len(users), network, bounds.channels, problem.rng)
    layout, trial = sample.on_air(rows, np.zeros(len(rows), ORIGIN))
    objective = Objective(len(users) * 1.0, len(users) * 1.0, 0.0, 0.0, 0.01, 0.0, 1.0)
    sample.annealed(layout, trial, objective, bounds, Cooling(600, 3.0, 0))
    cells = cells_of(layout.cells)
    assert cells != cells_of(rows)

    connect(layout.stations, layout.model.backhaul, layout.model.skyline)  # as each step does
    running = sample.score_now(layout, trial, objective)
    if scenario.radio.shadowing or scenario.radio.line_of_sight == "random":
        for name in ("x_m", "y_m", "altitude_m", "radius_m", "channel", "aim_x_m", "aim_y_m"):
            rows[name] = getattr(cells, name)
        unsatisfied_m = sample.scored(rows, objective).unsatisfied_m
    else:
        unsatisfied_m = users[~uavsim.evaluate(users, cells, scenario).satisfied]
    assert len(running.unsatisfied_m) == pytest.approx(len(unsatisfied_m), abs=within_users)
    if scenario.radio.scheduler == "equal":  # the other takes equal users in their order
        assert len(np.setxor1d(running.unsatisfied_m[:, 0], unsatisfied_m[:, 0])) <= within_users
    if layout.stations["hops"].max() == 1:  # the users behind a mere relay are worth nothing
        satisfied = len(users) - len(unsatisfied_m)
        assert running.score.satisfied == pytest.approx(satisfied, abs=within_users)
    assert broken(users, cells, scenario) == []


@settings(max_examples=60)
@given(RADIOS, BACKHAULS, DEMANDS, st.integers(0, 2**32), st.sampled_from([200, 1500, 9000]))
def test_under_the_options_of_the_radio(radio, backhaul, demand, seed, side_m):
    rng = np.random.default_rng(seed)
    users = rng.normal(rng.choice(rng.random((6, 2)) * side_m, 250), 60)
    keys = {"radio": radio | (MEAN if seed % 3 else {}), "backhaul": backhaul, "demand": demand}
    profile = ["paper", "realistic"][seed % 2]
    scenario = bare(**keys, ground_stations=users[:2] + 30, seed=seed, profile=profile)
    assert_the_scores_agree(users, scenario, may_fly_none=side_m > 2000)


@pytest.mark.parametrize("seed", range(30))
def test_under_the_options_of_a_managed_network(seed, tmp_path):
    users, _, scenario, _ = random_options(seed, write_msi(tmp_path))
    assert_the_scores_agree(users, scenario, within_users=1 + len(users) / 100)


@pytest.mark.parametrize("profile", ["paper", "realistic", "field"])
@pytest.mark.parametrize("seed", range(4))
def test_on_a_site_with_buildings(profile, seed, tmp_path):
    rng = np.random.default_rng(seed)
    corners = [shapely.box(x, y, x + 5, y + 5) for x in (-30, 330) for y in (-30, 330)]
    blocks = [*random_blocks(rng, 14), *corners]  # off the map, lines of sight would be random
    site = write_site(tmp_path, blocks, rng.uniform(10, 70, 18))
    radio = {"line_of_sight": "site", "shadowing": seed == 3, "antenna": "beam"}
    keys = {"ground_stations": [[-200, 150]], "demand__down_mbps": 3, "seed": seed}
    scenario = bare(profile=profile, site=site, radio=radio, **keys)
    users = rng.uniform(0, 300, (250, 2))
    assert_the_scores_agree(users, scenario, within_users=3 * (profile == "field"))
