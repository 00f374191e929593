"""The manual against the product."""

import re
import runpy
import shlex
import sys
import tomllib
from pathlib import Path

import pytest

import uavsim
from uavsim.cli.main import main
from uavsim.crowd import settings as crowds
from uavsim.fleet.settings import FleetSettings, PropulsionSettings
from uavsim.formats.settings import TableOptions, TrackOptions
from uavsim.placement.settings import ControllerSettings
from uavsim.radio import settings as radio
from uavsim.results.schema import TABLES
from uavsim.scenario import events, model
from uavsim.scenario.messages import all_keys
from uavsim.scenario.overrides import plain
from uavsim.site.settings import SiteSettings
from uavsim.site.zones import ZoneSettings

ROOT = Path(__file__).parents[1]
SECTIONS = {
    "Top level": model.Scenario,
    "`[origin]`": model.Origin,
    "`[site]`": SiteSettings,
    "`[[zones]]`": ZoneSettings,
    "`[[ground_stations]]`": model.GroundStation,
    "`hotspots`": crowds.HotspotsCrowd,
    "`venue`": crowds.VenueCrowd,
    "`areas`": crowds.Area,
    "`programme`": crowds.Act,
    "`arrivals`": crowds.Arrivals,
    "`trace`": crowds.TraceCrowd,
    "`race`": crowds.RaceCrowd,
    "`spectators`": crowds.SpectatorsCrowd,
    "`[radio]`": radio.RadioSettings,
    "`radio.environment`": radio.EnvironmentSettings,
    "`[backhaul]`": radio.BackhaulSettings,
    "`[demand]`": radio.DemandSettings,
    "`demand.profile`": radio.DemandPoint,
    "`[uplink]`": radio.UplinkSettings,
    "`[fleet]`": FleetSettings,
    "`[fleet.propulsion]`": PropulsionSettings,
    "`[truck]`": radio.TruckSettings,
    "`[costs]`": model.CostSettings,
    "`[controller]`": ControllerSettings,
    "`[[failures]]`": model.Failure,
    "`[output]`": model.OutputSettings,
}
EVENTS = {
    "`arrive`": crowds.Arrive,
    "`gather`": crowds.Gather,
    "`leave`": crowds.Leave,
    "`set`": events.Set,
    "`decide`": events.Decide,
}


def text(page):
    return (ROOT / page).read_text(encoding="utf-8")


def documented(page, heading):
    """The second cell of each row in a section's table, by the keys in its first."""
    section = re.search(rf"^#+ {re.escape(heading)}\n(.*?)(?=^#|\Z)", text(page), re.M | re.S)[1]
    rows = re.findall(r"^\| (`.*?) \|(.*?)\|", section, re.M)
    return {key: cell.strip() for keys, cell in rows for key in re.findall(r"`(\w+)`", keys)}


@pytest.mark.parametrize(("heading", "settings"), (SECTIONS | EVENTS).items())
def test_the_reference_has_each_key_with_its_default(heading, settings):
    own = documented("docs/events.md" if heading in EVENTS else "docs/scenario.md", heading)
    elsewhere = set()
    if heading in EVENTS:
        elsewhere |= set(documented("docs/events.md", "Every event"))
    elif "active_share" in settings.model_fields:
        elsewhere |= set(documented("docs/scenario.md", "`[[crowds]]`"))
    if issubclass(settings, TableOptions):
        assert set(documented("docs/inputs.md", "Settings")) == set(TrackOptions.model_fields)
        elsewhere |= set(TrackOptions.model_fields) & set(settings.model_fields)
    assert set(own) | elsewhere == set(settings.model_fields)
    for key, cell in own.items():
        field = settings.model_fields[key]
        if field.is_required():
            assert cell == "required", key
        elif cell.startswith("`"):
            assert tomllib.loads(f"v = {cell.strip('`')}")["v"] == plain(field.default), key
        else:
            assert field.default in (None, ()) or cell == "see below", key


