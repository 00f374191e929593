"""No UAV comes within its clearance of a random town's parts, roofs, towers or cables."""

import numpy as np
import pytest
import shapely
from shapely import affinity

import uavsim
from tests.formats.sites.maps import feature, write_geojson
from tests.helpers import standing

LOT_M, LOTS, CLEARANCE_M = 110, 3, 10
SIDE_M = LOT_M * LOTS
PLACE = ["x_m", "y_m", "altitude_m"]


def stated(rng):
    """A height in one of the ways that a map gives it, and what that is in metres."""
    levels, roof = int(rng.integers(5, 35)), int(rng.integers(1, 8))
    return [
        ({"height": 3 * levels, "roof:height": roof}, 3 * levels),
        ({"height": f"{10 * levels} ft"}, 3.048 * levels),
        ({"building:levels": levels, "roof:height": 4 * roof}, 3 * levels + 4 * roof),
        ({"building:levels": levels, "roof:levels": roof}, 3 * (levels + roof)),
        ({"min_height": 6, "height": 3 * levels}, 3 * levels),
    ][rng.integers(5)]


def random_town(rng):
    """Its features, and the shapes and heights that they stand for, worked out without uavsim."""
    features, solids = [], []

    def add(shape, tags, height_m, solid=None):
        geometry = shapely.geometry.mapping(shape)
        features.append(feature(geometry["coordinates"], geometry["type"], **tags))
        solids.append((shape if solid is None else solid, height_m))

    for lot_m in LOT_M * np.indices((LOTS, LOTS)).reshape(2, -1).T:
        # The parts are whole squares of 10 m, so they leave no slivers. They may overlap.
        low = rng.integers(0, 4, (rng.integers(4), 2))
        high = np.minimum(low + rng.integers(1, 4, low.shape), 5)
        turn_deg = rng.uniform(0, 90)
        outline, *parts = (
            affinity.translate(affinity.rotate(box, turn_deg, (25, 25)), *lot_m + 30)
            for box in [shapely.box(0, 0, 50, 50), *shapely.box(*10 * low.T, *10 * high.T)]
        )
        tags, height_m = stated(rng)
        rest = outline.difference(shapely.union_all(shapely.buffer(parts, 1e-4)))
        add(outline, tags | {"building": "yes"}, height_m, rest)
        for part in parts:
            tags, height_m = stated(rng)
            add(part, tags | {"building:part": "yes"}, height_m)
    for sort in ("tower", "chimney", "mast", "water_tower"):
        place, height_m = shapely.Point(rng.uniform(0, SIDE_M, 2)), rng.uniform(20, 200)
        shape = place.buffer(4, quad_segs=2) if rng.random() < 0.5 else place
        add(shape, {"man_made": sort, "height": height_m}, height_m)
    cable, height_m = shapely.LineString(rng.uniform(0, SIDE_M, (3, 2))), rng.uniform(20, 70)
    add(cable, {"power": "line", "height": height_m}, height_m)
    return [features[at] for at in rng.permutation(len(features))], solids


def too_near(places_m, solids):
    shapes, height_m = map(np.array, zip(*solids, strict=True))
    places = shapely.points(places_m[:, :2])
    place, solid = shapely.STRtree(shapes).query(places, "dwithin", CLEARANCE_M - 0.01)
    return places_m[place[places_m[place, 2] < height_m[solid] + CLEARANCE_M - 0.01]]


@pytest.mark.parametrize("seed", range(8))
def test_no_uav_is_ever_in_an_obstacle_or_its_clearance(seed, tmp_path):
    rng, wanted_m = np.random.default_rng(seed), []
    features, solids = random_town(rng)

    def anywhere(problem):
        wanted_m.extend(places_m := rng.uniform((0, 0, 20), (SIDE_M, SIDE_M, 120), (4, 3)))
        return uavsim.Cells(*places_m[: problem.max_uavs].T, 40)

    scenario = standing(
        tmp_path,
        rng.uniform(0, SIDE_M, (5, 2)),
        duration_s=400,
        site={"path": write_geojson(tmp_path / "town.json", features), "unit": "m"},
        ground_stations=rng.uniform(0, SIDE_M, (2, 2)).tolist(),
        controller__interval_s=[11, 45][seed % 2],
        fleet={"size": 8, "battery_wh": 12, "swap_s": 15, "max_altitude_m": 120},
        fleet__clearance_m=CLEARANCE_M,
        fleet__start=["depot", "on_station"][seed // 4],
    )
    result = uavsim.simulate(scenario, anywhere)
    assert len(too_near(np.array(wanted_m), solids)) and result.summary["distance_m"] > 1000
    flown_m = [result.uavs[PLACE].dropna().to_numpy()]
    for _, route in result.routes.groupby("uav"):
        corners_m = route[PLACE].to_numpy()
        flown_m += map(np.linspace, corners_m[:-1], corners_m[1:], [400] * len(corners_m))
    assert not too_near(np.vstack(flown_m), solids).tolist()
