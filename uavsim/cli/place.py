"""`uavsim place`."""

import logging
from dataclasses import asdict
from pathlib import Path

import numpy as np

from uavsim.api.instant import check_plan, place
from uavsim.cli.terminal import mbps, percent, print_json, print_table, wrapped_rows
from uavsim.errors import InputError
from uavsim.formats.places import read_points
from uavsim.formats.settings import TableOptions
from uavsim.formats.types import Points
from uavsim.placement.registry import GivenPlacer
from uavsim.report import bottleneck
from uavsim.report.maps.plan import PLAN_REPORT_FILES, draw_plan
from uavsim.results.backdrop import backdrop_files
from uavsim.results.folder import default_folder, staged
from uavsim.results.placed import saved_plan
from uavsim.results.plan import PLAN_FILES, SavedPlan, write_plan
from uavsim.scenario.model import Origin, Scenario
from uavsim.world.build import World
from uavsim.world.places.anchors import anchored_world
from uavsim.world.site import map_frame


def place_users(
    path: Path,
    reading: TableOptions,
    scenario: Scenario,
    placer: GivenPlacer,
    out: Path | None,
    *,
    as_json: bool,
) -> None:
    users, world = _read(path, reading, scenario)
    scenario = world.scenario
    out = out or default_folder(scenario.name, "plan")
    names = [*PLAN_FILES, *PLAN_REPORT_FILES, *backdrop_files(scenario)]
    with staged(out, "plan", names) as stage:
        plan = place(users.xy_m, scenario, placer)
        saved = saved_plan(plan, users.xy_m, users.ids, world)
        checks = check_plan(users.xy_m, plan.cells, scenario)
        saved.summary["constraints"] = [asdict(row) for row in checks]
        write_plan(saved, stage)
        draw_plan(saved, stage)
    if as_json:
        print_json(saved.summary)
    else:
        print_table([*_summary_rows(saved), ("Map", str(out / "map.png"))])
        print()
        print_table(_constraint_rows(saved))


def _read(path: Path, reading: TableOptions, scenario: Scenario) -> tuple[Points, World]:
    frame = map_frame(scenario)
    users = read_points(path, reading, frame)
    if frame.origin is not None:
        _refuse_degrees_as_metres(scenario, *frame.origin)
        origin = scenario.origin or Origin(lat=frame.origin[0], lon=frame.origin[1])
        scenario = scenario.model_copy(update={"origin": origin})
    world = anchored_world(scenario, users.xy_m)
    for note in (*(f"{path.name}: {note}" for note in users.notes), *world.notes):
        logging.getLogger("uavsim").info(note)
    return users, world


def _refuse_degrees_as_metres(scenario: Scenario, lat: float, lon: float) -> None:
    for index, station in enumerate(scenario.ground_stations):
        given = [station.x_m or np.nan, station.y_m or np.nan]
        if np.allclose(sorted(given), sorted([lat, lon]), rtol=0, atol=0.5):
            raise InputError(
                f"the ground station at {given[0]:g},{given[1]:g} looks like degrees, but X,Y is "
                f"in metres; use --set ground_stations.{index}.lat=... and .lon=... instead"
            )


def _summary_rows(plan: SavedPlan) -> list[tuple[str, str]]:
    summary, target = plan.summary, percent(plan.scenario.controller.target_share)
    down_mbps, up_mbps = plan.demand_mbps()
    rows = [
        ("Users", f"{summary['users']:,}"),
        ("UAVs", f"{len(summary['cells'])}, placed by {summary['placer']}"),
        ("Satisfied", percent(summary["satisfied_share"])),
        ("Target", f"{target}, {'met' if summary['target_met'] else 'missed'}"),
        ("Sumrate" if down_mbps is None else "Downlink", mbps(summary["sumrate_mbps"], down_mbps)),
    ]
    if up_mbps is not None:
        rows.append(("Uplink", mbps(summary["up_sumrate_mbps"], up_mbps)))
    if summary["turned_away"] or summary["second_choice"]:
        moved = f"{summary['second_choice']:,} on a second choice"
        rows.append(("Admission", f"{summary['turned_away']:,} turned away, and {moved}"))
    if found := bottleneck.of_plan(plan):
        rows += wrapped_rows("Bottleneck", str(found))
    return rows


def _constraint_rows(plan: SavedPlan) -> list[tuple[str, str, str]]:
    rows = [("Constraint of P1", "Result", "Worst case")]
    for row in plan.summary["constraints"]:
        name = row["name"] if row["source"] == "P1" else f"{row['name']} (not in P1)"
        result = "holds" if row["holds"] else f"broken by {row['violations']:,}"
        rows.append((name, result, row["detail"]))
    return rows
