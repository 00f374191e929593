import gzip

import pytest

from tests.formats.samples import CLEAN, GPX, NORTH_M, gpx, gpx_track, noted, rows_of
from uavsim.errors import InputError
from uavsim.formats.settings import TrackOptions
from uavsim.formats.tracks import read_tracks
from uavsim.geometry.projection import MapFrame

WALK = [(0, 0, -NORTH_M), (30, 0, 0)]


@pytest.mark.parametrize(
    "data",
    [
        GPX,
        GPX.replace("1/1", "1/0"),
        "\n  " + GPX,
        GPX.encode("utf-16"),
        GPX.replace("<trk>", "<trk><name>Fête</name>").encode("cp1252"),
        GPX.replace("10:00:30Z", "11:00:30.000+01:00"),
        GPX.replace("10:00:30Z", "10:00:30"),
        GPX.replace("<trk>", "<metadata><time>2020-01-01T00:00:00Z</time></metadata><trk>"),
        GPX.replace("</trkpt>", "<extensions><app:time>5</app:time></extensions></trkpt>"),
        gpx(gpx_track((45, 7, 0)) + gpx_track((45.001, 7, 30))),
        gpx(gpx_track((45, 7, 0), (46, 8), (45.001, 7, 30))),
    ],
    ids=range(11),
)
def test_a_file_is_one_person(tracks, data):
    assert rows_of(tracks(data)) == {"input": WALK}


def test_tracks_recorded_at_once_are_different_people(tracks):
    result = tracks(gpx(gpx_track((45, 7, 0), (45.001, 7, 30)) * 2))
    assert rows_of(result) == {"input/1": WALK, "input/2": WALK}


@pytest.mark.parametrize("pattern", ["", "*.[gG]*", "**/*.[gG]*"])
def test_a_folder_or_a_pattern_has_a_person_in_each_file(write, pattern):
    write(gzip.compress(GPX.encode()), "walks [2]/zed.gpx.gz")
    write(gpx(gpx_track((45.001, 7, 10))), "walks [2]/amy.GPX")
    write(gpx(gpx_track((45, 7), (46, 7))), "walks [2]/plan.gpx")
    folder = write("Not a track", "walks [2]/README").parent
    result = read_tracks(folder / pattern, TrackOptions(), MapFrame())
    assert rows_of(result) == {"zed": WALK, "amy": [(10, 0, 0)]}
    assert noted(result, "plan.gpx")


def test_files_of_one_name_stay_apart(write, tmp_path):
    for name in ("a/walk.gpx", "b/walk.gpx"):
        write(GPX, name)
    result = read_tracks(tmp_path / "*/walk.gpx", TrackOptions(), MapFrame())
    assert result.ids == ("a/walk.gpx", "b/walk.gpx")


def test_a_pattern_may_only_join_gpx(write, tmp_path):
    write(GPX, "a.gpx")
    write(CLEAN, "b.csv")
    with pytest.raises(InputError, match=r"b\.csv: this is not GPX"):
        read_tracks(tmp_path / "*", TrackOptions(), MapFrame())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (gpx(gpx_track((45, 7), (46, 7))), "no track points with times"),
        (GPX.replace("10:00:30Z", "25:00:30Z"), "line 5"),
        (GPX.replace("45.001", "95"), "line 5"),
        (GPX.replace("</trkseg>", ""), "line 6"),
    ],
)
def test_a_fault_is_named(refusal, text, words):
    assert words in refusal(text)
