"""A sizing's report: the page, and its figure as a PNG and a PDF."""

from pathlib import Path

from uavsim.report.drawing.page import write_page
from uavsim.report.drawing.words import percent
from uavsim.report.sizing.service import service_figure
from uavsim.report.sweep.frame import save
from uavsim.results.sizing import SizingSummary

SIZING_REPORT_FILES = ("report.html", "service.png", "service.pdf")


def draw_sizing(summary: SizingSummary, folder: Path) -> None:
    anyone = summary.satisfied_share is not None
    write_page(
        folder / "report.html",
        "sizing",
        title=summary.name,
        summary=summary,
        image=save(service_figure(summary), folder / "service") if anyone else None,
        percent=percent,
    )
