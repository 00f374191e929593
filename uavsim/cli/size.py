"""`uavsim size`."""

import textwrap
from pathlib import Path

from uavsim.cli.terminal import exiting_on_failed_runs, percent, print_json, print_table, resumable
from uavsim.placement.problem import Placer
from uavsim.report.sizing.draw import SIZING_REPORT_FILES, draw_sizing
from uavsim.results.folder import check_folder, default_folder, staged
from uavsim.results.sizing import SIZING_FILES, Service, SizingSummary, checked_sizing, write_sizing
from uavsim.study.runner import Runner
from uavsim.study.sizing.question import Question
from uavsim.study.sizing.size import run_sizing


def size_scenario(
    question: Question,
    placer: Placer | str | None,
    jobs: int | None,
    scheduler: str | None,
    out: Path | None,
    *,
    as_json: bool,
) -> None:
    out = out or default_folder(question.scenario.name, "size")
    check_folder(out, (*SIZING_FILES, *SIZING_REPORT_FILES))
    with exiting_on_failed_runs(), resumable("Sizing") as progress:
        done = run_sizing(question, Runner(jobs, scheduler, out, placer), progress)
    summary = checked_sizing(done.summary, out)
    with staged(out, "size") as stage:
        write_sizing(done, stage)
        draw_sizing(summary, stage)
    if as_json:
        print_json(done.summary)
    else:
        _print_summary(summary)
        print_table(
            [("Scenario", f"{out / 'scenario.toml'}"), ("Report", f"{out / 'report.html'}")]
        )


def _print_summary(summary: SizingSummary) -> None:
    print(textwrap.fill(" ".join([summary.answer, *summary.details]), 80, break_on_hyphens=False))
    if summary.satisfied_share is not None:
        print()
        rows = [_row("As planned", summary), *(_row(one.label, one) for one in summary.stress)]
        print_table([("", "Satisfied", "At least", "Busiest hour"), *rows])
        print(
            f"Up to {summary.peak_uavs} in the air, and {summary.battery_swaps:,.0f} battery swaps."
        )
    print()


def _row(label: str, service: Service) -> tuple[str, ...]:
    shares = service.satisfied_share, service.satisfied_share_low, service.busiest_hour_share
    return (label, *map(percent, shares))
