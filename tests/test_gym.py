import numpy as np
import pytest

import uavsim
from tests.helpers import small_concert, standing

gymnasium = pytest.importorskip("gymnasium")
from gymnasium.utils.env_checker import check_env  # noqa: E402

from uavsim.gym import PlacementEnv  # noqa: E402


def episode(env, policy, seed):
    steps, done = [env.reset(seed=seed)], False
    while not done:
        steps.append(env.step(policy()))
        assert env.observation_space.contains(steps[-1][0])
        done = steps[-1][2]
    return steps[1:]


@pytest.mark.filterwarnings("ignore:.*symmetric and normalized")  # actions are in metres
def test_it_passes_gymnasiums_checker():
    check_env(gymnasium.make("uavsim/Placement-v0", scenario=small_concert()).unwrapped)


def test_a_seed_repeats_an_episode_and_another_does_not():
    env = PlacementEnv(small_concert(duration_s=300))

    def rewards(seed):
        return [step[1] for step in episode(env, lambda: env.action_of("ddp"), seed)]

    assert rewards(3) == rewards(3) != rewards(4)


@pytest.mark.parametrize(("placer", "channels"), [("ddp", 1), ("kmeans", 3), ("search", 2)])
def test_a_placers_cells_as_actions_give_the_same_run_as_simulate(placer, channels):
    changes = {
        "radio__channels": channels,
        "fleet__battery_wh": 20,
        "controller__search_effort": 0.1,
    }
    scenario = small_concert(seed=9, **changes)
    expected, env = uavsim.simulate(scenario, placer), PlacementEnv(scenario)
    steps = episode(env, lambda: env.action_of(placer), seed=9)
    rewards, weights = zip(*((step[1], step[4]["user_samples"]) for step in steps), strict=True)
    assert np.average(rewards, weights=weights) == pytest.approx(
        expected.summary["satisfied_share"]
    )
    assert env.result().timeseries.equals(expected.timeseries)


def test_an_observation_and_a_reward_worked_by_hand(tmp_path):
    fleet = {"size": 2, "start": "on_station"}
    scenario = standing(tmp_path, [(0, 1000), (0, 1000), (1000, 0)], fleet=fleet)
    env = PlacementEnv(scenario, grid_size=2, reward_per_mbps=0.001, penalty_per_wh=0.1)
    observation, _ = env.reset()
    assert observation["density"].tolist() == [[0, 1], [2, 0]]
    observation, reward, done, _, info = env.step(
        [[0, 1000, 5, 10, 0, 1], [1000, 0, 20, 9, 0, 0.4]]
    )
    # One UAV hovers for a minute on 178.48 W. Its backhaul of 721 m carries 282.0 Mbit/s.
    assert reward == pytest.approx(2 / 3 + 0.282 - 0.1 * 178.48 / 60, abs=1e-3)
    assert observation["fleet"][0] == pytest.approx([0, 1000, 20, 10, 0, 1, 0.9703, 1], abs=1e-4)
    assert (done, info["time_s"]) == (False, 60)
    with pytest.raises(uavsim.InputError, match="shape"):
        env.step(np.zeros(6))
    assert env.step(env.action_space.sample())[2]
    with pytest.raises(uavsim.UavsimError, match="reset"):
        env.step(env.action_space.sample())


def test_an_unseeded_vector_shares_only_its_first_crowd():
    envs = gymnasium.make_vec("uavsim/Placement-v0", 3, scenario=small_concert(seed=7))
    first, *later = (envs.reset()[1]["seed"].tolist() for _ in range(3))
    assert first == [7, 7, 7]
    assert len({seed for seeds in later for seed in seeds}) == 6


def test_a_seed_fixes_the_episodes_after_it():
    def seeds(env):
        return [env.reset(seed=seed)[1]["seed"] for seed in (5, None, None)]

    assert seeds(PlacementEnv(small_concert())) == seeds(PlacementEnv(small_concert()))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("value", [-1.0, 0.3, 1.0])
def test_rescaled_actions_fly_at_a_fixed_altitude(tmp_path, value):
    fleet = {"size": 1, "start": "on_station", "min_altitude_m": 80, "max_altitude_m": 80}
    env = PlacementEnv(standing(tmp_path, [(0, 0)], fleet=fleet))
    env = gymnasium.wrappers.RescaleAction(env, -1.0, 1.0)
    env.reset()
    observation, *_ = env.step(np.array([[0, 0, value, 0, 0, 1]]))
    assert observation["fleet"][0, 2] == 80


def test_rendering_is_off_unless_asked_for():
    env = gymnasium.make("uavsim/Placement-v0", scenario=small_concert(), render_mode=None)
    env.reset()
    assert env.render() is None
    with pytest.raises(uavsim.InputError, match="rgb_array"):
        PlacementEnv(small_concert(), render_mode="ansi")


def test_a_frame_shows_who_is_served_and_changes_no_result(tmp_path):
    scenario = standing(tmp_path, [(0, 0), (0, 40)], fleet={"start": "on_station"})
    env = PlacementEnv(scenario, render_mode="rgb_array")

    def shows_a_satisfied_user():
        frame = env.render()
        assert (frame.shape, frame.dtype) == ((640, 640, 3), np.uint8)
        return (frame == (0x56, 0xB4, 0xE9)).all(axis=2).any()  # their sky blue

    env.reset()
    assert not shows_a_satisfied_user()
    while not env.step(env.action_of("grid"))[2]:
        assert shows_a_satisfied_user()
    assert shows_a_satisfied_user()
    assert env.result().timeseries.equals(uavsim.simulate(scenario, "grid").timeseries)


def test_an_aiming_placer_needs_two_more_columns_and_is_then_repeated_exactly():
    demand = {"down_mbps": 3, "up_mbps": 0.6}
    keys = {"duration_s": 150, "fleet__size": 5, "controller__search_effort": 0.1}
    scenario = small_concert(profile="realistic", demand=demand, **keys)
    plain, env = PlacementEnv(scenario), PlacementEnv(scenario, aim=True)
    plain.reset()
    with pytest.raises(uavsim.InputError, match="aim=True"):
        plain.action_of("search")
    observation, done = env.reset()[0], False
    assert (env.action_space.shape, observation["fleet"].shape) == ((5, 8), (5, 10))
    while not done:
        observation, _, done, _, _ = env.step(env.action_of("search"))
        assert env.observation_space.contains(observation)
    assert env.result().uavs.equals(uavsim.simulate(scenario, "search").uavs)
