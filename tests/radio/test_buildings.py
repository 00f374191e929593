"""Line of sight from a site's map."""

import json

import numpy as np
import pytest
import shapely

import uavsim
from tests.helpers import bare, realistic
from tests.radio import plain_scorer, ray_traced
from uavsim.world.build import build_world

BOUNDS = [[-600, -600], [600, -600], [600, 600], [-600, 600]]


def town(folder, buildings, **overrides):
    """`buildings` are pairs of a polygon and a height."""
    features = [
        {
            "type": "Feature",
            "properties": {"building": "yes", "height": height_m},
            "geometry": shape.__geo_interface__,
        }
        for shape, height_m in buildings
    ]
    path = folder / "town.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    site = {"path": path, "unit": "m", "bounds": BOUNDS}
    keys = {"ground_stations": [[-500, 0]], "radio__line_of_sight": "site"} | overrides
    return bare(site=site, **keys)


WALL = [(shapely.box(50, -100, 70, 100), 30)]


def test_a_knife_edge_worked_by_hand(tmp_path):
    # The line from 1.5 m to 51.5 m over 200 m is at 14 m by the wall, which stands 16 m above it.
    # With d1 = 51.54 m, d2 = 154.62 m and a wavelength of 0.1499 m, v = 16 * sqrt(2 / 0.1499 *
    # (1 / 51.54 + 1 / 154.62)) = 9.400, and J = 6.9 + 20 lg(9.354 + 9.3) = 32.32 dB. Free space
    # over sqrt(200² + 51.5²) m takes 84.77 dB.
    cells = uavsim.Cells([200, -200], 0, 51.5, 10)
    found = uavsim.propagate([[0, 0]], cells, town(tmp_path, WALL))
    assert found.line_of_sight[0, 1:].tolist() == [0, 1]
    assert found.path_loss_db[0, 1:] == pytest.approx([84.77 + 0.53 * 32.32, 84.77], abs=0.01)


def test_a_masts_link_takes_the_loss_of_its_state(tmp_path):
    scenario, users = (
        town(tmp_path, WALL, radio__ground_model="uma"),
        np.array([[40.0, 0], [80, 0]]),
    )
    plain = plain_scorer.links(users, uavsim.Cells(), scenario, clear=np.array([[1], [0]]))
    assert uavsim.propagate(users, uavsim.Cells(), scenario).path_loss_db == pytest.approx(
        plain.loss_db
    )


def is_clear(buildings, user, antenna):
    """By Shapely: the lowest point of the line inside each footprint must be above its roof."""
    line = shapely.LineString([user, antenna[:2]])
    for shape, height_m in buildings:
        if not shape.contains(shapely.Point(user)) and line.intersects(shape):
            done = shapely.Point(user).distance(line.intersection(shape)) / line.length
            if 1.5 + done * (antenna[2] - 1.5) < height_m:
                return False
    return True


@pytest.mark.parametrize("seed", range(3))
def test_line_of_sight_agrees_with_shapely_and_the_scorer_with_plain_numpy(seed, tmp_path):
    rng, buildings = np.random.default_rng(seed), []
    for centre in rng.permutation(np.mgrid[-450:451:150, -450:451:150].reshape(2, -1).T)[:25]:
        shape = shapely.MultiPoint(centre + rng.uniform(-70, 70, (6, 2))).convex_hull
        courtyard = shapely.Point(centre + rng.uniform(-30, 30, 2)).buffer(15, 2)
        parts = shapely.get_parts(shape.difference(courtyard))
        buildings.append((max(parts, key=shapely.area), rng.uniform(5, 90)))
    keys = {"profile": "realistic", "demand__up_mbps": 0.1, "backhaul__station_height_m": 200}
    scenario = town(tmp_path, buildings, ground_stations=[[-590, 0]], **keys)
    users, xy_m = rng.uniform(-590, 590, (150, 2)), rng.uniform(-900, 900, (2, 4))
    xy_m[0, 0], xy_m[1, 1] = users[0, 0], users[1, 1]  # lines along the grid
    cells = uavsim.Cells(*xy_m, rng.uniform(95, 120, 4), 100)
    found = uavsim.propagate(users, cells, scenario)
    antennas = [(-590, 0, 25)] * 3 + list(cells.to_array()[:, :3])
    expected = [[is_clear(buildings, user, antenna) for antenna in antennas] for user in users]
    np.testing.assert_array_equal(found.line_of_sight, expected)
    assert 0.1 < np.mean(expected) < 0.9
    plain = plain_scorer.score(users, cells, scenario, loss_db=found.path_loss_db)
    assert uavsim.evaluate(users, cells, scenario).up_rate_mbps == pytest.approx(
        plain.up_rate_mbps, abs=0.01
    )


