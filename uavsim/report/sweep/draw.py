"""A sweep's report: the page, and each of its figures as a PNG and a PDF."""

from collections.abc import Iterator
from pathlib import Path

from matplotlib.figure import Figure

from uavsim.report.drawing.page import write_page
from uavsim.report.sweep import means
from uavsim.report.sweep.answer import outcome, table_of
from uavsim.report.sweep.curves import age_figure, time_figure
from uavsim.report.sweep.frame import save
from uavsim.report.sweep.layout import layout_of
from uavsim.results.sweep import SavedSweep


def draw_sweep(sweep: SavedSweep, folder: Path) -> None:
    """Write report.html, and those of the figures that have something to show."""
    images = {name: save(figure, folder / name) for name, figure in sweep_figures(sweep)}
    write_page(
        folder / "report.html",
        "sweep",
        title=sweep.scenario.name,
        summary=sweep.summary,
        settings=len(sweep.settings),
        advice=sweep.summary["recommendations"] if sweep.settings.best.any() else [],
        outcome=outcome(sweep),
        images=images,
        table=table_of(sweep),
    )


def sweep_figures(sweep: SavedSweep) -> Iterator[tuple[str, Figure]]:
    """Each with the stem of its files."""
    if not sweep.settings.best.any():  # every run failed, or nobody was there
        return
    layout = layout_of(sweep)
    yield "satisfied", means.means_figure(sweep, layout, [means.SATISFIED])
    if len(sweep.settings) > 1:
        yield "difference", means.means_figure(sweep, layout, [means.DIFFERENCE])
    yield "sumrate", means.means_figure(sweep, layout, [means.SUMRATE, means.UAVS])
    yield "distance", means.means_figure(sweep, layout, [means.DISTANCE])
    yield "energy", means.means_figure(sweep, layout, [means.ENERGY])
    yield "handovers", means.means_figure(sweep, layout, [means.HANDOVERS])
    yield "tradeoff", means.tradeoff_figure(sweep, layout)
    if not sweep.ages.empty:
        yield "age", age_figure(sweep, layout)
    yield "time_satisfied", time_figure(sweep, layout, means.SATISFIED)
    yield "time_sumrate", time_figure(sweep, layout, means.SUMRATE._replace(column="sumrate_mbps"))
    yield "time_uavs", time_figure(sweep, layout, means.UAVS._replace(column="uavs_serving"))
