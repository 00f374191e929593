"""The report's figures as Matplotlib objects, for notebooks. Nothing touches the disk."""

import io
from collections.abc import Mapping
from dataclasses import replace
from itertools import cycle, product

from matplotlib.figure import Figure

from uavsim.errors import InputError
from uavsim.placement.problem import Plan
from uavsim.report.drawing import style
from uavsim.report.drawing.words import shortened
from uavsim.report.maps.coverage import coverage_figure, coverage_of
from uavsim.report.maps.plan import flat_view, plan_figure
from uavsim.report.run.answer import figure_title
from uavsim.report.run.catalogue import GROUPS
from uavsim.report.run.charts.chart import Chart, Kind, Series, sampled, traffic_chart
from uavsim.report.run.charts.figure import charts_figure
from uavsim.report.run.timeline import timeline_of
from uavsim.results.placed import PlacedPlan
from uavsim.results.run import Result

_COLOURS = (style.BLUE, style.ORANGE, style.GREEN, style.PURPLE, style.GREY, *style.CATEGORIES[4:])
_KINDS: tuple[Kind, ...] = ("line", "dashed")


def plot(subject: Result | Plan | Mapping[str, Result], kind: str | None = None) -> Figure:
    """A run's charts against time, a plan's map, or several runs on one set of charts, by label.

    The `kind` "coverage" maps the SINR and the best station, for a plan or at a run's peak.
    """
    if kind not in (None, "coverage"):
        raise InputError(f'the kind of plot is "coverage", or is left out, not {kind!r:.60}')
    figure = _coverage_of(subject) if kind else _figure_of(subject)

    def as_png() -> bytes:
        figure.savefig(buffer := io.BytesIO(), format="png")
        return buffer.getvalue()

    # Jupyter draws a figure by itself only once pyplot is in use, and this one was made without.
    vars(figure)["_repr_png_"] = as_png
    return figure


def _coverage_of(subject: object) -> Figure:
    if not isinstance(subject, Result | PlacedPlan):
        raise InputError(
            f"coverage is of a Result or of a Plan from uavsim.place, not {subject!r:.60}"
        )
    return coverage_figure(
        coverage_of(subject if isinstance(subject, Result) else subject._saved())
    )


def _figure_of(subject: object) -> Figure:
    if isinstance(subject, Result):
        charts = [chart for make in GROUPS["timeseries"] if (chart := make(subject))]
        return charts_figure(figure_title(subject), charts, timeline_of(subject))
    if isinstance(subject, PlacedPlan):
        return plan_figure(subject._saved(), flat_view)
    if isinstance(subject, Mapping) and subject:
        for label, result in subject.items():
            if not isinstance(result, Result):
                raise InputError(f"plot overlays runs, but {label!r} is a {type(result).__name__}")
        return _overlay({str(label): result for label, result in subject.items()})
    raise InputError(
        "plot takes a Result, a Plan from uavsim.place, or a dict of one or more Results, "
        f"not {subject!r:.60}"
    )


def _overlay(runs: Mapping[str, Result]) -> Figure:
    """Several runs on one set of charts."""

    def lines(column: str, scale: float = 1) -> tuple[Series, ...]:
        series, looks = [], cycle(product(_KINDS, _COLOURS))
        for (label, result), (kind, colour) in zip(runs.items(), looks, strict=False):
            name = shortened(label, 24) + ("" if result.summary["complete"] else " (incomplete)")
            series.append(sampled(name, colour, result, scale * result.timeseries[column], kind))
        return tuple(series)

    charts = [
        replace(traffic_chart("Sumrate", "Sumrate", lines("sumrate_mbps")), least_top=1),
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
