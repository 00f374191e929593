"""Users' words stay text in the CSV files."""

import csv
import io

import pytest

import uavsim
from tests.helpers import standing
from uavsim.cli.main import main

NAME = "x\r=5+5"


def cells(text, column):
    return [row[column] for row in csv.DictReader(io.StringIO(text, newline=""))]


def test_a_carriage_return_in_a_name_stays_in_its_cell(tmp_path):
    event = {"time_s": 5, "kind": "decide", "name": NAME}
    scenario = standing(tmp_path, [(0, 0)], 10, events=[event], controller__placer="none")
    uavsim.simulate(scenario).save(tmp_path / "run")
    text = (tmp_path / "run/events.csv").read_bytes().decode()
    assert (cells(text, "name"), text.count("\r")) == ([NAME], 1)
    assert uavsim.load_result(tmp_path / "run").events["name"].tolist() == [NAME]
    uavsim.sweep(scenario, {"events.0.name": [NAME, "y"]}, 1, jobs=1, out=tmp_path / "sweep")
    for table in ("runs", "summary"):
        text = (tmp_path / f"sweep/{table}.csv").read_bytes().decode()
        assert cells(text, "events.0.name") == [NAME, "y"]


def test_and_so_does_one_in_an_id_that_inspect_prints(tmp_path, capsys):
    point = '{"type": "Point", "coordinates": [7, 45]}'
    path = tmp_path / "users.geojson"
    path.write_text(f'{{"type": "Feature", "id": "x\\r=5+5", "geometry": {point}}}')
    with pytest.raises(SystemExit):
        main(["inspect", str(path), "--at", "0"])
    assert cells(capsys.readouterr().out, "id") == [NAME]
