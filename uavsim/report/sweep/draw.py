"""A sweep's report: the page, and each of its figures as a PNG and a PDF."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from uavsim.report.drawing.page import write_page
from uavsim.report.sweep import means
from uavsim.report.sweep.answer import has_figure, outcome, table_of
from uavsim.report.sweep.curves import age_figure, time_figure
from uavsim.report.sweep.frame import save
from uavsim.report.sweep.labels import baseline_words
from uavsim.report.sweep.layout import Layout, layout_of
from uavsim.report.sweep.means import means_figure
from uavsim.results.sweep import SavedSweep


def _admission_figure(sweep: SavedSweep, layout: Layout) -> Figure | None:
    shown = [measure for measure in means.ADMISSION if has_figure(sweep, measure.column)]
    return means_figure(shown, sweep, layout) if shown else None


# By the stem of its files. None if it has nothing to show. Its caption is in assets/sweep.html.
FIGURES: dict[str, Callable[[SavedSweep, Layout], Figure | None]] = {
    "satisfied": partial(means_figure, [means.SATISFIED]),
    "difference": partial(means_figure, [means.DIFFERENCE]),
    "admission": _admission_figure,
    "sumrate": partial(means_figure, [means.SUMRATE, means.UAVS]),
    "distance": partial(means_figure, [means.DISTANCE]),
    "energy": partial(means_figure, [means.ENERGY]),
    "handovers": partial(means_figure, [means.HANDOVERS]),
    "tradeoff": means.tradeoff_figure,
    "age": age_figure,
    "time_satisfied": partial(time_figure, means.SATISFIED),
    "time_sumrate": partial(time_figure, means.SUMRATE),
    "time_uavs": partial(time_figure, means.UAVS),
}
SWEEP_REPORT_FILES = ("report.html", *(name + end for name in FIGURES for end in (".png", ".pdf")))


def draw_sweep(sweep: SavedSweep, folder: Path) -> None:
    """Write report.html, and those of the figures that have something to show."""
    images, advice = {}, []
    if sweep.settings.best.any():  # or else every run failed, or nobody was there
        layout, advice = layout_of(sweep), sweep.summary["recommendations"]
        for name, draw in FIGURES.items():
            if figure := draw(sweep, layout):
                images[name] = save(figure, folder / name)
    write_page(
        folder / "report.html",
        "sweep",
        title=sweep.scenario.name,
        summary=sweep.summary,
        settings=len(sweep.settings),
        advice=advice,
        against=baseline_words(sweep) or "the best setting",
        outcome=outcome(sweep),
        flows=has_figure(sweep, "mean_demand_mbps"),
        images=images,
        table=table_of(sweep),
    )
