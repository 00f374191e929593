"""Several runs on one set of charts."""

from collections.abc import Mapping
from itertools import product

from matplotlib.figure import Figure

from uavsim.report.drawing import style
from uavsim.report.drawing.words import shortened
from uavsim.report.run.charts.chart import Chart, Series, rate_unit
from uavsim.report.run.charts.figure import charts_figure
from uavsim.report.run.timeline import timeline_of
from uavsim.results.run import Result

_COLOURS = (style.BLUE, style.ORANGE, style.GREEN, style.PURPLE, style.GREY, *style.CATEGORIES[4:])


def overlay_figure(runs: Mapping[str, Result]) -> Figure:
    def lines(column: str, scale: float = 1) -> tuple[Series, ...]:
        looks = list(product(("line", "dashed"), _COLOURS))
        series = []
        for index, (label, result) in enumerate(runs.items()):
            (kind, colour), samples = looks[index % len(looks)], result.timeseries
            name = shortened(label, 24) + " (incomplete)" * (not result.summary["complete"])
            values = scale * samples[column].to_numpy(float)
            series.append(Series(name, colour, samples.time_s.to_numpy(), values, kind))  # type: ignore[arg-type]
        return tuple(series)

    unit, unit_mbps = rate_unit(
        max(max(r.timeseries.sumrate_mbps, default=0) for r in runs.values())
    )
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
