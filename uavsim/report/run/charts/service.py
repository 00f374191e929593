"""The charts of what users got, and of how many users and UAVs there were."""

import numpy as np
import pandas as pd

from uavsim.report.drawing import style
from uavsim.report.run.answer import baseline_caveat
from uavsim.report.run.charts.chart import (
    Chart,
    Heatmap,
    Series,
    Ticks,
    sampled,
    stacked,
    traffic_chart,
)
from uavsim.report.run.charts.fleet import no_spare, vacant_cells
from uavsim.report.run.timeline import end_of
from uavsim.results.run import Result
from uavsim.results.schema import COURSE_STRETCHES, REFUSALS
from uavsim.scenario.schedule import Schedule

_NEARLY_ALL, _VISIBLE_PERCENT = 0.9, 0.05
_CAUSES = {
    "no_signal": ("No signal", style.DARK_RED),
    "downlink_load": ("Downlink load", style.SKY),
    "uplink": ("Uplink", style.ORANGE),
    "backhaul": ("Backhaul", style.GREEN),
    "user_limit": ("User limit", style.PURPLE),
}


def _baseline(result: Result, values: pd.Series) -> Series:
    label = "No UAVs*" if baseline_caveat(result) else "No UAVs"
    return sampled(label, style.GREY, result, values)


def _target(result: Result) -> Series:
    """Level, unless events set another."""
    schedule, end_s = Schedule.of(result.scenario), end_of(result)
    starts_s = np.unique([0.0, *result.events.time_s[result.events.kind == "set"]])
    shares = [schedule.at(time_s).controller.target_share for time_s in starts_s]
    corners_s = np.column_stack([starts_s, [*starts_s[1:], end_s]]).ravel()
    return Series("Target", style.INK, corners_s, 100 * np.repeat(shares, 2), "dashed")


def satisfied(result: Result) -> Chart:
    samples, plans = result.timeseries, result.placements
    planned = 100 * plans.planned_satisfied_share.to_numpy()
    until_s = np.append(plans.time_s, end_of(result))[: 2 * len(plans)]
    series = (
        sampled("Satisfied", style.BLUE, result, 100 * samples.satisfied_share),
        Series("Planned", style.ORANGE, until_s, np.append(planned, planned[-1:]), "step"),
        _target(result),
        _baseline(result, 100 * samples.ground_only_satisfied / samples.users),
    )
    return Chart("Satisfied share", "Users (%)", series, decimals=1, least_top=100)


def causes(result: Result) -> Chart | None:
    layers = [
        (label, colour, 100 * result.timeseries[f"unsatisfied_{cause}_share"].fillna(0).to_numpy())
        for cause, (label, colour) in _CAUSES.items()
    ]
    note = "Where both directions fail, the busier one is counted."
    note = note if result.scenario.demand.has_uplink else ""
    note = "Nearly all were turned away by a full station." if _mostly_refused(result) else note
    return _share_chart("Why users are unsatisfied", stacked(result, layers), note)


def admission(result: Result) -> Chart | None:
    samples = result.timeseries
    percent = (100 / samples.users).where(samples.users > 0, 0)
    layers = [(*_CAUSES[cause], percent * samples[f"turned_away_{cause}"]) for cause in REFUSALS]
    refused = () if _mostly_refused(result) else stacked(result, layers)  # `causes` has those
    series = refused
    if samples.second_choice.any():
        series += (
            sampled("On a second choice", style.INK, result, percent * samples.second_choice),
        )
    title = "Users turned away, by what filled their best station"
    note = "A user on a second choice is served, by a station other than their best."
    return _share_chart(title if refused else "Users on a second choice", series, note)


def _mostly_refused(result: Result) -> bool:
    samples = result.timeseries
    return bool(samples.turned_away.sum() > _NEARLY_ALL * (samples.users - samples.satisfied).sum())


def _share_chart(title: str, series: tuple[Series, ...], note: str) -> Chart | None:
    """None if it would look empty."""
    if sum(np.nanmean(one.values) for one in series) < _VISIBLE_PERCENT:
        return None
    return Chart(title, "Users (%)", series, decimals=1, least_top=10, note=note)


def sumrate(result: Result) -> Chart:
    samples, note = result.timeseries, baseline_caveat(result)
    series = [
        sampled("With UAVs", style.BLUE, result, samples.sumrate_mbps),
        _baseline(result, samples.ground_only_sumrate_mbps),
    ]
    return traffic_chart("Sumrate", "Sumrate", series, f"* {note}" if note else "")


def users(result: Result) -> Chart:
    present = sampled("Present", style.INK, result, result.timeseries.users)
    return Chart("Users", "Users (count)", (present,))


def uavs_if_any(result: Result) -> Chart | None:
    chart = uavs(result)
    return chart if any(one.values.any() for one in chart.series) else None


def uavs(result: Result) -> Chart:
    samples, plans, vacant = result.timeseries, result.placements, vacant_cells(result)
    time_s, flown = samples.time_s.to_numpy(), samples.uavs_serving.to_numpy(float)
    series = (
        Series("Planned but not serving", style.VERMILION, time_s, vacant, "area", flown + vacant),
        Series("Serving", style.SKY, time_s, flown, "area"),
    )
    end_s, missed_s = end_of(result), plans.time_s[~plans.target_met]
    ticks = [Ticks.of(f"Placements ({len(plans):,})", style.GREY, plans.time_s, end_s)]
    if missed := len(missed_s):
        ticks.append(Ticks.of(f"Missed the target ({missed:,})", style.DARK_RED, missed_s, end_s))
    if (spareless := no_spare(result)).any():
        ticks.append(Ticks.of("No spare ready", style.PURPLE, time_s[spareless], end_s))
    return Chart("UAVs", "UAVs (count)", series, tuple(ticks))


def along_the_course(result: Result) -> Chart | None:
    """Distance along the course against time, if anyone was on a course."""
    table, course = result.course_service, result.course
    if table is None or course is None or table.empty:
        return None
    length_m = float(np.hypot(course.x_m.diff(), course.y_m.diff()).sum())
    # The table lists only occupied places, so the length of a span is found from their spacing.
    sample = np.searchsorted(result.timeseries.time_s, table.time_s)
    stride = int(np.gcd.reduce(sample)) or 1
    column, span_s = sample // stride, stride * result.scenario.sample_interval_s
    row = (table.distance_m / length_m * COURSE_STRETCHES).astype(int)
    shares = np.full((COURSE_STRETCHES, column.max() + 1), np.nan)
    shares[row, column] = table.satisfied / table.users
    unit, unit_m = ("km", 1000) if length_m > 2000 else ("m", 1)
    heatmap = Heatmap("Satisfied (%)", shares, shares.shape[1] * span_s, 0, length_m / unit_m)
    note = "Blank where nobody is. A patch may stand for one person or for hundreds."
    return Chart("Service along the course", f"Distance ({unit})", heatmap=heatmap, note=note)
