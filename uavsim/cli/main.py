"""The commands and their arguments. Each imports what it needs late, so `--help` is quick."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from uavsim.cli.terminal import notes_on_stderr, results_on_stdout
from uavsim.errors import InputError, SweepError, UavsimError
from uavsim.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

_Scenario = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO",
        help="A preset (concert, festival, marathon, paper), a TOML file, or a file of tracks.",
    ),
]
_Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a setting, by its dotted key."),
]
_Seed = Annotated[int | None, typer.Option(metavar="N", help="Replace the scenario's seed.")]
_Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Where to write. [default: outputs/NAME]")
]
_Placer = Annotated[
    str | None,
    typer.Option(
        metavar="NAME|FILE.py:FUNCTION", help="A built-in placer, or your own in a Python file."
    ),
]
_Jobs = Annotated[
    int | None, typer.Option(metavar="N", help="Local processes. [default: one a core]")
]
_Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Send the runs to this Dask scheduler.")
]
_Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")]


def _show_version(asked: bool) -> None:
    if asked:
        print(f"uavsim {__version__}")
        raise typer.Exit


@app.callback()
def _uavsim(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Simulate drone base stations serving moving flash crowds."""


@app.command()
def run(
    scenario: _Scenario,
    placer: _Placer = None,
    settings: _Set = None,
    seed: _Seed = None,
    out: _Out = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Save only the data.")] = False,
    as_json: _Json = False,
) -> None:
    """Simulate a scenario, and write its results and report."""
    from uavsim.cli.arguments import overrides, scenario_and_placer

    loaded, own = scenario_and_placer(scenario, overrides(settings, {"seed": seed}), placer)
    from uavsim.cli.run import run_scenario

    run_scenario(loaded, own, out, report=not no_report, as_json=as_json)


@app.command()
def place(
    users: Annotated[Path, typer.Argument(metavar="USERS", help="A table of users' positions.")],
    placer: _Placer = None,
    uavs: Annotated[
        int | None,
        typer.Option(metavar="K", help="Fly this many, not the fewest that meet the target."),
    ] = None,
    ground_station: Annotated[
        list[str] | None,
        typer.Option(metavar="X,Y", help="In metres. [default: one at the users' median]"),
    ] = None,
    settings: _Set = None,
    seed: _Seed = None,
    out: _Out = None,
    as_json: _Json = False,
) -> None:
    """Place UAVs once over a still crowd."""
    from uavsim.cli.arguments import overrides, placing_settings, scenario_and_placer

    flags = {"seed": seed, "controller.uavs": uavs}
    changes, reading = placing_settings(users, ground_station or [], overrides(settings, flags))
    scenario, own = scenario_and_placer({}, changes, placer)
    from uavsim.cli.place import place_users

    place_users(users, reading, scenario, own, out, as_json=as_json)


@app.command()
def sweep(
    scenario: _Scenario,
    vary: Annotated[
        list[str],
        typer.Option(metavar="KEY=V1,V2,...", help="Values to try. Several give the full grid."),
    ],
    seeds: Annotated[int, typer.Option(metavar="N", help="Crowds to try each setting on.")] = 5,
    placer: _Placer = None,
    baseline: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[KEY=]VALUE", help="The varied value to compare with. [default: the best]"
        ),
    ] = None,
    jobs: _Jobs = None,
    scheduler: _Scheduler = None,
    tolerance_share: Annotated[
        float, typer.Option(metavar="SHARE", help="What the recommended interval may lose.")
    ] = 0.01,
    settings: _Set = None,
    out: _Out = None,
) -> None:
    """Run a grid of settings over several seeds, and compare them."""
    from uavsim.cli.arguments import baseline_values, overrides, variations
    from uavsim.scenario.files import load_with_any_placer

    loaded, varied = load_with_any_placer(scenario, overrides(settings)), variations(vary)
    against = baseline_values(baseline)
    from uavsim.cli.sweep import sweep_scenario

    sweep_scenario(loaded, varied, seeds, placer, against, jobs, scheduler, out, tolerance_share)


