import math
import traceback

import numpy as np
import pytest

import uavsim
from tests.helpers import bare, hover_at, small_concert, standing


def busy(live):
    """Every kind of event, at awkward times, with NumPy's values and from two processes."""

    def second():
        yield live.at(120)
        live.do("fail", uav=np.int64(0))
        live.do("fail", ground_station=0, duration_s=10)
        live.do("set", key="controller.uavs", value=None)

    live.process(second())
    live.do("gather", to=live.users_xy_m.mean(axis=0), share=0.2)
    yield live.until(lambda: len(live.users_xy_m) > 120, every_s=1 / 3)
    live.do("arrive", name="Fans", people=2600, at={"lat": 50, "lon": 8}, to=(90, 90), within_s=0)
    live.do("leave", crowd="Fans", share=0.99, exits=[(0, 9)])
    live.do("decide")
    yield live.at(120)
    live.do("gather", to=[400, 400], crowd=0, stay_s=20)
    live.do("set", key="controller.interval_s", value=np.float64(45))
    yield live.after(0.1 + 0.2)
    live.do("set", key="controller.latency_s", value=30)
    yield live.at(240)
    live.do("arrive", people=3, at=[0, 0], to=[5, 5], within_s=0)


def test_the_scenario_of_a_scripted_run_repeats_it_byte_for_byte(tmp_path):
    own = [{"kind": "leave", "time_s": time_s, "share": 0.1} for time_s in (200, 120, 0)]
    scenario = small_concert(
        duration_s=240, sample_interval_s=20, events=own, output__links=True, fleet__size=5,
        origin={"lat": 50, "lon": 8}, controller__uavs=3, controller__position_error_m=2,
    )  # fmt: skip
    first = uavsim.simulate(scenario, script=busy).save(tmp_path / "first")
    again = uavsim.simulate(first / "scenario.toml")
    again.save(tmp_path / "again")
    assert len(again.events) == 14
    for path in first.iterdir():
        one, other = (
            [line for line in file.read_bytes().split(b"\n") if b"wall_time_s" not in line]
            for file in (path, tmp_path / "again" / path.name)
        )
        assert one == other, path.name


@pytest.mark.parametrize(
    "wait", [lambda live: live.until(lambda: False), lambda live: live.after(math.inf)]
)
def test_a_script_that_waits_for_ever_does_not_hold_up_the_end(wait):
    def script(live):
        yield wait(live)
        live.do("decide")

    result = uavsim.simulate(bare(duration_s=100), script=script)
    assert (result.summary["complete"], result.summary["duration_s"]) == (True, 100)
    assert result.events.empty


def test_a_process_that_a_script_starts_reacts_to_the_links(tmp_path):
    """The one UAV in the air is lost at 42 s, and no decision is ever due."""

    def script(live):
        def watchdog():
            yield live.until(lambda: live.links.satisfied_share == 1)
            yield live.until(lambda: live.links.satisfied_share == 0, every_s=2)
            assert len(live.cells) == 0
            live.do("decide", name="Rescue")

        yield live.process(watchdog()) & live.at(1)

    own = {"fleet__start": "on_station", "controller__interval_s": math.inf}
    scenario = standing(tmp_path, [(0, 0)], 200, failures=[{"time_s": 42, "uav": 0}], **own)
    result = uavsim.simulate(scenario, hover_at(0, 0), script=script)
    assert result.placements.time_s.tolist() == [0, 43]
    assert result.timeseries.satisfied_share.iloc[-1] == 1


def test_waits_combine_and_the_present_is_a_copy(tmp_path):
    log = []

    def script(live):
        yield live.at(30) | live.after(10)
        log.append(live.time_s)
        yield live.at(25) & live.after(5)
        yield live.at(3)
        log.append(live.time_s)
        live.users_xy_m[:] = 99
        live.do("arrive", people=1, at=[7, 7], to=[0, 0], within_s=0)
        log.append(live.users_xy_m.tolist())

    uavsim.simulate(standing(tmp_path, [(1, 2)]), hover_at(0, 0), script=script)
    assert log == [10, 25, [[1, 2], [7, 7]]]


def test_a_loop_round_until_lets_time_pass(tmp_path):
    def script(live):
        while True:
            yield live.until(lambda: live.time_s >= 100)
            live.do("decide")

    result = uavsim.simulate(standing(tmp_path, [(0, 0)]), "none", script=script)
    assert result.events.time_s.tolist() == [100, 105, 110, 115, 120]


class OwnError(Exception):
    def __init__(self, *, code):
        self.code = code


def test_a_scripts_own_exception_reaches_the_caller_with_its_traceback():
    error = OwnError(code=3)

    def script(live):
        def deep_inside():
            yield live.after(5)
            raise error

        live.process(deep_inside())

    with pytest.raises(OwnError) as raised:
        uavsim.simulate(bare(), script=script)
    assert raised.value is error
    assert traceback.extract_tb(raised.tb)[-1].name == "deep_inside"


def test_a_script_may_catch_the_exception_of_a_process_that_it_waits_for():
    def script(live):
        try:
            yield live.until(lambda: 1 / 0)
        except ZeroDivisionError:
            live.do("decide")

    assert len(uavsim.simulate(bare(), script=script).events) == 1


def spinning(live):
    while True:
        yield live.at(0)


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("storm.py", "a script is a function"),
        (lambda live: 5, "a process is what a function with yield returns"),
        (lambda live: live.after(-1), "from 0 up, not -1"),
        (lambda live: live.at(math.nan), "takes a number of seconds"),
        (lambda live: live.until(True), "until takes a function"),
        (lambda live: live.until(bool, 0), "every_s"),
        (lambda live: live.do("decide", time_s=9), "takes no time_s"),
        (lambda live: live.do("leave", shar=1), "unknown key leave.shar; did you mean leave.share"),
        (spinning, "without letting time pass"),
    ],
)
def test_a_misused_live_says_what_is_wrong(script, cause):
    with pytest.raises(uavsim.InputError, match=cause):
        uavsim.simulate(bare(), script=script)


def test_do_is_refused_outside_the_script():
    kept = []
    uavsim.simulate(bare(), script=kept.append)
    with pytest.raises(uavsim.InputError, match="only from a script's own processes"):
        kept[0].do("decide")


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_sweep_runs_a_script_and_never_reuses_its_runs(tmp_path, jobs):
    def peaks(people=None):
        def script(live):
            yield live.after(5)
            live.do("arrive", people=people, at=[0, 0], to=[9, 9], within_s=0)

        vary = {"duration_s": [10, 20]}
        runs = uavsim.sweep(
            bare(), vary, 1, placer="none", script=people and script, out=tmp_path, jobs=jobs
        )
        return runs.peak_users.tolist()

    assert peaks(3) == [3, 3]
    if jobs == 1:
        assert [peaks(), peaks(4), peaks()] == [[0, 0], [4, 4], [0, 0]]
