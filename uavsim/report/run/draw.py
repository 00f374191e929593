"""A run's report: the page, and the same figures as PNG files."""

from pathlib import Path

from uavsim.report.drawing.figures import rendered, tiled
from uavsim.report.drawing.page import write_page
from uavsim.report.maps.coverage import coverage_images
from uavsim.report.run.answer import (
    answer,
    explanations,
    figure_title,
    headlines,
    incomplete_warning,
)
from uavsim.report.run.catalogue import HEADINGS, charts_of
from uavsim.report.run.charts.data import charts_data
from uavsim.report.run.charts.figure import charts_figure
from uavsim.report.run.events import event_sentences
from uavsim.report.run.replay import replay_of
from uavsim.report.run.snapshots import snapshot_legend, snapshot_sheet, snapshots
from uavsim.report.run.timeline import timeline_of
from uavsim.results.run import Result


def draw_run(result: Result, folder: Path) -> None:
    """Write report.html, and those of the PNG files that have something to show."""
    title, timeline, groups = figure_title(result), timeline_of(result), charts_of(result)
    for name, charts in groups.items():
        if charts:
            rendered(charts_figure(title, charts, timeline)).save(folder / f"{name}.png")
    if maps := snapshots(result, timeline):
        snapshot_sheet(title, maps).save(folder / "maps.png")
    if coverage := coverage_images(result) if result.timeseries.users.any() else []:
        tiled([coverage]).save(folder / "coverage.png")
    replay = replay_of(result, timeline)
    write_page(
        folder / "report.html",
        "run",
        title=result.scenario.name,
        warning=incomplete_warning(result),
        answer=answer(result),
        events=event_sentences(result),
        headlines=headlines(result),
        scenario=result.scenario,
        notes=[note for note in result.summary["notes"] if note not in explanations(result)],
        still=folder / "timeseries.png",
        groups=groups,
        headings=HEADINGS,
        replay=replay,
        data={"replay": replay.data, **charts_data(groups, timeline, replay.times_s)},
        maps=maps,
        coverage=coverage,
        map_legend=snapshot_legend(maps) if maps else None,
    )
