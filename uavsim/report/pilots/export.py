"""Write a result's files for the field."""

import logging
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from uavsim.errors import InputError
from uavsim.geometry.projection import MapFrame
from uavsim.report.drawing.words import clock
from uavsim.report.pilots.deployment import WARNING, Deployment, of_option, of_plan, of_run
from uavsim.report.pilots.kml import event_kml
from uavsim.report.pilots.mission import mission_of
from uavsim.report.pilots.sheet import sheet_of
from uavsim.results.folder import check_folder, kind_held, read_summary, staged, write_json
from uavsim.results.plan import load_plan
from uavsim.results.run import load_result
from uavsim.results.sizing import checked_sizing, read_venue
from uavsim.results.tables import write_table
from uavsim.scenario.files import validated
from uavsim.scenario.model import Origin

_SAME_ORIGIN_DEG = 1e-6
_ABOUT_MISSIONS = f"{WARNING}\nuav-N-K.plan is the Kth flight of UAV N, for QGroundControl.\n"


def export(folder: str | os.PathLike[str], *, origin: Sequence[float] | None = None) -> Path:
    """Write the sheet, the KML and the missions of a run, a placement or a sizing.

    Gives their folder, which is `export` inside the result's. `origin` is the (lat, lon) of
    x = 0, y = 0, for a scenario that has none. The flights are simulated: check them first.
    """
    deployments, out = _deployments(Path(folder)), Path(folder) / "export"
    first = deployments[0]  # only a sizing has more, and it has no flights
    scenario, flights = first.scenario, first.flights
    frame = _frame(scenario.origin, origin)
    missions = {f"{name}.plan": mission_of(flights[name], first, frame) for name in flights}
    check_folder(out / "missions", missions)
    with staged(out, "export") as stage:
        sheet = pd.concat([sheet_of(one, frame) for one in deployments])
        write_table(sheet, stage / "deployment.csv", ["note"])
        (stage / "event.kml").write_text(event_kml(scenario.name, deployments, frame), "utf-8")
    if missions or (out / "missions").exists():  # so that none of an earlier export is left
        with staged(out / "missions", "export") as stage:
            (stage / "README.txt").write_text(_timetable(flights), "utf-8")
            for name, mission in missions.items():
                write_json(stage / name, mission)
    for note in _notes(deployments, sheet):
        logging.getLogger("uavsim").info(note)
    return out


def _timetable(flights: dict[str, pd.DataFrame]) -> str:
    rows = sorted((one.time_s.iloc[0], one.time_s.iloc[-1], name) for name, one in flights.items())
    lines = (
        f"{clock(round(start_s))} to {clock(round(end_s))}  {name}.plan\n"
        for start_s, end_s, name in rows
    )
    return f"{_ABOUT_MISSIONS}\nTimes in the air, from the start of the event:\n{''.join(lines)}"


def _notes(deployments: list[Deployment], sheet: pd.DataFrame) -> Iterator[str]:
    if sheet.empty:
        yield "the sheet is empty, as no UAV hovered and there is no anchor or truck"
    bare = [zone for zone in deployments[0].zones if not zone.has_margin]
    if bare and any(len(one.hovers) for one in deployments):
        yield (
            f"{len(bare):,} of the zones have no margin, so UAVs may pass within centimetres of "
            "them; set margin_m to allow for errors in position, and run again"
        )


def _deployments(folder: Path) -> list[Deployment]:
    summary = read_summary(folder, strict=True)
    match kind_held(folder, summary):
        case "run":
            return [of_run(load_result(folder))]
        case "plan":
            return [of_plan(load_plan(folder))]
        case "size" if venue := read_venue(folder):
            sizing = checked_sizing(summary, folder)
            return [of_option(option, venue, sizing.target_share) for option in sizing.each_kind]
    raise InputError(
        f"{folder} holds a sweep, or a sizing of an earlier release, and so has no places to "
        f"export; run {folder / 'scenario.toml'}, and export that"
    )


def _frame(own: Origin | None, given: Sequence[float] | None) -> MapFrame:
    if given is None:
        if own is None:
            raise InputError(
                "the scenario is in metres, with no origin in degrees; give the place of x = 0, "
                "y = 0 with --origin LAT,LON, or in Python with origin=(lat, lon)"
            )
        return MapFrame((own.lat, own.lon))
    if isinstance(given, str) or not hasattr(given, "__len__") or len(given) != 2:
        raise InputError(f"the origin should be (lat, lon), not {given!r}")
    asked = validated(Origin, {"lat": given[0], "lon": given[1]})
    if own and max(abs(own.lat - asked.lat), abs(own.lon - asked.lon)) > _SAME_ORIGIN_DEG:
        raise InputError(
            f"the scenario already has the origin {own.lat},{own.lon}, and another would move "
            "the flights off their map; leave the origin out"
        )
    return MapFrame((asked.lat, asked.lon))
