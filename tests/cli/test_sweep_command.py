"""`uavsim sweep`."""

import pandas as pd
import pytest

from tests.helpers import write_tracks
from uavsim.placement.ddp import algorithm as ddp

INTERVALS = ("--vary", "controller.interval_s=10,inf")


@pytest.fixture
def sweep(cli, tmp_path, monkeypatch):
    """Sweep one person who stands for 30 s. Figures are slow, and have tests of their own."""
    monkeypatch.setattr("uavsim.report.sweep.draw.FIGURES", {})
    write_tracks(tmp_path / "still.csv", {"a": [(0, 0, 0), (30, 0, 0)]})
    return lambda *more: cli("sweep", "still.csv", "--jobs", 1, *more)


def test_it_prints_a_row_a_setting_and_the_advice(sweep, tmp_path):
    status, out, _ = sweep(*INTERVALS, "--seeds", 2)
    assert status == 0
    assert [line.split()[:4] for line in out.splitlines()[1:3]] == [
        ["10", "100.0", "+/-", "0.0"],
        ["inf", "100.0", "+/-", "0.0"],
    ]
    assert "Place once." in out
    assert "Place once." in (tmp_path / out.split()[-1]).read_text()


def test_one_seed_has_no_interval_and_no_advice(sweep, tmp_path):
    out = sweep(*INTERVALS, "--seeds", 1).out
    assert "+/-" not in out
    assert "The data cannot tell" in out
    assert "one seed, so no interval" in (tmp_path / "outputs/still/report.html").read_text()


def test_an_input_file_can_be_varied(sweep, tmp_path):
    write_tracks(tmp_path / "pair.csv", {who: [(0, 0, 0), (30, 0, 0)] for who in "ab"})
    assert sweep("--vary", "crowds.0.path=still.csv,pair.csv", "--seeds", 1).status == 0
    runs = pd.read_csv(tmp_path / "outputs/still/runs.csv")
    assert runs["crowds.0.path"].tolist() == ["still.csv", "pair.csv"]
    assert runs.peak_users.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("trouble", "status", "told"),
    [
        (ValueError("no good"), 1, "controller.warm_start=false, seed=1: ValueError: no good"),
        (KeyboardInterrupt(), 130, "the same command carries on"),
    ],
)
def test_after_a_failure_or_ctrl_c_the_same_command_does_the_rest(
    sweep, monkeypatch, trouble, status, told
):
    def place(problem, place=ddp.place):
        if not problem.controller.warm_start:
            raise trouble
        return place(problem)

    arguments = ("--vary", "controller.warm_start=true,false", "--seeds", 1)
    with monkeypatch.context() as patch:
        patch.setattr(ddp, "place", place)
        first = sweep(*arguments)
    assert (first.status, told in first.err) == (status, True)
    second = sweep(*arguments)
    assert (second.status, "1 of 2 runs are already done" in second.err) == (0, True)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--vary", "controller.interval=1,2"), "interval_s"),
        ((*INTERVALS, *INTERVALS), "twice"),
        ((*INTERVALS, "--tolerance-share", 5), "from 0 to 1"),
        ((*INTERVALS, "--scheduler", "tcp://127.0.0.1:0"), "does not go with a scheduler"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(sweep, tmp_path, arguments, cause):
    status, out, err = sweep(*arguments)
    assert (status, out, cause in err) == (2, "", True)
    assert not (tmp_path / "outputs").exists()
