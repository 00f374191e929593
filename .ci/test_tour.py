"""A short tour of the commands. `make lowest` takes it with the oldest libraries that we allow."""

from pathlib import Path

import pytest

from uavsim.cli.main import main

# Libraries warn each other of deprecations, which Python hides. Users see every other kind.
pytestmark = pytest.mark.filterwarnings("error::FutureWarning", "error::UserWarning:uavsim")


def command(line):
    with pytest.raises(SystemExit) as stopped:
        main(line.split())
    assert stopped.value.code == 0


def test_help_a_run_its_report_and_a_sweep(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    command("run --help")
    assert "SCENARIO" in capsys.readouterr().out
    command("run concert --set duration_s=120 --out run")
    page = Path("run/report.html").read_bytes()
    command("report run --gif")
    assert Path("run/report.html").read_bytes() == page
    command("sweep concert --set duration_s=60 --vary fleet.size=0,9 --seeds 2 --jobs 2 --out s")
    assert (
        "The best setting by satisfied share is fleet.size=9" in Path("s/report.html").read_text()
    )
