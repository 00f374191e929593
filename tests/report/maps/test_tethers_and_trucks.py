"""Anchors, tethers and trucks on the maps and in the replay."""

import uavsim
from tests.helpers import STATION, bare, hover_at, standing

FLEET = {"kind": "tethered", "size": 2, "anchors": [[0, 0], [400, 0]]}
KEYS = {"fleet": FLEET, "ground_stations": [*STATION, {"kind": "truck", "x_m": 200, "y_m": 90}]}
PLACER = hover_at(410, 0, 50)


def test_a_plans_tether_runs_from_its_own_anchor():
    figure = uavsim.plot(uavsim.place([[410, 5]], bare(**KEYS), PLACER))
    assert {"Anchor", "Tether", "Truck"} <= {text.get_text() for text in figure.legends[0].texts}
    shapes = [one for one in figure.axes[0].collections if hasattr(one, "get_segments")]
    assert [[400, 0], [410, 0]] in [line.tolist() for one in shapes for line in one.get_segments()]


def test_the_replay_says_which_anchor_feeds_a_uav(visit, tmp_path):
    result = uavsim.simulate(standing(tmp_path, [[410, 5]], 30, **KEYS), PLACER)
    page = visit(uavsim.write_report(result.save(tmp_path / "run")).parent)
    page.fill("#slider", "5")
    page.press("#map", "u")
    assert "Fed by anchor-1" in page.inner_text("#tooltip")
    assert {"Anchor", "Tether", "Truck"} <= set(page.locator(".viewer li").all_inner_texts())
