"""`arrive`, `gather` and `leave`, seen through `users_at` and the crowds' own processes."""

import numpy as np
import pytest

import uavsim
from tests.helpers import bare, small_concert, standing, tracked, write_tracks
from uavsim.sim.events import crowds_after
from uavsim.world.build import build_world

FASTEST_WALK_M_S, SLOWEST_WALK_M_S = 1.5, 0.9
END_S = 4000


def followed(scenario, times_s):
    """(times, people, 2), NaN while someone is away."""
    crowds = crowds_after(build_world(scenario), max(times_s))
    xy_m = np.full((len(times_s), len(crowds.population), 2), np.nan)
    for row, time_s in enumerate(times_s):
        present = crowds.at(time_s)
        xy_m[row, present.person] = present.xy_m
    return xy_m


def with_events(scenario, *events):
    return uavsim.load_scenario(scenario, {"events": events})


@pytest.fixture(scope="module")
def every_kind(tmp_path_factory):
    """Crowds 0 to 4: a venue, a still crowd, tracks with gaps, a race and its spectators."""
    rng = np.random.default_rng(0)
    tracks = {}
    for person in range(20):
        time_s = np.cumsum(rng.choice([20, 20, 20, 150], 30))
        tracks[f"p{person}"] = np.c_[time_s, 300 + np.cumsum(rng.uniform(-8, 8, (30, 2)), axis=0)]
    path = write_tracks(tmp_path_factory.mktemp("kinds") / "tracks.csv", tracks)
    crowds = [
        small_concert(crowds__0__people=20).crowds[0],
        {"kind": "hotspots", "people": 20},
        {"kind": "trace", "path": path, "max_gap_s": 60},
        {"kind": "race", "people": 20, "start_s": 100, "waves": 2, "wave_gap_s": 200},
        {"kind": "spectators", "people": 20, "stay_s": 600},
    ]
    return bare(crowds=crowds, course=[[0, 100], [1000, 100]], duration_s=END_S)


def random_events(seed):
    rng = np.random.default_rng(seed)

    def place():
        return rng.uniform(100, 600, 2).tolist()

    events = []
    for time_s in np.sort(rng.choice([0, 150, 150, 300, *rng.uniform(0, 1200, 6)], 7)):
        visit = {"to": place(), "stay_s": rng.choice([0, 200]), "spread_m": rng.choice([0, 30])}
        call = {"share": rng.choice([0.3, 0.6, 1]), "crowd": rng.choice([None, None, *range(5)])}
        own = rng.choice(
            [
                {"kind": "arrive", "people": 5, "at": place()} | visit,
                {"kind": "gather"} | call | visit,
                {"kind": "gather"} | call | visit,
                {"kind": "leave", "exits": [place(), place()]} | call,
            ]
        )
        events.append(own | {"time_s": time_s, "within_s": rng.choice([0, 60, 300])})
    return events


@pytest.mark.parametrize("seed", range(8))
def test_no_events_make_anyone_jump_or_outrun_their_pace(every_kind, seed):
    times_s = np.arange(0, END_S, 4.0)

    def top_speeds_m_s(scenario):
        steps_m = np.linalg.norm(np.diff(followed(scenario, times_s), axis=0), axis=2)
        return np.nan_to_num(steps_m).max(axis=0) / 4

    planned_m_s = top_speeds_m_s(every_kind)
    moved_m_s = top_speeds_m_s(with_events(every_kind, *random_events(seed)))
    allowed_m_s = np.full(len(moved_m_s), FASTEST_WALK_M_S)
    allowed_m_s[:20] = build_world(every_kind).population.crowds[0].pace_m_s
    allowed_m_s[60:80] = planned_m_s[60:80]  # runners
    assert (moved_m_s <= allowed_m_s * 1.001).all()
    assert not np.array_equal(moved_m_s, planned_m_s)


