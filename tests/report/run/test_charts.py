"""The charts hold what the tables hold."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.report import runs
from uavsim.report.run.catalogue import charts_of
from uavsim.report.run.charts import service
from uavsim.report.run.charts.chart import Series, Ticks
from uavsim.report.run.timeline import timeline_of


def series_by_label(chart):
    return {series.label: series for series in chart.series}


def test_thinning_keeps_a_single_dip_a_single_peak_and_a_long_gap():
    values = np.full(100_001, 50.0)
    values[[12_345, 67_891]], values[80_000:90_000] = (1, 99), np.nan
    time_s, kept = Series("", "", np.arange(100_001.0), values).points()
    assert len(kept) < 3_100
    assert time_s[(kept == 1) | (kept == 99)].tolist() == [12_345, 67_891]
    assert np.isnan(kept[(time_s >= 80_000) & (time_s < 90_000)]).all()
    assert (time_s[0], time_s[-1]) == (0, 100_000)


def test_a_step_holds_until_the_next_and_has_no_value_before_the_first():
    step = Series("", "", np.array([10.0, 20.0]), np.array([1.0, 2.0]), "step")
    assert np.array(step.points()).tolist() == [[10, 20, 20], [1, 1, 2]]
    np.testing.assert_array_equal(step.at(np.array([9, 10, 19, 25])), [np.nan, 1, 1, 2])


def test_ticks_are_merged_only_when_they_could_not_be_told_apart():
    assert len(Ticks.of("", "", np.arange(1_000), 1_000).time_s) == 1_000
    assert len(Ticks.of("", "", np.arange(10**6), 10**6).time_s) == 1_500


def test_the_programme_and_the_failures_are_marked(venue):
    timeline = timeline_of(venue)
    assert [(mark.time_s, mark.name) for mark in timeline.marks] == [
        (0, "Queue"),
        (60, runs.ACT),
        (400, "ground-0 down"),
        (420, "ground-0 back"),
        (580, "Leaving"),
    ]
    assert timeline.act_at(410) == runs.ACT
    assert (timeline.label, timeline.unit_s) == ("Time (min)", 60)


def test_cells_without_backhaul_show_as_a_gap(venue):
    uavs = series_by_label(service.uavs(venue))
    planned = venue.placements.set_index("time_s").uavs[360]
    assert planned > 0
    assert uavs["Planned but not serving"].at(np.array([410])) == planned
    assert uavs["Serving"].at(np.array([410])) == 0


def test_a_fleet_of_one_has_no_spare_while_it_is_away():
    result = runs.still(fleet={"size": 1}, controller={"first_placement_s": 30})
    spare = service.uavs(result).ticks[-1]
    assert spare.label == "No spare ready"
    assert spare.time_s.tolist() == [30, 35, 40, 45, 50, 55, 60]


def test_states_stack_up_to_the_fleet_and_batteries_have_their_reserve(venue):
    states, levels = charts_of(venue)["fleet"]
    assert (sum(series.values for series in states.series) == 6).all()
    assert all(series.values.min() >= 0 for series in states.series)
    hovering = series_by_label(states)["Hovering"].values.sum()
    assert hovering == (venue.uavs.state == "hovering").sum()
    assert np.nanmin(series_by_label(levels)["Lowest"].values) == venue.uavs.battery_wh.min()
    assert series_by_label(levels)["Reserve"].values[0] == pytest.approx(3)


def test_the_race_picture_puts_each_stretch_in_its_place(race):
    # 7,200 m make stretches of 60 m, and these spans are two samples of 20 s.
    table = pd.DataFrame(
        {"time_s": [40.0, 120.0], "distance_m": [90, 7170], "users": [4, 2], "satisfied": [1, 2]}
    )
    heatmap = service.along_the_course(replace(race, course_service=table)).heatmap
    assert np.argwhere(np.isfinite(heatmap.shares)).tolist() == [[1, 1], [119, 3]]
    assert (heatmap.shares[1, 1], heatmap.shares[119, 3]) == (0.25, 1)
    assert (heatmap.end_s, heatmap.top) == (160, 7.2)


def test_the_race_picture_has_the_stretches_that_the_run_recorded(race):
    shares = service.along_the_course(race).heatmap.shares
    assert np.isfinite(shares).sum() == len(race.course_service)
    assert np.isfinite(shares).any(axis=1).all()
