"""The footprint that maps draw for a fixed beam or a maker's pattern."""

import json

import numpy as np
import pandas as pd
import pytest
from shapely.geometry import shape

import uavsim
from tests.helpers import standing
from tests.radio import plain_scorer
from tests.radio.field.cases import field, write_msi
from uavsim.radio.cells import ALL_FIELDS
from uavsim.report.maps.scene import run_scene
from uavsim.results.beam import outlines_m
from uavsim.results.geojson import plan_geojson
from uavsim.world.beam import beam_edge_deg
from uavsim.world.network import build_network


def edge_of(**radio):
    return beam_edge_deg(build_network(field(radio=radio), None, []))


def table_of(cells):
    return pd.DataFrame({name: getattr(cells, name) for name in ALL_FIELDS})


def test_a_beam_straight_down_makes_a_circle_whatever_the_radius():
    (ring_m,) = outlines_m(table_of(uavsim.Cells(0, 0, 100, 500)), edge_of(beamwidth_deg=90))
    assert np.hypot(*ring_m.T) == pytest.approx(100)


@pytest.mark.parametrize("aim_m", [(0, 0), (90, -120), (-40, 10)])
@pytest.mark.parametrize("maker", [False, True])
def test_the_gain_is_3_db_down_all_round_it(aim_m, maker, tmp_path):
    radio = {"antenna_file": write_msi(tmp_path, right_deg=12, down_deg=5)} if maker else {}
    cells = uavsim.Cells(0, 0, 100, 5, 0, *aim_m)
    (ring_m,) = outlines_m(table_of(cells), edge_of(**radio))
    peak_db = 14 if maker else 10 * np.log10(29000 / 30**2)
    gain_db = plain_scorer.links(ring_m, cells, field(radio=radio)).gain_db[:, -1]
    assert gain_db == pytest.approx(peak_db - 3, abs=0.05)


@pytest.mark.parametrize("lon", [11, 180])
@pytest.mark.parametrize("radio", [{}, {"beamwidth_deg": 180}, {"across_deg": 9000}])
def test_a_footprint_that_reaches_the_horizon_is_a_sound_polygon(radio, lon, tmp_path):
    radio = {"antenna_file": write_msi(tmp_path, **radio)} if "across_deg" in radio else radio
    cells = table_of(uavsim.Cells(0, 0, 100, 5, 0, 600, 100))
    assert np.hypot(*outlines_m(cells, edge_of(**radio))[0].T).max() == pytest.approx(5729, abs=1)
    scenario = uavsim.Scenario(origin={"lat": 0, "lon": lon})
    features = json.loads(plan_geojson(cells.to_dict("records"), scenario, edge_of(**radio)))
    shapes = {one["properties"]["kind"]: shape(one["geometry"]) for one in features["features"]}
    assert "circle" not in shapes
    parts = getattr(shapes["footprint"], "geoms", [shapes["footprint"]])
    assert all(part.is_valid and part.exterior.is_ccw for part in parts)


def test_a_folder_keeps_it_when_the_antenna_file_is_gone(tmp_path):
    own = {"radio__antenna_file": write_msi(tmp_path), "fleet__start": "on_station"}
    scenario = standing(tmp_path, [(0, 0)], 5, profile="field", **own)
    folder = uavsim.simulate(scenario, lambda _: uavsim.Cells(0, 0, 100, 5)).save(tmp_path / "out")
    scenario.radio.antenna_file.unlink()
    (ring_m,) = run_scene(uavsim.load_result(folder), 5).outlines_m()
    assert ring_m.max(axis=0) == pytest.approx([46.63, 17.63], rel=0.01)  # tan 25° and tan 10°
    (folder / "beam.csv").write_text("right_deg,below_deg\n1,2\n3,x\n5,6\n")
    with pytest.raises(uavsim.InputError, match=r"beam\.csv is damaged"):
        uavsim.load_result(folder)