@pytest.mark.parametrize("seed", range(8))
def test_people_vanish_only_at_an_exit_and_are_where_they_were_before_an_event(every_kind, seed):
    events, times_s = random_events(seed), np.arange(0, 2400, 8.0)
    xy_m = followed(with_events(every_kind, *events), times_s)
    cut = events[4]["time_s"]
    without = followed(with_events(every_kind, *events[:4]), times_s[times_s <= cut])
    early_m = xy_m[: len(without), : without.shape[1]]
    assert early_m == pytest.approx(without, nan_ok=True, abs=1e-9)

    still_m = xy_m[:, 20:40]  # who would never go by themselves
    exits_m = np.array([place for event in events for place in event.get("exits", [])])
    here = ~np.isnan(still_m[..., 0])
    assert not (here[1:] & ~here[:-1]).any()
    for last_m in still_m[:-1][here[:-1] & ~here[1:]]:
        assert np.linalg.norm(exits_m - last_m, axis=1).min() <= 8 * FASTEST_WALK_M_S


@pytest.mark.parametrize("seed", range(8))
def test_after_leave_all_are_gone_within_the_reaction_and_the_longest_walk(every_kind, seed):
    before = [event for event in random_events(seed) if event["time_s"] <= 400]
    leave = {"kind": "leave", "time_s": 400, "exits": [[400, 300]], "within_s": 50}
    scenario = with_events(every_kind, *before, leave)
    reacting_m = followed(scenario, np.arange(400, 451.0))
    walk_s = (
        np.nanmax(np.linalg.norm(reacting_m - (400, 300), axis=2), initial=0) / SLOWEST_WALK_M_S
    )
    assert np.isnan(followed(scenario, np.arange(451 + walk_s, END_S, 10))).all()
    absent = np.isnan(reacting_m[0, :, 0])
    assert np.isnan(followed(scenario, np.arange(400, 1500, 5))[:, absent]).all()


@pytest.mark.parametrize("seed", range(3))
def test_the_process_has_admitted_everyone_who_is_there(every_kind, seed):
    changes = {"events": random_events(seed), "sample_interval_s": 25, "controller.placer": "none"}
    scenario = uavsim.load_scenario(every_kind, changes)
    samples = uavsim.simulate(scenario).timeseries
    present = ~np.isnan(followed(scenario, samples.time_s.tolist())[..., 0])
    assert samples.users.tolist() == present.sum(axis=1).tolist()


def test_a_gathered_walker_comes_back_and_carries_on(tmp_path):
    """At 1 m/s along x, called at x = 100 to a place 120 m to the side."""
    call = {"kind": "gather", "time_s": 100, "to": [100, 120], "within_s": 0, "spread_m": 0}
    walker = tracked(tmp_path, {"a": [(0, 0, 0), (500, 500, 0)]}, events=[call | {"stay_s": 50}])
    pace_m_s = uavsim.users_at(walker, 110)[0, 1] / 10
    assert SLOWEST_WALK_M_S <= pace_m_s <= FASTEST_WALK_M_S
    walk_s = 120 / pace_m_s
    delay_s = 2 * walk_s + 50
    times_s = [50, 100 + walk_s, 150 + walk_s, 150 + 1.5 * walk_s, 300 + delay_s, 499 + delay_s]
    places_m = [(50, 0), (100, 120), (100, 120), (100, 60), (300, 0), (499, 0)]
    assert followed(walker, times_s)[:, 0] == pytest.approx(np.array(places_m))
    assert len(uavsim.users_at(walker, 501 + delay_s)) == 0


def test_a_second_gather_returns_people_to_the_first(tmp_path):
    call = {"kind": "gather", "within_s": 0, "spread_m": 0}
    first = call | {"time_s": 0, "to": [9, 0], "stay_s": 500}
    second = call | {"time_s": 100, "to": [9, 9], "stay_s": 100}
    scenario = standing(tmp_path, [(0, 0)], 1000, events=[second, first])
    places_m = followed(scenario, [50, 150, 250, 600, 700])[:, 0]
    assert places_m.tolist() == [[9, 0], [9, 9], [9, 0], [9, 0], [0, 0]]


