"""Draw a saved result again, from its folder alone."""

import os
from pathlib import Path

from uavsim.errors import InputError
from uavsim.report.files import GIF_FILE, PLAN_REPORT_FILES
from uavsim.report.gif import write_gif
from uavsim.report.plan import draw_plan
from uavsim.report.run import draw_run
from uavsim.results.folder import kind_of, read_summary, staged
from uavsim.results.plan import load_plan
from uavsim.results.run import load_result


def write_report(folder: str | os.PathLike[str], *, gif: bool = False) -> Path:
    """Add a run's page and figures, or a placement's maps, to its folder.

    Gives the path of the page or the map. `gif` also writes a run's replay.gif.
    """
    folder = Path(folder)
    summary = read_summary(folder)
    kind = kind_of(folder) or ("plan" if "cells" in summary else "run")
    if kind == "plan":
        return _redraw_plan(folder, gif)
    result, page = load_result(folder), folder / "report.html"
    with staged(folder, "run", [page.name], add=True) as stage:
        if gif:
            write_gif(result, stage / GIF_FILE)
        draw_run(result, stage)
    return page


def _redraw_plan(folder: Path, gif: bool) -> Path:
    if gif:
        raise InputError(f"--gif replays a run, but {folder} holds a single placement")
    plan = load_plan(folder)
    with staged(folder, "plan", PLAN_REPORT_FILES, add=True) as stage:
        draw_plan(plan, stage)
    return folder / "map.png"
