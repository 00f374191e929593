import numpy as np
import pytest

import uavsim
from tests.formats.samples import CASES
from tests.helpers import bare
from uavsim.crowd.race import replayed_field
from uavsim.formats.races import read_splits
from uavsim.world.build import build_world


def race(length_m=42_195, **crowd):
    return bare(course=[[0, 0], [length_m, 0]], crowds=[{"kind": "race", **crowd}])


def passing_s(paths, along_m):
    """Each runner's time at a distance, from the waypoints alone."""
    rows = map(slice, paths.first, paths.end)
    return np.array([np.interp(along_m, paths.x_m[own], paths.time_s[own]) for own in rows])


@pytest.fixture(scope="module")
def field():
    (paths,) = build_world(race(people=6000)).population.crowds
    return [passing_s(paths, along_m) for along_m in (0, 42_195 / 2, 42_195)]


def test_finish_times_are_like_bostons(field):
    start_s, _, finish_s = field
    fast_s, median_s, slow_s = np.percentile(finish_s - start_s, [5, 50, 95])
    assert median_s == pytest.approx(13_946, rel=0.02)
    assert (fast_s, slow_s) == pytest.approx((10_544, 20_651), rel=0.08)
    assert np.log(finish_s - start_s).std() == pytest.approx(0.205, rel=0.08)


def test_slower_runners_fade_more(field):
    start_s, half_s, finish_s = field
    ratio = ((finish_s - half_s) / (half_s - start_s))[np.argsort(finish_s - start_s)]
    medians = [np.median(part) for part in (ratio[:1500], ratio, ratio[-1500:])]
    assert medians == pytest.approx([1.07, 1.14, 1.25], abs=0.015)


def test_waves_start_apart_with_the_fastest_first(field):
    start_s, _, finish_s = field
    wave = (start_s - 900 + 1e-6) // 1200
    assert np.bincount(wave.astype(int)).tolist() == [1500] * 4
    assert np.diff([np.median((finish_s - start_s)[wave == w]) for w in range(4)]).min() > 0


def test_a_race_covers_the_courses_own_length_and_spreads_across_the_road():
    scenario = race(5000, people=500, waves=1)
    (paths,) = build_world(scenario).population.crowds
    race_s = passing_s(paths, 5000) - passing_s(paths, 0)
    assert np.median(race_s) == pytest.approx(13_946 * 5000 / 42_195, rel=0.01)
    corrals_m = uavsim.users_at(scenario, 600)
    assert corrals_m[:, 0].max() < 0
    assert np.ptp(corrals_m[:, 1]) == pytest.approx(12, abs=0.5)
    assert (paths.time_s[paths.end - 1] - passing_s(paths, 5000)).mean() == pytest.approx(900, 0.05)


def test_a_replayed_runner_passes_each_mat_at_the_recorded_time(tmp_path):
    (tmp_path / "splits.csv").write_text("bib,5k,10K,15k,finish\n1,0:25:00,-,1:20:00,1:30:00\n")
    scenario = race(16_000, splits=tmp_path / "splits.csv", start_s=100)
    found_m = [uavsim.users_at(scenario, 100 + t)[0, 0] for t in (0, 1500, 3150, 4800, 5400)]
    assert found_m == pytest.approx([0, 5000, 10_000, 15_000, 16_000])


def test_splits_that_outrun_the_course_stop_at_its_end(tmp_path):
    (tmp_path / "splits.csv").write_text("5k,10k,finish\n1500,3500,16000\n")
    world = build_world(race(7500, splits=tmp_path / "splits.csv", start_s=0))
    assert passing_s(world.population.crowds[0], 7500) == pytest.approx([2500])
    assert "stop at the course's end" in world.notes[0]