def test_the_reference_has_a_section_for_every_table():
    covered = {key for settings in (SECTIONS | EVENTS).values() for key in settings.model_fields}
    assert {key[-1] for key in all_keys(model.Scenario)} == covered


def test_every_column_and_public_name_is_documented():
    columns = {column for table in TABLES.values() for column in table}
    assert {c for c in columns if f"`{c}`" not in text("docs/outputs.md")} == set()
    assert {name for name in uavsim.__all__ if f"`{name}" not in text("docs/python.md")} == set()


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *ROOT.glob("docs/*.md")], ids=lambda p: p.name
)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", text(page)):
        target = page.parent / (file or page.name)
        assert target.exists(), file
        headings = re.findall(r"^#+ (.*)", text(target), re.M) if anchor else [""]
        assert anchor in {re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings}


def run_command(line, capsys):
    """As typed, but with the event cut short, a small crowd at a site, and few seeds."""
    words = shlex.split(line, comments=True)[1:]
    target = words[words.index(">") + 1] if ">" in words else None
    words = words[:-2] if target else words
    words += ["--set", "duration_s=300"] if words[0] in ("run", "sweep", "size") else []
    words += ["--set", "crowds.0.people=1500"] if words[1] in ("festival", "event.toml") else []
    words += ["--max-fleet-size", "2"] if words[0] == "size" else []
    words += ["--seeds", "2", "--jobs", "1"] if words[0] in ("sweep", "size") else []
    capsys.readouterr()
    with pytest.raises(SystemExit) as stopped:
        main(words)
    assert stopped.value.code == 0, line
    if target:
        Path(target).write_text(capsys.readouterr().out)


@pytest.mark.parametrize(
    "page", ["README.md", "docs/tutorial.md", "docs/python.md", "docs/gym.md", "docs/events.md"]
)
def test_the_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # a worker takes longer to start than these runs
    names, ran = {}, 0
    for language, name, code in re.findall(
        r"```(\w+)(?: title=(\S+))?\n(.*?)```", text(page), re.S
    ):
        if name:
            Path(name).write_text(code)
        elif language == "python":
            exec(code, names)
            ran += 1
        for line in code.splitlines() if language == "sh" else ():
            if line.startswith("uavsim "):
                run_command(line, capsys)
                ran += 1
    assert ran


@pytest.mark.parametrize(
    ("script", "arguments", "written"),
    [
        ("concert", [], "concert-placers.png"),
        ("flash_crowd", ["--seeds", "1"], "flash-crowd/controllers.csv"),
        ("concert", ["--field"], "concert-field-placers.png"),
        ("festival", ["--seeds", "1"], "festival-field/summary.csv"),
        ("marathon", ["--field"], "marathon-field/report.html"),
        ("marathon", [], "marathon/course.png"),
        ("paper_figures", ["--crowds", "1"], "paper-figures/sumrate.png"),
        (
            "replacement_frequency",
            ["--kind", "free", "--intervals", "20", "40", "--seeds", "2"],
            "free-intervals",
        ),
    ],
)
def test_the_scripts_run(script, arguments, written, tmp_path, monkeypatch):
    load, sweep, short = uavsim.load_scenario, uavsim.sweep, {"duration_s": 60}
    short |= {"crowds.0.people": 600} if script in ("festival", "replacement_frequency") else {}
    monkeypatch.setattr(uavsim, "load_scenario", lambda s, o=None: load(s, (o or {}) | short))
    monkeypatch.setattr(uavsim, "sweep", lambda s, *a, **k: sweep(load(s, short), *a, **k, jobs=1))
    monkeypatch.setattr(sys, "argv", [script, *arguments])
    monkeypatch.chdir(tmp_path)
    runpy.run_path(ROOT / "scenarios" / f"{script}.py", run_name="__main__")
    assert (tmp_path / "outputs" / written).exists()
