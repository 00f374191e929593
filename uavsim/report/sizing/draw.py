"""A sizing's report: the page, its chart as a PNG and a PDF, and its maps as one PNG."""

from pathlib import Path

from uavsim.report.drawing.figures import rendered, tiled
from uavsim.report.drawing.page import write_page
from uavsim.report.drawing.words import percent, price
from uavsim.report.sizing.places import places_figures
from uavsim.report.sizing.service import service_figure
from uavsim.report.sweep.frame import save
from uavsim.results.sizing import SizingSummary, Venue

SIZING_REPORT_FILES = ("report.html", "service.png", "service.pdf", "map.png")


def draw_sizing(summary: SizingSummary, venue: Venue | None, folder: Path) -> None:
    anyone, maps = summary.satisfied_share is not None, []
    if venue and (placed := [option for option in summary.options if option.best_count]):
        maps = list(map(rendered, places_figures(placed, venue)))
        tiled([maps]).save(folder / "map.png")
    write_page(
        folder / "report.html",
        "sizing",
        title=summary.name,
        summary=summary,
        image=save(service_figure(summary), folder / "service") if anyone else None,
        maps=maps,
        percent=percent,
        price=price,
    )
