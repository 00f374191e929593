import numpy as np
import pytest
from pyproj import Proj

from uavsim.errors import InputError
from uavsim.geometry.projection import MapFrame


@pytest.mark.parametrize("span_deg", [0.0, 0.5, 20.0])
def test_many_positions_land_where_proj_puts_them(span_deg):
    lat, lon = np.random.default_rng(1).uniform(0, span_deg, (2, 250_000)) + np.array([[45], [7]])
    exact_m = Proj(proj="tmerc", lat_0=45, lon_0=7, ellps="WGS84")(lon, lat)
    assert abs(np.array(MapFrame((45, 7)).to_metres(lat, lon)) - exact_m).max() < 2e-5


def test_a_place_off_the_map_is_refused():
    with pytest.raises(InputError, match="too far"):
        MapFrame((0, 0)).to_metres([0], [90])
