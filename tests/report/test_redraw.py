"""Reports as files in a folder."""

import subprocess
import sys

import matplotlib
import numpy as np
import pandas as pd
import pytest
from PIL import Image

import uavsim
from tests.report import runs
from uavsim.report.maps.plan import PLAN_REPORT_FILES
from uavsim.report.redraw import write_report
from uavsim.report.run.catalogue import RUN_REPORT_FILES
from uavsim.results.folder import kind_of, staged
from uavsim.results.plan import SavedPlan, write_plan


def names(folder):
    return {path.name for path in folder.iterdir()}


def save_plan(folder, people):
    cell = {"x_m": 20.0, "y_m": 0.0, "altitude_m": 30.0, "radius_m": 25.0, "channel": 0}
    summary = {
        "format_version": 1,
        "placer": "$own$",
        "cells": [cell] if people else [],
        "users": people,
        "satisfied_share": 1.0 if people else None,
        "sumrate_mbps": 10.0 * people,
        "target_met": True,
    }
    columns = {"user": range(people), "x_m": 20.0, "y_m": 3.0, "serving": "uav-0"}
    users = pd.DataFrame(columns).assign(satisfied=True)
    scenario = uavsim.Scenario(name=runs.ACT, ground_stations=[{"x_m": 0, "y_m": 0}])
    with staged(folder, "plan") as stage:
        write_plan(SavedPlan(scenario, summary, users), stage)


def test_only_listed_files_are_written_and_none_is_blank(venue_report, race_report):
    assert names(race_report) == set(RUN_REPORT_FILES) - {"load.png"}  # which needs flows
    assert names(venue_report) == set(RUN_REPORT_FILES) - {"course.png", "load.png"}
    for path in race_report.glob("*.png"):
        assert (np.asarray(Image.open(path)) < 200).mean() > 0.01


def test_the_folder_alone_gives_the_same_page(venue, venue_report, tmp_path):
    saved, settings = names(venue.save(tmp_path)), matplotlib.rcParams.copy()
    page = write_report(str(tmp_path))
    assert page == tmp_path / "report.html"
    assert page.read_bytes() == (venue_report / "report.html").read_bytes()
    assert names(tmp_path) == saved | names(venue_report)
    assert matplotlib.rcParams.copy() == settings


def test_a_gif_has_a_frame_a_sample_even_when_the_manifest_is_lost(tmp_path):
    runs.still().save(tmp_path)
    (tmp_path / "manifest.json").unlink()
    write_report(tmp_path, gif=True)
    with Image.open(tmp_path / "replay.gif") as gif:
        assert (gif.n_frames, gif.info["loop"]) == (13, 0)
    assert kind_of(tmp_path) == "run"


def test_a_strangers_page_is_left_alone(venue, tmp_path):
    (venue.save(tmp_path) / "report.html").write_text("mine")
    with pytest.raises(uavsim.OutputError, match="not written by uavsim"):
        write_report(tmp_path)
    assert (tmp_path / "report.html").read_text() == "mine"


@pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("people", [0, 3])
def test_a_plan_is_redrawn_and_recognised_without_its_manifest(tmp_path, people):
    save_plan(tmp_path, people)
    before = names(tmp_path)
    (tmp_path / "manifest.json").unlink()
    assert write_report(tmp_path) == tmp_path / "map.png"
    assert names(tmp_path) - before == set(PLAN_REPORT_FILES)
    assert kind_of(tmp_path) == "plan"


def test_what_cannot_be_drawn_is_refused_by_name(tmp_path):
    with pytest.raises(uavsim.InputError, match="not a result folder"):
        write_report(tmp_path)
    save_plan(tmp_path, 1)
    with pytest.raises(uavsim.InputError, match="--gif replays a run"):
        write_report(tmp_path, gif=True)


def test_drawing_loads_neither_the_simulator_nor_pyplot():
    code = "import sys, uavsim.report.redraw; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numba", "simpy", "uavsim.sim", "matplotlib.pyplot"} & set(loaded)


def test_a_summary_without_its_figures_is_blamed(venue, tmp_path):
    save_plan(tmp_path / "plan", 1)
    for folder in (tmp_path / "plan", venue.save(tmp_path / "run")):
        (folder / "summary.json").write_text('{"format_version": 1}')
        with pytest.raises(uavsim.InputError, match=r"summary\.json is damaged: it has no \w+"):
            write_report(folder)