def test_a_share_leaves_by_the_nearest_exit_and_cannot_be_called_back(tmp_path):
    leave = {"kind": "leave", "time_s": 10, "share": 0.3, "exits": [[-300, 0], [900, 0]]}
    gather = {"kind": "gather", "time_s": 11, "to": [0, 20], "spread_m": 0}
    scenario = standing(tmp_path, [(0, 0)] * 10, 1000, events=[leave, gather])
    xy_m = uavsim.users_at(scenario, 150)
    assert (xy_m[:, 0] < -50).sum() == 3
    assert uavsim.users_at(scenario, 500).tolist() == [[0, 20]] * 7
    assert uavsim.simulate(scenario, "none").events.people.tolist() == [3, 7]


def test_arrivals_come_stay_and_leave_as_they_came():
    arrive = {"kind": "arrive", "time_s": 100, "people": 2000, "at": [0, 0], "to": [300, 400]}
    scenario = bare(events=[arrive])
    assert len(uavsim.users_at(scenario, 99.9)) == 0
    assert len(uavsim.users_at(scenario, 130)) == pytest.approx(1000, abs=80)
    there_m = uavsim.users_at(scenario, 1000)
    assert there_m.mean(axis=0) == pytest.approx([300, 400], abs=3)
    assert there_m.std(axis=0) == pytest.approx([30, 30], abs=2)
    # The mean person is back after 30 s, two walks of 500 m at 1.2 m/s, and 900 s.
    assert len(uavsim.users_at(scenario, 100 + 30 + 833 + 900)) == pytest.approx(1000, abs=100)
    assert len(uavsim.users_at(scenario, 2600)) == 0


def test_a_leave_for_all_stops_a_venues_arrivals_but_not_a_later_event():
    leave = {"kind": "leave", "time_s": 20}
    arrive = {"kind": "arrive", "time_s": 600, "people": 7, "at": [0, 0], "to": [9, 9]}
    present = len(uavsim.users_at(small_concert(), 20))
    result = uavsim.simulate(small_concert(events=[leave, arrive]), "none")
    users = result.timeseries.set_index("time_s").users
    assert (users.max(), users[595], users[900]) == (present, 0, 7)
    assert (result.users.present_s > 0).sum() == present + 7
    some = small_concert(events=[leave | {"share": 0.5}])
    assert len(uavsim.users_at(some, 400)) == 150 - round(present / 2)


def test_an_event_draws_the_same_whatever_its_name_and_whatever_else_happens():
    arrive = {"kind": "arrive", "time_s": 50, "people": 5, "at": [0, 0], "to": [90, 90]}
    alone = uavsim.users_at(bare(events=[arrive]), 300)
    other = arrive | {"time_s": 20}
    events = [other, arrive | {"name": "Fans", "stay_s": 900.0}, arrive]
    _, named, twin = np.split(uavsim.users_at(bare(events=events), 300), 3)
    assert np.array_equal(named, alone)
    assert not np.isin(twin, alone).any()
    assert not np.isin(uavsim.users_at(bare(events=[arrive], seed=2), 300), alone).any()


def test_a_crowd_is_called_by_number_or_name_and_places_may_be_in_degrees():
    crowds = [{"kind": "hotspots", "people": 3, "name": "staff"}, {"kind": "hotspots", "people": 4}]
    arrive = {"kind": "arrive", "name": "Fans", "people": 5, "at": [0, 0], "to": [0, 0]}
    north = {"kind": "gather", "to": {"lat": 0.001, "lon": 0}, "spread_m": 0, "stay_s": 9000}
    for crowd, people in (("staff", 3), (1, 4), ("hotspots", 4), ("Fans", 5), (2, 5), (None, 12)):
        events = [arrive | {"time_s": 0}, north | {"time_s": 60, "crowd": crowd}]
        scenario = bare(crowds=crowds, events=events, origin={"lat": 0, "lon": 0})
        off_m = np.linalg.norm(uavsim.users_at(scenario, 3000) - (0, 110.574), axis=1)
        assert (off_m < 0.01).sum() == people
