import math

import numpy as np
import pytest

import uavsim
from tests.helpers import bare, paper_crowd, read_crowd, standing, tracked
from tests.placement.shapes import SHAPES, between_stages

EVERYONE = {"controller__placer": "search", "controller__target_share": 1}
SIXTEEN = {
    "duration_s": 1800,
    "sample_interval_s": 10,
    "fleet": {"size": 16, "start": "on_station", "battery_wh": math.inf},
    "controller": {"uavs": 16, "target_share": 1},
}


def broken(users, cells, scenario):
    """The rules that a plan breaks, of those that are not about its users."""
    rules = ("radius", "altitude", "separation", "fleet_size")
    checks = uavsim.check_plan(users, cells, scenario)
    silent = (uavsim.evaluate(users, cells, scenario).feeder < 0).any()
    return [c.name for c in checks if c.name in rules and not c.holds] + ["silent"] * int(silent)


@pytest.mark.parametrize("source", ["reference", "own"])
def test_everyone_is_satisfied_with_a_third_of_the_papers_uavs(source, shared):
    users = paper_crowd(4) if source == "own" else read_crowd(shared("reference/crowd-0.csv"))
    plan = uavsim.place(users, bare(**EVERYONE))
    assert plan.satisfied_share == 1
    assert len(plan.cells) <= 11


@pytest.mark.parametrize(("channels", "share"), [(1, 0.88), (3, 0.98)])
def test_a_realistic_antenna(channels, share):
    radio = {"antenna": "beam", "channels": channels}
    keys = {"controller__uavs": 39, "controller__search_effort": 0.05}
    plan = uavsim.place(paper_crowd(5), bare(**EVERYONE, **keys, radio=radio))
    assert plan.satisfied_share >= share


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("uavs", "antenna"), [(3, "cone"), (30, "cone"), (12, "omni")])
def test_it_satisfies_as_many_as_ddp(shape, uavs, antenna):
    users, stations = shape(np.random.default_rng(uavs), 700)
    changes = {
        "controller__uavs": uavs,
        "controller__search_effort": 0.1,
        "radio__antenna": antenna,
    }
    scenario = bare(**EVERYONE, **changes, ground_stations=stations)
    plan = uavsim.place(users, scenario)
    assert plan.satisfied_share >= uavsim.place(users, scenario, "ddp").satisfied_share
    assert broken(users, plan.cells, scenario) == []


def test_it_repeats_and_a_lower_target_needs_fewer_uavs():
    users, quick = paper_crowd(6, 500), {"controller__search_effort": 0.2}
    first, again = (uavsim.place(users, bare(**EVERYONE, **quick)) for _ in range(2))
    assert first.cells == again.cells
    modest = uavsim.place(users, bare(controller__target_share=0.7, **quick), "search")
    assert modest.target_met
    assert len(modest.cells) < len(first.cells)


@pytest.mark.parametrize(
    ("users", "changes", "flown", "met"),
    [
        ([[0, 0]], {}, 1, True),
        ([[0, 0]] * 200, {}, 1, True),
        ([[600, 600]], {}, 0, True),
        ([[0, 0], [300, 0]], {"controller__uavs": 9}, 2, True),
        ([[0, 0]], {"fleet__size": 0}, 0, False),
        ([[30_000, 0]], {}, 0, False),
        ([[4000, 600]], {}, 1, True),  # beyond the backhaul's reach, but not the circle's
        ([[0, 0], [900, 0]], {"fleet": {"min_altitude_m": 50, "max_altitude_m": 50}}, 1, True),
    ],
)
def test_edge_cases(users, changes, flown, met):
    plan = uavsim.place(users, bare(**EVERYONE, **changes))
    assert (len(plan.cells), plan.target_met) == (flown, met)


@pytest.mark.parametrize("source", ["reference", "own"])
def test_it_keeps_a_moving_crowd_satisfied_and_flies_less(source, shared, tmp_path):
    if source == "own":
        scenario = tracked(tmp_path, between_stages(np.random.default_rng(0)), **SIXTEEN)
    else:
        crowd = {"kind": "trace", "path": shared("reference/moving-crowd.csv")}
        scenario = bare(crowds=[crowd], **SIXTEEN)
    search, ddp = (uavsim.simulate(scenario, placer).summary for placer in ("search", "ddp"))
    assert search["satisfied_share"] >= 0.97
    assert search["distance_m"] <= 0.6 * ddp["distance_m"]


def test_it_stays_put_over_a_still_crowd(tmp_path):
    scenario = standing(tmp_path, paper_crowd(7, 200), 400, fleet__start="on_station", **EVERYONE)
    late = uavsim.simulate(scenario).timeseries.query("time_s >= 170")
    assert (late.satisfied_share == 1).all()
    assert late.distance_m.nunique() == 1


@pytest.mark.parametrize("placer", ["search", "ddp", "grid"])
def test_traces_that_agree_until_a_time_give_the_same_decisions_until_then(tmp_path, placer):
    rng = np.random.default_rng(0)
    shared_past = {
        f"p{i}": [(0, *start), (180, *rng.normal(start, 100))]
        for i, start in enumerate(rng.uniform(0, 1200, (120, 2)))
    }

    def run(end_s, newcomers):
        tracks = {who: [*f, (end_s, *rng.uniform(0, 1200, 2))] for who, f in shared_past.items()}
        tracks |= {f"a{i}": [(181, 0, 0), (end_s, 9, 9)] for i in range(newcomers)}
        controller = {"position_error_m": 2, "search_effort": 0.2}
        return uavsim.simulate(tracked(tmp_path, tracks, controller=controller), placer)

    first, second = run(300, 0), run(420, 30)
    for table in ("placements", "uavs"):
        one, other = (getattr(result, table) for result in (first, second))
        assert one.query("time_s <= 180").equals(other.query("time_s <= 180"))
    assert not first.placements[:5].equals(second.placements[:5])
