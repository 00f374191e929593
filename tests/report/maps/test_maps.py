import numpy as np
import pandas as pd
import pytest

from uavsim.report.maps.plot import station_colours, symbol_places_m
from uavsim.report.maps.scene import bounding_box, run_scene


def test_a_map_marks_as_many_of_each_kind_as_the_time_series_counts(venue):
    for sample in venue.timeseries.iloc[[0, 60, 82]].itertuples():
        places_m = symbol_places_m(run_scene(venue, sample.time_s))
        assert len(places_m["Satisfied user"]) == sample.satisfied
        assert len(places_m["Unserved user"]) == sample.users - sample.served
        assert len(places_m["UAV"]) == sample.uavs_serving
        assert len(places_m["Ground station, down"]) == (sample.time_s == 410)


def test_neighbouring_cells_differ_in_colour(venue):
    row = pd.DataFrame({"uav": range(20), "x_m": np.arange(20) * 7 % 20, "y_m": 0, "serves": True})
    row = row.assign(aim_x_m=row.x_m, aim_y_m=row.y_m)
    colours = station_colours(run_scene(venue, 0)._replace(uavs=row))
    along = [colours[f"uav-{uav}"] for uav in row.sort_values("x_m").uav]
    assert all(np.array(along[1:]) != np.array(along[:-1]))


def test_a_far_ground_station_does_not_shrink_the_crowd_to_a_dot():
    no_circles = pd.DataFrame(columns=["x_m", "y_m", "radius_m", "aim_x_m", "aim_y_m"], dtype=float)
    box = bounding_box(np.array([[0, 0], [100, 50]]), no_circles, np.array([[200, 0], [9e4, 0]]))
    assert box == pytest.approx((100, 25, 212, 62))