def test_beyond_the_edge_links_are_random_and_a_note_gives_the_share(tmp_path):
    users = np.vstack([np.random.default_rng(0).uniform(700, 1500, (300, 2)), [[60, 0]] * 100])
    cells, scenario = uavsim.Cells(900, 900, 60, 10), town(tmp_path, WALL)
    random = uavsim.load_scenario(scenario, {"radio.line_of_sight": "random"})
    mapped, drawn = (uavsim.propagate(users, cells, one) for one in (scenario, random))
    np.testing.assert_array_equal(mapped.path_loss_db[:300], drawn.path_loss_db[:300])
    assert mapped.line_of_sight[300:, 1].all()  # their own building does not block them
    notes = " ".join(build_world(scenario, users).notes)
    assert "edge of the site's map for 75.0%" in notes
    assert "inside buildings for 25.0%" in notes


def test_a_backhaul_hop_needs_a_clear_line(tmp_path):
    cells = uavsim.Cells([300, 300, 0], [0, 0, 300], [25, 60, 25], 10)
    assert uavsim.evaluate([], cells, town(tmp_path, WALL)).feeder.tolist() == [-1, 0, 0]
    relayed = town(tmp_path, WALL, backhaul__max_hops=2)
    assert uavsim.evaluate([], cells[np.array([0, 2])], relayed).feeder.tolist() == [2, 0]
    two_masts = town(tmp_path, WALL, ground_stations=[[0, 0], [300, 500]])
    assert uavsim.evaluate([], cells[0], two_masts).feeder.tolist() == [1]


def test_a_mast_in_a_footprint_stands_on_the_roof(tmp_path):
    inside, lifted = (
        uavsim.evaluate(
            [[-300, 0]],
            uavsim.Cells(-200, 0, 80, 5),
            town(tmp_path, WALL, profile="realistic", ground_stations=[mast]),
        )
        for mast in ({"x_m": 60, "y_m": 0}, {"x_m": 60, "y_m": 0, "height_m": 33})
    )
    assert (inside.sinr_db, inside.backhaul_mbps) == (lifted.sinr_db, lifted.backhaul_mbps)


def test_the_profile_uses_a_site_if_there_is_one(tmp_path):
    assert realistic(site=town(tmp_path, WALL).site).radio.line_of_sight == "site"
    with pytest.raises(uavsim.InputError, match=r"site\.path"):
        bare(radio__line_of_sight="site")


def test_search_goes_round_a_wall_for_its_backhaul_and_its_users(tmp_path):
    users = np.random.default_rng(0).normal((110, 0), 8, (60, 2))
    tower = [(shapely.box(50, -100, 70, 100), 300)]
    keys = {"fleet__max_altitude_m": 60, "radio__antenna": "omni", "radio__sinr_threshold_db": 25}
    scenario = town(tmp_path, tower, controller__uavs=1, **keys)
    assert uavsim.place(users, scenario, "ddp").satisfied_share == 0
    assert uavsim.place(users, scenario, "search").satisfied_share == 1


@pytest.mark.parametrize(("city", "rmse_db"), [("munich", 12), ("etoile", 9.5)])
def test_against_ray_tracing(city, rmse_db, shared):
    links_csv = shared(f"reference/ray-traced/{city}-links.csv")
    site = {"path": shared(f"reference/ray-traced/{city}-buildings.geojson"), "unit": "m"}
    keys = {"site": site, "radio.line_of_sight": "site"}
    plain = ray_traced.errors(links_csv, 1, keys)
    assert plain.sight_agrees >= 0.985
    assert plain.rmse_db <= rmse_db
    assert abs(plain.bias_db) <= 1.5
    assert ray_traced.errors(links_csv, 5, keys | {"radio.shadowing": True}).served_points <= 7.5
