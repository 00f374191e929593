"""Draw a saved result again, from its folder alone."""

import os
from dataclasses import replace
from pathlib import Path

from uavsim.errors import InputError
from uavsim.report.maps.plan import PLAN_REPORT_FILES, draw_plan
from uavsim.report.run.draw import draw_run
from uavsim.report.run.gif import write_gif
from uavsim.report.sizing.draw import SIZING_REPORT_FILES, draw_sizing
from uavsim.report.sweep.draw import SWEEP_REPORT_FILES, draw_sweep
from uavsim.results.folder import kind_held, read_summary, staged
from uavsim.results.plan import load_plan
from uavsim.results.run import load_result
from uavsim.results.sizing import checked_sizing, read_venue
from uavsim.results.sweep import load_sweep

_HOLDS = {"plan": "a single placement", "sweep": "a sweep", "size": "a fleet's sizing"}


def write_report(folder: str | os.PathLike[str], *, gif: bool = False) -> Path:
    """Add the page and figures of a run, sweep or sizing, or a placement's maps, to its folder.

    Gives the path of the page or the map. `gif` also writes a run's replay.gif.
    """
    folder = Path(folder)
    summary = read_summary(folder, strict=True)
    kind, page = kind_held(folder, summary), folder / "report.html"
    if gif and kind != "run":
        raise InputError(f"--gif replays a run, but {folder} holds {_HOLDS.get(kind, kind)}")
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
    if kind == "size":
        with staged(folder, kind, SIZING_REPORT_FILES, add=True) as stage:
            draw_sizing(checked_sizing(summary, folder), read_venue(folder), stage)
        return page
    result = replace(load_result(folder), summary=summary)
    with staged(folder, "run", [page.name], add=True) as stage:
        if gif:
            write_gif(result, stage / "replay.gif")
        draw_run(result, stage)
    return page