def test_bostons_runners_on_bostons_course(shared):
    splits = shared("data/results/boston-2014-splits.csv")
    changes = {"course": shared("data/courses/boston.gpx"), "crowds.0.splits": splits}
    world = build_world(uavsim.load_scenario("marathon", changes | {"crowds.0.active_share": 1}))
    runners = world.population.crowds[0]
    recorded_s = np.genfromtxt(splits, delimiter=",", names=True)["t_10k_s"][:200]
    assert len(runners) == 31_931
    first = runners.only(np.arange(200))
    replayed_s = passing_s(first, 10_000) - passing_s(first, 0)
    assert replayed_s[~np.isnan(recorded_s)] == pytest.approx(recorded_s[~np.isnan(recorded_s)])
    stations_m = np.array([(s.x_m, s.y_m) for s in world.scenario.ground_stations])
    np.testing.assert_allclose(stations_m[[0, -1]], world.course.xy_m[[0, -1]])


def test_spectators_gather_as_the_field_comes_through():
    watchers = {"kind": "spectators", "people": 400, "places_m": [1000, 40_000], "stay_s": 600}
    scenario = uavsim.load_scenario(race(people=500, waves=1), {"crowds.1": watchers})
    spectators = build_world(scenario).population.crowds[1]
    early_m, late_m = spectators.at(1250).xy_m, spectators.at(13_000).xy_m
    assert len(early_m) > 150
    assert abs(early_m[:, 0] - 1000).max() < 400
    assert abs(late_m[:, 0] - 40_000).max() < 400
    assert abs(early_m[:, 1]).min() > 6


def test_the_preset_is_a_marathon():
    assert build_world(uavsim.load_scenario("marathon")).course.length_m == pytest.approx(42_195)


def test_a_course_of_one_place_is_refused():
    with pytest.raises(uavsim.InputError, match="fewer than two distinct points"):
        uavsim.simulate(race(0))


def test_a_course_of_degrees_written_as_metres_is_refused():
    scenario = uavsim.load_scenario("marathon", {"course": [[42.23, -71.52], [42.35, -71.08]]})
    with pytest.raises(uavsim.InputError, match=r"only 0\.46 m long"):
        uavsim.users_at(scenario)


@pytest.mark.parametrize("name", ["splits_half.csv", "splits_unknown_mats.csv"])
def test_a_half_marathon_ends_half_way_along_a_marathons_course(name):
    world = build_world(race(splits=CASES / name, start_s=0))
    (paths,) = world.population.crowds
    own = slice(paths.first[0], paths.end[0])
    along_m = np.interp([1200, 5064], paths.time_s[own], paths.x_m[own])
    assert along_m == pytest.approx([5000, 21_097.5], abs=5)
    assert paths.time_s[own][-1] > 5064 + 60  # finishers wait
    assert paths.x_m.max() < 21_500
    assert "a race of about 21,098 m" in world.notes[0]


@pytest.mark.parametrize(
    ("text", "length_m", "end_m", "words"),
    [
        ("5k,finish\n1500,3080\n", 42_195, 10_000, "about 10,000 m"),
        ("10k,finish\n3000,3000\n", 42_195, 10_000, "about 10,000 m"),
        ("5k,10k,finish\n1500,3000,3600\n", 21_097, 12_000, "about 12,000 m"),
        ("5k,finish\n1500,13500\n", 10_000, 10_000, "stop at the course's end"),
        ("5k,10k\n1500,3000\n", 42_195, 10_000, "runners leave there"),
        ("finish\n3000\n", 42_195, 42_195, "at 14.1 m/s"),
        ("40k,finish\n12000,12600\n", 42_800, 42_800, None),
        ("10k,finish\n3000,14500\n", 42_195, 42_195, None),
        ("21k,finish\n6300,6325\n", 21_300, 21_300, None),
    ],
)
def test_splits_must_fit_their_course(tmp_path, text, length_m, end_m, words):
    (tmp_path / "splits.csv").write_text(text)
    field = replayed_field(read_splits(tmp_path / "splits.csv"), length_m)
    assert field.marks_m[-1] == pytest.approx(end_m)
    assert [words in note for note in field.notes] == ([True] if words else [])
