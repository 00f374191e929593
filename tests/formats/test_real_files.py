"""Other people's files. Their published sizes are on a sphere, so ours may differ by 0.5%."""

import numpy as np
import pytest

from uavsim.errors import InputError
from uavsim.formats.detect import read_any
from uavsim.formats.races import read_splits
from uavsim.formats.settings import TrackOptions
from uavsim.geometry.projection import MapFrame


@pytest.fixture
def real(shared):
    def read(name, **settings):
        return read_any(shared(f"data/{name}"), TrackOptions(**settings), MapFrame())

    return read


def test_the_festival(real):
    tracks = real("tracks/beepath-2016.csv")
    assert (len(tracks.ids), tracks.time_s.max()) == (103, 122_339)
    assert (np.ptp(tracks.x_m), np.ptp(tracks.y_m)) == pytest.approx((886, 880), rel=0.005)
    assert "49 backward steps" in tracks.notes[0]
    merged = int(tracks.notes[1].split()[1])
    assert len(tracks.time_s) + merged == 29_145


@pytest.mark.parametrize(
    ("name", "people"),
    [
        ("tracks", 3),
        ("formats/scen-670x670-50-600-20-0", 50),
        ("formats/sumo_example_persons_fcd.xml", 7),
    ],
)
def test_how_many_people(real, name, people):
    assert len(real(name).ids) == people


def test_the_corridor_needs_its_unit(real):
    with pytest.raises(InputError, match='unit = "m"'):
        real("formats/traj_UNI_CORR_500_01.txt")
    tracks = real("formats/traj_UNI_CORR_500_01.txt", unit="m")
    assert (len(tracks.ids), tracks.time_s[0]) == (148, 98 / 25)


def test_one_motion_in_two_formats(real):
    def each_second(tracks):
        people = np.split(np.array([tracks.time_s, tracks.x_m, tracks.y_m]), tracks.starts[1:-1], 1)
        return np.array([[np.interp(range(601), t, at) for at in xy] for t, *xy in people])

    offsets_m = each_second(real("formats/rwp_10.ns_movements"))
    offsets_m -= each_second(real("formats/rwp_10.movements.gz"))
    assert offsets_m.shape == (10, 2, 601)
    assert abs(offsets_m - 10).max() < 1e-9


@pytest.mark.parametrize(
    ("name", "points", "length_m"), [("gpx", 1381, 42_428), ("geojson", 279, 42_374)]
)
def test_the_marathon_course(real, name, points, length_m):
    xy_m = real(f"courses/boston.{name}").xy_m
    assert len(xy_m) == points
    assert np.hypot(*np.diff(xy_m, axis=0).T).sum() == pytest.approx(length_m, rel=0.005)


def test_the_marathon_splits(shared):
    time_s = read_splits(shared("data/results/boston-2014-splits.csv")).time_s
    assert time_s.shape == (31_931, 9)
    assert np.isnan(time_s).any(axis=1).sum() == 335


def test_sites_and_users(real):
    sites = real("points/melbourne-sites.csv")
    assert (len(sites.ids), len(real("points/melbourne-users.csv").ids)) == (125, 816)
    assert np.ptp(sites.xy_m, axis=0) == pytest.approx([1993, 1320], rel=0.005)
