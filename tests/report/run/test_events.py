import math
from dataclasses import replace

import pytest

import uavsim
from tests.helpers import small_concert
from tests.report.runs import page_data
from uavsim.report.run.answer import answer
from uavsim.report.run.charts.service import satisfied
from uavsim.report.run.events import event_sentences
from uavsim.report.run.timeline import timeline_of

NAME = "<b>$torm$"


@pytest.fixture(scope="module")
def run():
    events = [
        {"kind": "fail", "time_s": 50, "ground_station": 0, "duration_s": 30},
        {"kind": "decide", "time_s": 90},
        {"kind": "leave", "time_s": 200, "name": NAME, "within_s": 0},
        {"kind": "decide", "time_s": 999, "name": "Never"},
    ]
    programme = {"crowds__0__programme__0__name": "One", "crowds__0__programme__1__name": "Two"}
    scenario = small_concert(events=events, duration_s=600, sample_interval_s=20, **programme)
    return uavsim.simulate(scenario, "kmeans")


def test_named_events_and_failures_are_marked_and_a_cancelled_act_is_not(run):
    timeline = timeline_of(run)
    marks = [(mark.time_s, mark.name) for mark in timeline.marks if mark.name]
    assert marks == [(0, "One"), (50, "ground-0 down"), (80, "ground-0 back"), (200, NAME)]
    assert [timeline.act_at(time_s) for time_s in (199, 200, 2000, 2001)] == ["One", NAME, NAME, ""]


def test_the_page_tells_of_the_event_and_its_name_stays_text(run, tmp_path):
    page = uavsim.write_report(run.save(tmp_path))
    text = page.read_text(encoding="utf-8")
    assert "“&lt;b&gt;$torm$” at 0:03:20 sent away 150 users: the satisfied share" in text
    assert NAME not in text
    frames = {frame["time_s"]: frame for frame in page_data(tmp_path)["replay"]["frames"]}
    assert (frames[60]["down"], frames[80]["down"], frames[200]["act"]) == ([0], [], NAME)


def test_the_report_follows_the_settings_that_events_change():
    events = [
        {"kind": "set", "time_s": 20, "key": "controller.target_share", "value": 0.5},
        {"kind": "decide", "time_s": 20},
    ]
    once = small_concert(events=events, duration_s=40, controller__interval_s=math.inf)
    result = uavsim.simulate(once, "none")
    assert "only once" not in " ".join(answer(result))
    (target,) = (series for series in satisfied(result).series if series.label == "Target")
    assert target.at([0, 19, 20, 40]).tolist() == [90, 90, 50, 50]


@pytest.mark.parametrize(
    ("time_s", "before", "lowest", "recovery_s", "ending"),
    [
        (200, 0.9, 0.5, 45, "fell from 90.0% to 50.0%, and was back within 2 points after 45 s."),
        (200, 0.9, 0.89, 0, "90.0% before, never fell below 89.0%."),
        (10, 0.9, 0.5, math.nan, "to 50.0%, and did not recover before the next event."),
        (200, 0.9, 0.1, math.nan, "10 users still there), and did not recover before the last"),
        (200, math.nan, 0.5, math.nan, "50.0% at its lowest, with nothing before to compare."),
        (200, 0.9, math.nan, math.nan, "no sample with anyone in it shows what followed."),
    ],
)
def test_each_outcome_has_its_sentence(run, time_s, before, lowest, recovery_s, ending):
    events = run.events.copy()
    columns = ["time_s", "satisfied_before", "satisfied_lowest", "recovery_s"]
    events.loc[2, columns] = time_s, before, lowest, recovery_s
    samples = run.timeseries.iloc[[10, 11, 12]].assign(
        users=[150, 100, 10], satisfied_share=[0.9, 0.5, 0.1]
    )
    (sentence,) = event_sentences(replace(run, events=events, timeseries=samples))
    assert ending in sentence
