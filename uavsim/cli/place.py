"""`uavsim place`."""

import logging
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from uavsim.api.instant import check_plan, place
from uavsim.cli.terminal import mbps, percent, print_json, print_table
from uavsim.errors import InputError
from uavsim.formats.places import read_points
from uavsim.formats.settings import TableOptions
from uavsim.formats.types import Points
from uavsim.placement.problem import Plan
from uavsim.radio.cells import ALL_FIELDS
from uavsim.radio.masts import sector_records, station_names
from uavsim.report.maps.plan import PLAN_REPORT_FILES, draw_plan
from uavsim.results.folder import FORMAT_VERSION, default_folder, staged
from uavsim.results.plan import PLAN_FILES, SavedPlan, write_plan
from uavsim.results.site import site_files
from uavsim.scenario.model import Origin, Scenario
from uavsim.scenario.world import World, build_world, map_frame


def place_users(
    path: Path, reading: TableOptions, scenario: Scenario, out: Path | None, *, as_json: bool
) -> None:
    users, world = _read(path, reading, scenario)
    scenario = world.scenario
    out = out or default_folder(scenario.name, "plan")
    with staged(out, "plan", [*PLAN_FILES, *PLAN_REPORT_FILES, *site_files(scenario)]) as stage:
        saved = _saved(users, place(users.xy_m, scenario), scenario)
        saved = replace(saved, site=world.site, zones=world.zones)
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
    world = build_world(scenario, users.xy_m)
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


def _saved(users: Points, plan: Plan, scenario: Scenario) -> SavedPlan:
    links, grounds = plan.links, scenario.ground_stations
    names = np.array(
        station_names(sector_records(grounds, scenario.radio), len(plan.cells)), dtype=object
    )
    cells = pd.DataFrame({name: getattr(plan.cells, name) for name in ALL_FIELDS})
    summary: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "placer": scenario.controller.placer,
        "cells": cells.to_dict("records"),
        "ground_stations": [{"x_m": station.x_m, "y_m": station.y_m} for station in grounds],
        "users": len(users.xy_m),
        "satisfied_share": plan.satisfied_share,
        "sumrate_mbps": plan.sumrate_mbps,
        "up_sumrate_mbps": links.up_sumrate_mbps,
        "target_met": plan.target_met,
        "constraints": [asdict(row) for row in check_plan(users.xy_m, plan.cells, scenario)],
    }
    association = {
        "user": list(users.ids),
        "x_m": users.xy_m[:, 0],
        "y_m": users.xy_m[:, 1],
        "serving": names[links.serving],
        "sinr_db": links.sinr_db,
        "rate_mbps": links.rate_mbps,
        "satisfied": links.satisfied,
        "up_rate_mbps": links.up_rate_mbps,
        "cause": links.cause,
    }
    return SavedPlan(scenario, summary, pd.DataFrame(association))


def _summary_rows(plan: SavedPlan) -> list[tuple[str, str]]:
    summary, target = plan.summary, percent(plan.scenario.controller.target_share)
    return [
        ("Users", f"{summary['users']:,}"),
        ("UAVs", f"{len(summary['cells'])}, placed by {summary['placer']}"),
        ("Satisfied", percent(summary["satisfied_share"])),
        ("Target", f"{target}, {'met' if summary['target_met'] else 'missed'}"),
        ("Sumrate", mbps(summary["sumrate_mbps"])),
    ]


def _constraint_rows(plan: SavedPlan) -> list[tuple[str, str, str]]:
    rows = [("Constraint of P1", "Result", "Worst case")]
    for row in plan.summary["constraints"]:
        name = row["name"] if row["source"] == "P1" else f"{row['name']} (not in P1)"
        result = "holds" if row["holds"] else f"broken by {row['violations']:,}"
        rows.append((name, result, row["detail"]))
    return rows
