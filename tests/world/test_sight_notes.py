"""The note on users beyond the edge of a site's map."""

import json

import numpy as np
import pytest
import shapely

from tests.helpers import bare
from uavsim.world.build import build_world


@pytest.mark.parametrize(
    ("beyond", "share"), [(0, None), (1, None), (10, None), (11, "0.1%"), (500, "5.0%")]
)
def test_the_note_is_given_only_above_a_thousandth_of_the_users_time(tmp_path, beyond, share):
    house = {
        "type": "Feature",
        "properties": {"building": "yes", "height": 10},
        "geometry": shapely.box(50, 50, 70, 70).__geo_interface__,
    }
    path = tmp_path / "town.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": [house]}))
    bounds = [[-600, -600], [600, -600], [600, 600], [-600, 600]]
    scenario = bare(site={"path": path, "unit": "m", "bounds": bounds}, radio__line_of_sight="site")
    users_m = np.zeros((10_000, 2))  # so ten of them are exactly 0.1%
    users_m[:beyond] = 700

    notes = [note for note in build_world(scenario, users_m).notes if "beyond the edge" in note]

    if share is None:
        assert notes == []
    else:
        (note,) = notes
        assert f"for {share} of their time" in note
