"""Several runs on one set of charts."""

from collections.abc import Mapping
from itertools import cycle, product

from matplotlib.figure import Figure

from uavsim.report.drawing import style
from uavsim.report.drawing.words import shortened
from uavsim.report.run.charts.chart import Chart, Kind, Series, rate_unit, sampled
from uavsim.report.run.charts.figure import charts_figure
from uavsim.report.run.timeline import timeline_of
from uavsim.results.run import Result

_COLOURS = (style.BLUE, style.ORANGE, style.GREEN, style.PURPLE, style.GREY, *style.CATEGORIES[4:])
_KINDS: tuple[Kind, ...] = ("line", "dashed")


def overlay_figure(runs: Mapping[str, Result]) -> Figure:
    def lines(column: str, scale: float = 1) -> tuple[Series, ...]:
        series, looks = [], cycle(product(_KINDS, _COLOURS))
        for (label, result), (kind, colour) in zip(runs.items(), looks, strict=False):
            name = shortened(label, 24) + ("" if result.summary["complete"] else " (incomplete)")
            series.append(sampled(name, colour, result, scale * result.timeseries[column], kind))
        return tuple(series)

    peak_mbps = max(max(result.timeseries.sumrate_mbps, default=0) for result in runs.values())
    unit, unit_mbps = rate_unit(peak_mbps)
    charts = [
        Chart("Sumrate", f"Sumrate ({unit})", lines("sumrate_mbps", 1 / unit_mbps)),
        Chart("Satisfied share", "Users (%)", lines("satisfied_share", 100), least_top=100),
        Chart("UAVs serving", "UAVs (count)", lines("uavs_serving")),
    ]
    timelines = [timeline_of(result) for result in runs.values()]
    longest = max(timelines, key=lambda timeline: timeline.end_s)
    # A mark must hold for every run that lasted until then.
    shared = [
        mark
        for mark in longest.marks
        if all(mark in other.marks or mark.time_s >= other.end_s for other in timelines)
    ]
    names = ", ".join(dict.fromkeys(result.scenario.name for result in runs.values()))
    return charts_figure(shortened(names, 60), charts, longest._replace(marks=shared))
