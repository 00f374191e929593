import json

import pytest

import uavsim
from tests.helpers import bare, standing
from uavsim.results.sizing import Stressed


@pytest.mark.parametrize("placer", ["ddp", "none"])
def test_the_page_opens_with_the_answer_and_fits_a_phone(tmp_path, visit, placer):
    quick = {"sample_interval_s": 60, "fleet__start": "on_station", "controller__placer": placer}
    scenario = standing(tmp_path, [(0, 0)], name="<b>$x$", **quick)
    answer = uavsim.size(scenario, seeds=2, max_fleet_size=2, jobs=1, out=tmp_path / "out")
    assert answer["fleet_size"] == {"ddp": 1, "none": None}[placer]
    page = visit(uavsim.write_report(tmp_path / "out").parent, width=360)
    assert page.inner_text("h1") == "<b>$x$"
    assert page.inner_text("main p") == answer["answer"]
    assert page.locator("[aria-label^='Under stress'] tbody th").count() == 7 * (placer == "ddp")
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_options_stand_side_by_side_and_are_drawn_without_the_inputs(tmp_path, visit):
    quick = {"sample_interval_s": 60, "fleet__start": "on_station"}
    scenario = standing(tmp_path, [(0, 0)], costs={"free": 1200.5, "tethered": 900}, **quick)
    uavsim.size(scenario, seeds=2, kind="free,tethered", jobs=1, out=tmp_path / "out")
    (tmp_path / "tracks.csv").unlink()
    page = visit(uavsim.write_report(tmp_path / "out").parent)
    assert page.inner_text("main p").endswith("The cheapest option is 1 tethered UAV.")
    free, tethered = page.locator(".option").all()
    assert free.bounding_box()["y"] == tethered.bounding_box()["y"]
    assert "1,200.50" in free.inner_text()
    assert page.inner_text(".cheapest h2") == "1 tethered UAV"
    assert page.locator(".gallery img").count() == 2
    for words in ("No clear effect.", "at least 1 Mbit/s down"):
        assert words in page.inner_text("main")


def test_nobody_has_a_page_and_a_damaged_summary_is_named(tmp_path):
    answer = uavsim.size(bare(), seeds=2, jobs=1, out=tmp_path)
    assert "nobody is there" in uavsim.write_report(tmp_path).read_text()
    (tmp_path / "summary.json").write_text(json.dumps(answer | {"tried": 3}))
    with pytest.raises(uavsim.InputError, match="damaged: it has no valid tried"):
        uavsim.write_report(tmp_path)


@pytest.mark.parametrize(
    ("difference", "effect", "told"),
    [
        (-0.0004, "worse", "under 0.1 points worse"),
        (0.026, "better", "2.6 points better"),
        (-0.026, "no clear effect", "no clear effect"),
    ],
)
def test_a_stress_never_changes_the_share_by_0_points(difference, effect, told):
    row = dict.fromkeys(Stressed.model_fields) | {"label": "", "method": "", "effect": effect}
    assert Stressed(**row | {"satisfied_share_diff": difference}).change == told
