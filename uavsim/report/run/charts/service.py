"""The charts of what users got, and of how many users and UAVs there were."""

import numpy as np
import pandas as pd

from uavsim.report.drawing import style
from uavsim.report.run.answer import baseline_caveat
from uavsim.report.run.charts.chart import Chart, Picture, Series, Ticks, level
from uavsim.report.run.charts.fleet import no_spare
from uavsim.report.run.timeline import Timeline
from uavsim.results.run import Result
from uavsim.results.schema import COURSE_STRETCHES


def service_charts(result: Result, timeline: Timeline) -> list[Chart]:
    return [
        _satisfied(result, timeline.end_s),
        _sumrate(result),
        _users(result.timeseries),
        _uavs(result, timeline.end_s),
    ]


def course_charts(result: Result) -> list[Chart]:
    """Distance along the course against time, if anyone was on a course."""
    table, course = result.course_service, result.course
    if table is None or course is None or table.empty:
        return []
    length_m = float(np.hypot(course.x_m.diff(), course.y_m.diff()).sum())
    # The table lists only occupied places, so the length of a span is found from their spacing.
    sample = np.searchsorted(result.timeseries.time_s, table.time_s)
    stride = int(np.gcd.reduce(sample)) or 1
    column, span_s = sample // stride, stride * result.scenario.sample_interval_s
    row = (table.distance_m / length_m * COURSE_STRETCHES).astype(int)
    shares = np.full((COURSE_STRETCHES, column.max() + 1), np.nan)
    shares[row, column] = table.satisfied / table.users
    unit, unit_m = ("km", 1000) if length_m > 2000 else ("m", 1)
    picture = Picture("Satisfied (%)", shares, shares.shape[1] * span_s, 0, length_m / unit_m)
    note = "Blank where nobody is. A patch may stand for one person or for hundreds."
    return [Chart("Service along the course", f"Distance ({unit})", picture=picture, note=note)]


def _line(label: str, colour: str, samples: pd.DataFrame, values: pd.Series) -> Series:
    return Series(label, colour, samples.time_s.to_numpy(), values.to_numpy(float))


def _baseline(result: Result, values: pd.Series) -> Series:
    label = "No UAVs*" if baseline_caveat(result.scenario) else "No UAVs"
    return _line(label, style.GREY, result.timeseries, values)


def _satisfied(result: Result, end_s: float) -> Chart:
    samples, plans = result.timeseries, result.placements
    planned = 100 * plans.planned_satisfied_share.to_numpy()
    until_s = np.append(plans.time_s, end_s)[: 2 * len(plans)]
    series = (
        _line("Satisfied", style.BLUE, samples, 100 * samples.satisfied_share),
        Series("Planned", style.ORANGE, until_s, np.append(planned, planned[-1:]), "step"),
        level("Target", style.INK, 100 * result.scenario.controller.target_share, end_s),
        _baseline(result, 100 * samples.ground_only_satisfied / samples.users),
    )
    return Chart("Satisfied share", "Users (%)", series, decimals=1, least_top=100)


def _sumrate(result: Result) -> Chart:
    samples = result.timeseries
    unit, unit_mbps = ("Gbit/s", 1000) if samples.sumrate_mbps.max() >= 2000 else ("Mbit/s", 1)
    series = (
        _line("With UAVs", style.BLUE, samples, samples.sumrate_mbps / unit_mbps),
        _baseline(result, samples.ground_only_sumrate_mbps / unit_mbps),
    )
    decimals, note = 2 if unit_mbps > 1 else 0, baseline_caveat(result.scenario)
    return Chart(
        "Sumrate", f"Sumrate ({unit})", series, decimals=decimals, note=note and f"* {note}"
    )


def _users(samples: pd.DataFrame) -> Chart:
    series = (
        _line("Present", style.INK, samples, samples.users),
        _line("Satisfied", style.BLUE, samples, samples.satisfied),
    )
    return Chart("Users", "Users (count)", series)


def _uavs(result: Result, end_s: float) -> Chart:
    samples, plans = result.timeseries, result.placements
    time_s, serving = samples.time_s.to_numpy(), samples.uavs_serving.to_numpy(float)
    short = np.maximum(samples.uavs_planned.to_numpy() - serving, 0)
    series = (
        Series("Planned but not serving", style.VERMILION, time_s, short, "area", serving + short),
        Series("Serving", style.SKY, time_s, serving, "area"),
    )
    ticks = [Ticks.of(f"Placements ({len(plans):,})", style.GREY, plans.time_s, end_s)]
    if not plans.target_met.all():
        missed_s = plans.time_s[~plans.target_met]
        ticks.append(
            Ticks.of(f"Missed the target ({len(missed_s):,})", style.DARK_RED, missed_s, end_s)
        )
    if (stretched := no_spare(result)).any():
        ticks.append(Ticks.of("No spare ready", style.PURPLE, time_s[stretched], end_s))
    return Chart("UAVs", "UAVs (count)", series, tuple(ticks))
