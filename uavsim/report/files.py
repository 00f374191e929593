"""The files that reports may write, so that a folder can be checked before the work starts."""

RUN_REPORT_FILES: tuple[str, ...] = (
    "report.html",
    "timeseries.png",
    "maps.png",
    "fleet.png",
    "course.png",
)
PLAN_REPORT_FILES: tuple[str, ...] = ("map.png", "view3d.png")
_SWEEP_FIGURES = (
    "satisfied",
    "difference",
    "sumrate",
    "distance",
    "energy",
    "handovers",
    "tradeoff",
    "age",
    "time_satisfied",
    "time_sumrate",
    "time_uavs",
)
SWEEP_REPORT_FILES: tuple[str, ...] = (
    "report.html",
    *(f"{name}.{suffix}" for name in _SWEEP_FIGURES for suffix in ("png", "pdf")),
)
GIF_FILE = "replay.gif"
