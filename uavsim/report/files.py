"""The files that reports may write, so that a folder can be checked before the work starts."""

RUN_REPORT_FILES: tuple[str, ...] = ("report.html",)
PLAN_REPORT_FILES: tuple[str, ...] = ("map.png",)
