"""A file that cannot be read is named for what it is."""

import gzip
import sqlite3

import pytest

RMC = "$GNRMC,100000.00,A,4800.0000,N,01100.0000,E,2.0,45.0,150324,,*00\r\n"


def database():
    connection = sqlite3.connect(":memory:")
    connection.execute("create table fixes (time, lat, lon)")
    content = connection.serialize()
    connection.close()
    return content


@pytest.mark.parametrize(
    ("content", "name", "way"),
    [
        (b"\x0e\x10\x6c\x08\x10\x27\0\0.FIT\x12\x34@\0\0", "FIT", "gpsbabel -i garmin_fit"),
        (gzip.compress(b"\x0c\x10\x6c\x08\x0a\x27\0\0.FIT@\0"), "FIT", "gpsbabel"),
        ('<?xml version="1.0"?>\n<TrainingCenterDatabase xmlns="t">', "TCX", "gpsbabel"),
        (RMC * 3, "NMEA", "gpsbabel -i nmea"),
        ("0,E,2.0*11\r\n" + RMC, "NMEA", "GPX"),
        (f"NMEA,{RMC}" * 3, "NMEA", "GPX"),
        (RMC.encode("utf-16"), "NMEA", "GPX"),
        (b"\x89HDF\r\n\x1a\n\0\0", "HDF5", "CSV"),
        (b"MATLAB 7.3 MAT-file".ljust(512) + b"\x89HDF\r\n\x1a\n", "HDF5", "save -v7"),
        (database(), "SQLite", "sqlite3 -header -csv"),
        (b"PAR1\x15\x04\x15", "Parquet", "read_parquet"),
        (b"\x03\x7e\x0c\x18\x02\0\0\0\x41\0\x19\0" + bytes(20), "dBASE", ".shp"),
        (b"\x01\x02\xfe" + bytes(200) + b"ab,cd", "not text", "CSV"),
    ],
    ids=range(13),
)
def test_what_it_is_and_how_to_convert_it(refusal, content, name, way):
    message = refusal(content)
    assert name in message
    assert way in message


@pytest.mark.parametrize(
    "text", ['name = "x, y"\nseed = 1\n', '[[crowds]]\nkind = "hotspots"\nspots_m = [[1, 2]]\n']
)
def test_a_scenario_is_named_for_what_it_is(refusal, text):
    assert "this is a scenario" in refusal(text)


def test_long_xml_on_one_line_under_its_declaration(inspect):
    points = "".join(f'<trkpt lat="{50 + at / 1e5:.5f}" lon="10"/>' for at in range(9000))
    assert len(points) > 256 * 1024
    course = inspect(f'<?xml version="1.0"?>\n<gpx><trk><trkseg>{points}</trkseg></trk></gpx>')
    assert course.xy_m.shape == (9000, 2)
