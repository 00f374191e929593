import json

import numpy as np
import pytest

from tests.formats.samples import EAST_M, KML, NORTH_M, kml, noted, rows_of, zipped
from uavsim.errors import InputError
from uavsim.formats.types import Points

TIMES = ["2024-03-15T10:00:00Z", "2024-03-15T10:00:30Z"]
PLACES = [[7, 45], [7, 45.001]]
WALK = [(0, 0, -NORTH_M), (30, 0, 0)]


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


@pytest.mark.parametrize(
    "content",
    [
        KML,
        KML.replace(",", ", "),
        KML.replace(",0", ""),
        KML.replace("<LineString>", "<MultiGeometry><LineString>").replace(
            "</LineString>", "</LineString></MultiGeometry>"
        ),
        KML.replace("</", "</k:").replace("<", "<k:").replace("<k:/k:", "</k:"),
        zipped(icon_png=b"\x89PNG", doc_kml=KML),
    ],
    ids=range(6),
)
def test_each_form_of_a_kml_course(inspect, content):
    steps_m = np.diff(inspect(content).xy_m, axis=0)
    assert steps_m == pytest.approx(np.array([[0, NORTH_M], [EAST_M, 0]]), abs=0.01)


def test_kml_points_keep_their_names(inspect):
    point = "<Point><coordinates>7,{}</coordinates></Point>".format
    area = "<Polygon><LinearRing><coordinates>7,45 8,45 8,46</coordinates></LinearRing></Polygon>"
    result = inspect(
        kml("<name>A</name>" + point(45), point(45.001) + "<name><![CDATA[B&C]]></name>", area)
    )
    assert result.ids == ("A", "B&C")
    assert noted(result, "neither lines nor points")


TIMED = list(zip(TIMES, PLACES, strict=True))
TRACKS = {
    "gx:Track": kml(
        "<gx:Track>"
        + "".join(f"<when>{time}</when>" for time in TIMES)
        + "".join(f"<gx:coord>{lon} {lat} 9</gx:coord>" for lon, lat in PLACES)
        + "</gx:Track>"
    ),
    "placemarks": kml(
        *(
            f"<TimeStamp><when>{time}</when></TimeStamp>"
            '<ExtendedData><Data name="user"><value>input</value></Data></ExtendedData>'
            f"<Point><coordinates>{lon},{lat}</coordinates></Point>"
            for time, (lon, lat) in TIMED
        )
    ),
    "points": collection([feature("Point", at, device="input", seen=t, lat=1) for t, at in TIMED]),
    "a line": collection([feature("LineString", PLACES, coordTimes=TIMES)]),
    "a line, nested": json.dumps(feature("LineString", PLACES, each={"times": TIMES})),
}


@pytest.mark.parametrize("form", TRACKS)
def test_each_form_of_a_track(inspect, tracks, form):
    assert rows_of(inspect(TRACKS[form])) == rows_of(tracks(TRACKS[form])) == {"input": WALK}


def test_points_that_each_have_a_time_stay_points(inspect):
    reports = [
        feature("Point", [7 + at * 7 % 10 / 100, 45], time=f"2024-03-15T10:0{at}:00Z")
        for at in range(9)
    ]
    assert type(inspect(collection(reports))) is Points


def test_a_projected_layer_states_its_system(inspect):
    layer = [feature("LineString", [[500_000, 5e6], [500_000, 5e6 + 999.6]])]
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
    # On its central meridian, UTM's scale is 0.9996.
    for course in (inspect(collection(layer, crs=crs)), inspect(collection(layer), crs=32632)):
        assert np.ptp(course.xy_m, axis=0) == pytest.approx([0, 1000], abs=0.01)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (KML.replace("7,45.001,0", "7;45.001"), "line 4.*not a longitude"),
        (KML.replace("7,45.001,0", "7,145,0"), "not a place in degrees"),
        (TRACKS["gx:Track"].replace(f"<when>{TIMES[0]}</when>", ""), "one <when> for each"),
        ('<!DOCTYPE kml [<!ENTITY e "1">]>' + KML, "entities"),
        (zipped(doc_kml=KML)[:60], "damaged"),
    ],
    ids=range(5),
)
def test_a_fault_is_named(inspect, content, words):
    with pytest.raises(InputError, match=words):
        inspect(content)


def test_a_million_spaces_between_positions(inspect):
    """A pattern that tried each start of the gap would take half an hour."""
    line = f"<LineString><coordinates>7 , 45{' ' * 10**6}7, 45.001</coordinates></LineString>"
    steps_m = np.diff(inspect(kml(line)).xy_m, axis=0)
    assert steps_m.tolist() == [pytest.approx([0, 111.13], abs=0.01)]
