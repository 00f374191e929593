"""Draw a saved result again, from its folder alone."""

import os
from dataclasses import replace
from pathlib import Path

from uavsim.errors import InputError
from uavsim.report.maps.plan import PLAN_REPORT_FILES, draw_plan
from uavsim.report.run.draw import draw_run
from uavsim.report.run.gif import write_gif
from uavsim.report.sweep.draw import SWEEP_REPORT_FILES, draw_sweep
from uavsim.results.folder import kind_of, read_summary, staged
from uavsim.results.plan import load_plan
from uavsim.results.run import load_result
from uavsim.results.sweep import load_sweep


def write_report(folder: str | os.PathLike[str], *, gif: bool = False) -> Path:
    """Add the page and figures of a run or a sweep, or a placement's maps, to its folder.

    Gives the path of the page or the map. `gif` also writes a run's replay.gif.
    """
    folder = Path(folder)
    summary = read_summary(folder, strict=True)
    guess = "plan" if "cells" in summary else "sweep" if "keys" in summary else "run"
    kind, page = kind_of(folder) or guess, folder / "report.html"
    if gif and kind != "run":
        holds = "a single placement" if kind == "plan" else "a sweep"
        raise InputError(f"--gif replays a run, but {folder} holds {holds}")
    if kind == "plan":
        plan = replace(load_plan(folder), summary=summary)
        with staged(folder, kind, PLAN_REPORT_FILES, add=True) as stage:
            draw_plan(plan, stage)
        return folder / "map.png"
    if kind == "sweep":
        sweep = replace(load_sweep(folder), summary=summary)
        with staged(folder, kind, SWEEP_REPORT_FILES, add=True) as stage:
            draw_sweep(sweep, stage)
        return page
    result = replace(load_result(folder), summary=summary)
    with staged(folder, "run", [page.name], add=True) as stage:
        if gif:
            write_gif(result, stage / "replay.gif")
        draw_run(result, stage)
    return page
