import numpy as np
import pytest

import uavsim
from tests.helpers import bare, paper_crowd, small_concert, tracked
from uavsim.world.build import build_world


def test_the_paper_crowd_is_half_uniform_and_half_round_its_spots():
    xy_m = np.vstack([paper_crowd(seed) for seed in range(10)])
    assert xy_m.shape == (11_000, 2)
    assert 0 <= xy_m.min() < xy_m.max() <= 1200
    # Within 2 sigma: 86.5% of a spot's 1 / 3.5 of the gathered half, and 2.18% of the other half.
    near = np.hypot(*(xy_m - (500, 500)).T) < 100
    assert near.mean() == pytest.approx((0.865 / 3.5 + 0.0218) / 2, rel=0.07)
    assert (xy_m[:, 1] > 800).mean() == pytest.approx(1 / 6, rel=0.07)


def test_the_concert_tells_its_story():
    population = build_world(uavsim.load_scenario("concert")).population

    def share_near(time_s, x_m, y_m):
        return (np.hypot(*(population.at(time_s).xy_m - (x_m, y_m)).T) < 200).mean()

    assert len(population.at(0).person) == 165
    assert share_near(590, 150, 80) + share_near(590, 1050, 80) == 1
    assert share_near(3800, 400, 930) > 0.5 > share_near(5000, 400, 930)
    assert share_near(6800, 950, 750) > 0.5
    assert share_near(8800, 400, 930) > 0.8
    assert len(population.at(8800).person) == 1100
    assert len(population.at(10_800).person) == 0


def test_people_in_a_venue_walk_and_leave_by_the_gate():
    (paths,) = build_world(small_concert()).population.crowds
    same_person = np.ones(len(paths.time_s) - 1, dtype=bool)
    same_person[paths.end[:-1] - 1] = False
    step_m = np.hypot(np.diff(paths.x_m), np.diff(paths.y_m))[same_person]
    assert (step_m <= 1.5 * np.diff(paths.time_s)[same_person] + 1e-9).all()
    assert np.hypot(paths.x_m[paths.end - 1] - 300, paths.y_m[paths.end - 1] - 300).max() < 150


def test_a_longer_run_begins_as_the_shorter_one_did():
    short, long = (small_concert(crowds__0__leave_s=None, duration_s=d) for d in (400, 4000))
    np.testing.assert_array_equal(uavsim.users_at(short, 400), uavsim.users_at(long, 400))
    assert len(uavsim.users_at(long, 4000)) == 150


def test_a_larger_active_share_keeps_the_users_of_a_smaller_one():
    few, more = (uavsim.users_at(small_concert(crowds__0__active_share=s), 300) for s in (0.2, 0.6))
    assert (len(few), len(more)) == (30, 90)
    assert set(few[:, 0]) < set(more[:, 0])


def test_a_second_crowd_leaves_the_first_as_it_was():
    both = small_concert(crowds__1={"kind": "hotspots", "people": 5})
    np.testing.assert_array_equal(
        uavsim.users_at(both, 99)[:-5], uavsim.users_at(small_concert(), 99)
    )


def test_tracks_are_interpolated_except_across_a_long_gap(tmp_path):
    fixes = [(0, 0, 0), (10, 100, 50), (110, 200, 50), (120, 300, 50)]
    scenario = tracked(tmp_path, {"a": fixes}, crowds__0__max_gap_s=60)
    found = {t: uavsim.users_at(scenario, t).tolist() for t in (4, 10, 11, 110, 120, 121)}
    assert found == {
        4: [[40, 20]],
        10: [[100, 50]],
        11: [],
        110: [[200, 50]],
        120: [[300, 50]],
        121: [],
    }
    (paths,) = build_world(scenario).population.crowds
    assert paths.visits().occupied_spans_s().tolist() == [[0, 10], [110, 120]]


def test_aligned_festival_tracks_all_start_together(shared):
    crowd = {"kind": "trace", "path": shared("data/tracks/beepath-2016.csv"), "align_starts": True}
    assert len(uavsim.users_at(bare(crowds=[crowd]), 0)) == 103


def test_people_may_start_to_leave_at_once():
    scenario = small_concert(crowds__0__leave_s=0)
    assert len(uavsim.users_at(scenario, 0)) > 0
    assert len(uavsim.users_at(scenario, 900)) == 0


def test_a_slow_exit_counts_towards_the_limit_on_waypoints():
    with pytest.raises(uavsim.InputError, match="waypoints"):
        uavsim.users_at(small_concert(crowds__0__leave_spread_s=1e9, crowds__0__stay_s=1))


def test_people_in_metres_among_degrees_get_a_note_unless_the_origin_is_set(tmp_path):
    place = {"lat": 42.3, "lon": -71.1}
    walker = {"a": [(0, 0, 0), (9, 500, 500)]}
    for scenario in (small_concert(), tracked(tmp_path, walker)):
        mixed = uavsim.load_scenario(scenario, {"ground_stations": [place]})
        assert "lat 42.3, lon -71.1; set origin" in build_world(mixed).notes[0]
        assert not build_world(uavsim.load_scenario(mixed, {"origin": place})).notes


def test_a_venue_that_nobody_leaves_needs_a_duration():
    with pytest.raises(uavsim.InputError, match="leave_s, or duration_s"):
        small_concert(crowds__0__leave_s=None, duration_s=None)


def test_stations_far_from_everyone_get_a_note(tmp_path):
    in_utm = tracked(tmp_path, {"a": [(0, 600, 4_000_600), (9, 610, 4_000_600)]})
    assert "about 4,000 km from the people" in build_world(in_utm).notes[0]
    assert not build_world(uavsim.load_scenario("marathon", {"crowds.0.people": 50})).notes
