"""The files that reports may write, so that a folder can be checked before the work starts."""

RUN_REPORT_FILES: tuple[str, ...] = (
    "report.html",
    "timeseries.png",
    "maps.png",
    "fleet.png",
    "course.png",
)
PLAN_REPORT_FILES: tuple[str, ...] = ("map.png", "view3d.png")
GIF_FILE = "replay.gif"
