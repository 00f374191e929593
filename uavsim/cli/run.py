"""`uavsim run`."""

import logging
from pathlib import Path
from typing import Any

import typer

from uavsim.api.simulate import simulate
from uavsim.cli.terminal import (
    INTERRUPTED,
    mbps,
    percent,
    print_json,
    print_table,
    progress_bar,
    wrapped_rows,
)
from uavsim.errors import InputError, Interrupted
from uavsim.placement.registry import GivenPlacer
from uavsim.report import bottleneck
from uavsim.report.drawing.words import admission
from uavsim.report.run.catalogue import RUN_REPORT_FILES
from uavsim.report.safety import safety
from uavsim.results.folder import default_folder, read_summary, staged
from uavsim.results.run import Result, run_files, write_run
from uavsim.scenario.model import Scenario


def run_scenario(
    scenario: Scenario,
    placer: GivenPlacer,
    out: Path | None,
    *,
    report: bool,
    as_json: bool,
) -> None:
    if not scenario.crowds:
        logging.getLogger("uavsim").info("the scenario has no [[crowds]], so nobody is there")
    out = out or default_folder(scenario.name, "run")
    names = [*run_files(scenario), *(RUN_REPORT_FILES if report else ())]
    stopped = False
    with staged(out, "run", names) as stage:
        try:
            with progress_bar("Simulating") as progress:
                result = simulate(scenario, placer, progress=progress, scratch=stage)
        except Interrupted as interrupt:
            result, stopped = interrupt.result, True
        if stopped and _holds_a_whole_result(out):
            out = result.save(out / "interrupted")
        else:
            write_run(result, stage)
            stopped = stopped or (report and not _drew(result, stage))

    if as_json:
        print_json(result.summary)
    else:
        saved = ("Report", out / "report.html") if report and not stopped else ("Results", out)
        print_table([*_summary_rows(result), (saved[0], str(saved[1]))])
    if stopped:
        reached_s = result.summary["duration_s"]
        logging.getLogger("uavsim").info(
            f"stopped at {reached_s:,.0f} s; `uavsim report {out}` draws what was saved"
        )
        raise typer.Exit(INTERRUPTED)


def _drew(result: Result, stage: Path) -> bool:
    """Ctrl-C costs the report, but not the run."""
    try:
        from uavsim.report.run.draw import draw_run

        draw_run(result, stage)
    except KeyboardInterrupt:
        for name in RUN_REPORT_FILES:
            (stage / name).unlink(missing_ok=True)
        return False
    return True


def _holds_a_whole_result(folder: Path) -> bool:
    try:
        return bool(read_summary(folder).get("complete", True))
    except InputError:
        return (folder / "summary.json").exists()


def _summary_rows(result: Result) -> list[tuple[str, str]]:
    summary = result.summary
    share = percent(summary["satisfied_share"])
    placements = f"{summary['placements']:,}"
    if summary["targets_missed"]:
        target = percent(result.scenario.controller.target_share)
        placements += f", of which {summary['targets_missed']:,} missed the target of {target}"
    rows = [
        ("Scenario", f"{summary['name']}, seed {summary['seed']}, {summary['duration_s']:,.0f} s"),
        ("Users", f"{summary['peak_users']:,} at the peak"),
        ("Satisfied", f"{share} ({percent(summary['ground_only_satisfied_share'])} with no UAVs)"),
        *_traffic_rows(summary),
        (
            "UAVs",
            f"{summary['mean_uavs'] or 0:.1f} serving, up to {summary['peak_uavs']} in the air",
        ),
        ("Flown", f"{summary['distance_m'] / 1000:,.1f} km on {summary['energy_wh']:,.0f} Wh"),
        ("Placements", placements),
    ]
    if summary["cells_dropped"]:
        rows.append(("Not flown", f"{summary['cells_dropped']:,} cells that no UAV could take"))
    if line := safety(result):
        rows += wrapped_rows("Safety", line)
    if refusals := admission(summary):
        rows += wrapped_rows("Admission", refusals)
    if found := bottleneck.of_run(result):
        rows += wrapped_rows("Bottleneck", str(found))
    for cause in summary["shortfall"]:
        rows += wrapped_rows("Shortfall", cause["text"])
    return rows


def _traffic_rows(summary: dict[str, Any]) -> list[tuple[str, str]]:
    demand_mbps, up_mbps = summary["mean_demand_mbps"], summary["mean_up_demand_mbps"]
    down = mbps(summary["mean_sumrate_mbps"], demand_mbps)
    alone = mbps(summary["ground_only_mean_sumrate_mbps"])
    rows = [("Sumrate" if demand_mbps is None else "Downlink", f"{down} ({alone} with no UAVs)")]
    if up_mbps is not None:
        rows.append(("Uplink", mbps(summary["mean_up_sumrate_mbps"], up_mbps)))
    return rows
