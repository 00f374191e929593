"""`uavsim size`."""

import textwrap
from pathlib import Path

from uavsim.cli.terminal import percent, print_json, print_table, resumable
from uavsim.placement.registry import GivenPlacer
from uavsim.report.drawing.words import price
from uavsim.report.sizing.draw import SIZING_REPORT_FILES, draw_sizing
from uavsim.results.folder import check_folder, default_folder, staged
from uavsim.results.sizing import (
    Service,
    SizingSummary,
    checked_sizing,
    sizing_files,
    write_sizing,
)
from uavsim.study.runner import Runner
from uavsim.study.sizing.question import Question
from uavsim.study.sizing.size import run_sizing

_HEADINGS = ("Satisfied", "At least", "Busiest hour")


def size_scenario(
    questions: list[Question],
    placer: GivenPlacer,
    jobs: int | None,
    scheduler: str | None,
    out: Path | None,
    *,
    as_json: bool,
) -> None:
    scenario, kinds = questions[0].scenario, [question.kind for question in questions]
    out = out or default_folder(scenario.name, "size")
    check_folder(out, (*sizing_files(scenario, kinds), *SIZING_REPORT_FILES))
    with resumable("Sizing") as progress:
        done = run_sizing(questions, Runner(jobs, scheduler, out, placer), progress)
    summary = checked_sizing(done.summary, out)
    with staged(out, "size") as stage:
        write_sizing(done, stage)
        draw_sizing(summary, done.venue, stage)
    if as_json:
        print_json(done.summary)
    else:
        _print_summary(summary)
        own = [one.scenario for one in summary.options]
        rows = [("Scenario", str(out / file)) for file in (own if own[1:] else ["scenario.toml"])]
        print_table([*rows, ("Report", str(out / "report.html"))])


def _print_summary(summary: SizingSummary) -> None:
    if len(summary.options) > 1:
        _print_text(summary.verdict)
        rows = [
            (*_row(one.units, one), price(one.cost), one.outcome(summary.target_share))
            for one in summary.options
        ]
        print_table([("", *_HEADINGS, "Cost", ""), *rows])
        print()
    for option in summary.options:
        cost = [f"It costs {price(option.cost)}."] if option.cost else []
        _print_text(option.answer, *cost, *option.details)
        if option.satisfied_share is None:
            continue
        rows = [(*_row(one.label, one), one.change) for one in option.stress]
        print_table([("", *_HEADINGS, ""), (*_row("As planned", option), ""), *rows])
        if option.kind == "free":
            swaps = f"{option.battery_swaps:,.0f} battery swaps"
            print(f"Up to {option.peak_uavs} in the air, and {swaps}.")
        print()


def _print_text(*sentences: str) -> None:
    print(textwrap.fill(" ".join(sentences), 80, break_on_hyphens=False), end="\n\n")


def _row(label: str, service: Service) -> tuple[str, ...]:
    shares = service.satisfied_share, service.satisfied_share_low, service.busiest_hour_share
    return (label, *map(percent, shares))
