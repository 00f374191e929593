"""The coverage map, against the scorer's figures for users who stand on its squares."""

import numpy as np
import pytest

import uavsim
from tests.helpers import bare, hover_at, tracked
from uavsim.report.maps.coverage import coverage_of

PLACER = hover_at([200, 400], [500, 300], 60, 70)
RADIO = {"radio__antenna": "beam", "radio__ground_model": "uma"}


def squares_m(found):
    axes_m = [
        low + (np.arange(count) + 0.5) * (high - low) / count
        for (low, high), count in zip(
            found.box.limits().values(), found.sinr_db.shape[::-1], strict=True
        )
    ]
    return np.stack(np.meshgrid(*axes_m), axis=2).reshape(-1, 2)


def test_a_plans_map_is_what_users_would_get():
    scenario = bare(**RADIO)
    plan = uavsim.place([[200, 500], [400, 300]], scenario, PLACER)
    found = coverage_of(plan._saved())
    links = uavsim.evaluate(squares_m(found), plan.cells, scenario)
    assert found.sinr_db.ravel() == pytest.approx(links.sinr_db)
    names = np.array(["ground-0", "uav-0", "uav-1", ""])
    assert found.station.ravel().tolist() == names[links.serving].tolist()
    assert set(found.station.ravel()) == set(names)
    titles = [axes.get_title() for axes in uavsim.plot(plan, "coverage").axes]
    assert titles[:2] == ["Signal quality", "Best station"]


def test_a_runs_map_is_at_its_peak_with_the_masts_that_were_up(tmp_path):
    tracks = {"a": [(0, 200, 500), (200, 200, 500)], "b": [(140, 400, 300), (160, 400, 300)]}
    own = {
        "ground_stations": [[600, 600], [0, 300]],
        "failures": [{"ground_station": 1, "time_s": 100}],
    }
    result = uavsim.simulate(tracked(tmp_path, tracks, **RADIO, **own), PLACER)
    folder = uavsim.write_report(result.save(tmp_path / "run")).parent
    found = coverage_of(uavsim.load_result(folder))
    assert found.title.endswith("0:02:30")
    assert set(found.station.ravel()) == {"ground-0", "", *(f"uav-{n}" for n in result.uavs.uav)}
    assert (folder / "coverage.png").exists()
    assert "<h2>Coverage</h2>" in (folder / "report.html").read_text(encoding="utf-8")


def test_a_crowd_darkens_its_own_ground():
    crowd_m, sinr_db = np.random.default_rng(1).uniform(-20, 20, (1600, 2)), {}
    for loss in (False, True):
        scenario = bare(**RADIO, radio__crowd_loss=loss, ground_stations=[[100, 0]])
        found = coverage_of(uavsim.place(crowd_m, scenario, "none")._saved())
        sinr_db[loss] = found.sinr_db.ravel()
    lost_db, at_m = sinr_db[False] - sinr_db[True], squares_m(found)
    # One person a square metre costs 0.4 dB over the tangent of the elevation, 23.5 m in 100.
    assert lost_db[np.hypot(*at_m.T) < 8].mean() == pytest.approx(0.4 * 100 / 23.5, rel=0.1)
    assert lost_db[at_m[:, 0] > 60].max() < 0.01


def test_a_wrong_kind_or_subject_is_refused(tmp_path):
    empty = uavsim.simulate(bare(duration_s=10))
    for subject, kind, cause in [
        (empty, "map", "not 'map'"),
        ({"a": empty}, "coverage", "of a Result or of a Plan"),
        (empty, "coverage", "nobody was there"),
    ]:
        with pytest.raises(uavsim.InputError, match=cause):
            uavsim.plot(subject, kind)
