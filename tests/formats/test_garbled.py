"""Whatever happens to a file, a reader gives sound data or an InputError."""

import gzip
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.formats import samples
from uavsim.errors import InputError
from uavsim.formats.detect import read_any
from uavsim.formats.places import read_course, read_points
from uavsim.formats.races import read_splits
from uavsim.formats.settings import TrackOptions
from uavsim.formats.tracks import read_tracks
from uavsim.formats.types import Splits, Tracks
from uavsim.geometry.projection import MapFrame

NAMES = ("CLEAN", "GPX", "SUMO", "NS2", "BONNMOTION", "JUELICH", "SPLITS", "GEOJSON", "KML")
FILES = {name: getattr(samples, name).encode() for name in NAMES} | {
    "DATES": b"id;date;time;lat;lon\na;15.03.2024;23:59:00;45,1;7,2\na;16.03.2024;0:01;45,2;7,2\n",
    "ISO": b"# time lat lon\n2024-03-15T10:00:00Z 45.1 7.2\n2024-03-15T11:00:09+01:00 45.2 7.2\n",
    "POINTS": b"name\tx_m\ty_m\na\t1,200.5\t3\nb\t4\t5\n",
    "CONTENT": b"n,tag id,seen,stop_lat,stop_lon\n1,a,1710496800,45.1,7\n2,a,1710496809,45.2,7\n",
    "WORDED": b"Kat;5 km Czas;10 km Czas;Czas\nK20;20:00;40:00;45:00\nM30;25:00;50:00;56:00\n",
    "BARE": b"1,095930,100.5,200\n1,100000,150,260\n",
    "JSON": b'{"users": [[100, 200], [150, 260]], "at": [{"t": 1, "x": 500, "y": 2}]}',
    "TIMED": (samples.CASES / "timed_points.geojson").read_bytes(),
    "NPY": (samples.CASES / "users.npy").read_bytes(),
    "KMZ": (samples.CASES / "course.kmz").read_bytes(),
    "GZIP": gzip.compress(samples.CLEAN.encode(), mtime=0),
    "XLSX": samples.workbook(Data=[["time", "x", "y"], [0, 1, 500], [9, 2, 500]]),
}
JUNK = [
    *(bytes([byte]) for byte in b"\0\xff\n\r\t ,;.:\"'#-<>&[]{}09e"),
    *(word.encode() for word in ("nan", "inf", "1e308", "-1e308", "9" * 30, "null", "²", "\u2028")),
]
EDITS = st.tuples(st.integers(0, 10_000), st.sampled_from([0, 1, 3, 10]), st.sampled_from(JUNK))
OPTIONS = [TrackOptions(), TrackOptions(max_speed_m_s=3, start_s=1, end_s=15, align_starts=True)]


def garbled(data, edits, cut):
    for place, length, junk in edits:
        at = place % len(data)
        data = data[:at] + junk + data[at + length :]
    return data if cut is None else data[: cut % len(data)]


def check_every_reader(path):
    readers = [
        partial(read_any, path, OPTIONS[0], MapFrame()),
        partial(read_tracks, path, OPTIONS[1], MapFrame()),
        partial(read_points, path, OPTIONS[0], MapFrame()),
        partial(read_course, path, MapFrame()),
        partial(read_splits, path),
    ]
    for read in readers:
        try:
            assert_sound(read())
        except InputError as error:
            assert str(error).startswith(str(path))


def assert_sound(result):
    if isinstance(result, Tracks):
        assert len(set(result.ids)) == len(result.starts) - 1 > 0
        assert np.isfinite([result.time_s, result.x_m, result.y_m]).all()
        for time_s in np.split(result.time_s, result.starts[1:-1]):
            assert time_s[0] >= 0
            assert (np.diff(time_s) >= 0).all()
    elif isinstance(result, Splits):
        for time_s in result.time_s:
            assert (np.diff(time_s[~np.isnan(time_s)], prepend=0) > 0).all()
    else:
        assert len(result.xy_m) > 0
        assert np.isfinite(result.xy_m).all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FILES)
@settings(max_examples=40)
@given(edits=st.lists(EDITS, max_size=3), cut=st.none() | st.integers(0, 10_000))
def test_a_garbled_file_gives_data_or_our_own_error(write, name, edits, cut):
    check_every_reader(write(garbled(FILES[name], edits, cut)))
