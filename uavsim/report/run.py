"""A run's report: the page, and the same figures as PNG files."""

from pathlib import Path

from uavsim.report.answer import answer, figure_title, headlines, incomplete_warning
from uavsim.report.chart_data import charts_data
from uavsim.report.chart_figure import charts_figure
from uavsim.report.figures import rendered
from uavsim.report.fleet_charts import fleet_charts
from uavsim.report.page import write_page
from uavsim.report.replay import SYMBOL_COLOURS, replay_of
from uavsim.report.service_charts import course_charts, service_charts
from uavsim.report.snapshots import snapshot_legend, snapshot_sheet, snapshots
from uavsim.report.timeline import timeline_of
from uavsim.results.run import Result


def draw_run(result: Result, folder: Path) -> None:
    """Write report.html, and those of the PNG files that have something to show."""
    timeline = timeline_of(result)
    title = figure_title(result)
    groups = {
        "timeseries": service_charts(result, timeline),
        "course": course_charts(result),
        "fleet": fleet_charts(result, timeline),
    }
    stills = {
        name: rendered(charts_figure(title, charts, timeline))
        for name, charts in groups.items()
        if charts
    }
    for name, image in stills.items():
        image.save(folder / f"{name}.png")
    if maps := snapshots(result, timeline):
        snapshot_sheet(title, maps).save(folder / "maps.png")
    replay = replay_of(result, timeline)
    write_page(
        folder / "report.html",
        "run.html",
        title=result.scenario.name,
        warning=incomplete_warning(result),
        answer=answer(result),
        headlines=headlines(result),
        scenario=result.scenario,
        notes=result.summary["notes"],
        still=stills["timeseries"],
        groups=groups,
        symbols=SYMBOL_COLOURS,
        replay=replay,
        data={"replay": replay.data, **charts_data(groups, timeline, replay.times_s)},
        maps=maps,
        map_legend=snapshot_legend(maps) if maps else None,
    )