@app.command()
def size(
    scenario: _Scenario,
    target: Annotated[
        float, typer.Option(metavar="SHARE", help="The satisfied share to deliver.")
    ] = 0.95,
    seeds: Annotated[int, typer.Option(metavar="N", help="Crowds to try each fleet on.")] = 5,
    kind: Annotated[
        str | None,
        typer.Option(
            metavar="KINDS", help="Any of free,tethered,truck, to compare. [default: fleet.kind]"
        ),
    ] = None,
    placer: _Placer = None,
    max_fleet_size: Annotated[
        int | None,
        typer.Option(metavar="N", help="The most to try. [default: 100, or fleet.size if more]"),
    ] = None,
    jobs: _Jobs = None,
    scheduler: _Scheduler = None,
    settings: _Set = None,
    out: _Out = None,
    as_json: _Json = False,
) -> None:
    """Find how many UAVs or trucks deliver a target, and put them under stress."""
    from uavsim.cli.arguments import overrides, scenario_and_placer

    loaded, own = scenario_and_placer(scenario, overrides(settings), placer)
    from uavsim.cli.size import size_scenario
    from uavsim.study.sizing.question import questions_of

    questions = questions_of(loaded, target, seeds, max_fleet_size, kind)
    size_scenario(questions, own, jobs, scheduler, out, as_json=as_json)


@app.command()
def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Tracks, points, a map or zones.")],
    settings: _Set = None,
    at: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Print who is present then, as CSV.")
    ] = None,
    names: Annotated[bool, typer.Option("--names", help="List a map's named places.")] = False,
    as_json: _Json = False,
) -> None:
    """Say how a file is understood. --set takes the keys of a trace crowd."""
    from uavsim.cli.arguments import overrides
    from uavsim.cli.inspect import inspect_file

    inspect_file(file, overrides(settings), at, names=names, as_json=as_json)


@app.command()
def init(
    preset: Annotated[
        str | None, typer.Argument(metavar="[PRESET]", help="concert, festival, marathon or paper.")
    ] = None,
    site: Annotated[
        Path | None, typer.Option(metavar="MAP", help="Start from your own map instead.")
    ] = None,
    at: Annotated[
        str | None, typer.Option(metavar="NAME|LAT,LON", help="Where on it the audience is.")
    ] = None,
    people: Annotated[int | None, typer.Option(metavar="N", help="How many come.")] = None,
    settings: _Set = None,
) -> None:
    """Print a commented scenario to edit. --set takes the keys of a site."""
    from uavsim.cli.arguments import overrides
    from uavsim.scenario.files import preset_text

    if preset is not None and (site, at, people) == (None, None, None) and not settings:
        print(preset_text(preset), end="")
        return
    if preset is not None or site is None or at is None or people is None:
        raise InputError("init takes a preset alone, or else all of --site, --at and --people")
    from uavsim.cli.init import scenario_at

    print(scenario_at(site, at, people, overrides(settings)), end="")


@app.command()
def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")],
    gif: Annotated[bool, typer.Option("--gif", help="Also draw a run's replay as a GIF.")] = False,
) -> None:
    """Redraw a run, a sweep, a sizing or a placement from its saved files."""
    from uavsim.report.redraw import write_report

    print(write_report(folder, gif=gif))


@app.command()
def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A run, placement or sizing.")],
    origin: Annotated[
        str | None,
        typer.Option(
            metavar="LAT,LON", help="Where x = 0, y = 0 is, if the scenario does not say."
        ),
    ] = None,
) -> None:
    """Write a sheet, a KML file and missions for the pilots, into DIR/export."""
    from uavsim.cli.arguments import number_pair

    lat_lon = None if origin is None else number_pair(origin, "--origin takes LAT,LON in degrees")
    from uavsim.cli.export import export_folder

    export_folder(folder, lat_lon)


def main(arguments: list[str] | None = None) -> None:
    try:
        with notes_on_stderr(), results_on_stdout():
            # On Windows, Typer would turn a pattern of files into several arguments.
            app(arguments, prog_name="uavsim", windows_expand_args=False)
    except UavsimError as error:
        print(f"uavsim: error: {error}", file=sys.stderr)
        sys.exit(1 if isinstance(error, SweepError) else 2)
