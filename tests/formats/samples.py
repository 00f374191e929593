"""Small files of each format, and ways to look at what was read."""

import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl

CASES = Path(__file__).parent / "cases"  # made up, in the shape of real files

CLEAN = "id,time,x,y\nann,0,100.5,200\nann,10,1250.25,210\nbob,5,300,-40.5\nbob,20,310,-45\n"
CLEAN_ROWS = {
    "ann": [(0, 100.5, 200), (10, 1250.25, 210)],
    "bob": [(5, 300, -40.5), (20, 310, -45)],
}

# On WGS 84, a thousandth of a degree north at latitude 45, and east.
NORTH_M, EAST_M = 111.132, 78.847

NS2 = """\
# two nodes
$node_(0) set X_ 0.0
$node_(0) set Y_ 0.0
$ns_ at 10.0 "$node_(0) setdest 30.0 40.0 5.0"
$ns_ at 12.0 "$god_ set-dist 0 1 1"
$node_(1) set X_ 7.0
$node_(1) set Y_ 8.0
$node_(1) set Z_ 0.0
"""
BONNMOTION = "0.0 0.0 0.0 10.0 0.0 0.0 20.0 30.0 40.0\n0.0 7.0 8.0\n"
SUMO = """\
<?xml version="1.0" encoding="UTF-8"?>
<fcd-export>
  <timestep time="0.00"/>
  <timestep time="5.00">
    <vehicle id="bus" x="100.00" y="200.00"><person id="rider"/></vehicle>
  </timestep>
  <timestep time="6.00">
    <vehicle id="bus" x="110.00" y="200.00"/>
    <person id="rider" x="110.00" y="202.00"/>
  </timestep>
</fcd-export>
"""
JUELICH = """\
# framerate: 25 fps
# id frame x/cm y/cm z/cm
1 50 100 200 170
1 75 150 200 170
2 50 -300 0 180
"""
SPLITS = "bib,5k,10k,half,finish\n1,0:25:00,0:50:00,1:45:00,3:40:00\n2,0:30:00,-,2:10:00,4:30:00\n"
GEOJSON = '{"type": "LineString", "coordinates": [[7.0, 45.0], [7.0, 45.001], [7.001, 45.001]]}'


def gpx(body):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">\n{body}\n</gpx>\n'
    )


def gpx_track(*points):
    """Each point is (lat, lon), or (lat, lon, seconds after ten o'clock)."""
    lines = [
        f'<trkpt lat="{lat}" lon="{lon}"><ele>9</ele>'
        + "".join(f"<time>2024-03-15T10:00:{second:02}Z</time>" for second in seconds)
        + "</trkpt>"
        for lat, lon, *seconds in points
    ]
    return "<trk><trkseg>\n" + "\n".join(lines) + "\n</trkseg></trk>"


GPX = gpx(gpx_track((45, 7, 0), (45.001, 7, 30)))


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def rows_of(tracks):
    """Each person's (time, x, y), to the millisecond and the millimetre."""
    table = np.column_stack([tracks.time_s, tracks.x_m, tracks.y_m]).round(3)
    parts = np.split(table, tracks.starts[1:-1])
    return {
        name: list(map(tuple, part.tolist())) for name, part in zip(tracks.ids, parts, strict=True)
    }


def noted(result, words):
    return any(words in note for note in result.notes)


def zipped(**members):
    """A zip archive. In a member's name, "_" stands for a dot."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return stream.getvalue()


def saved(save, *arrays, **named):
    """The bytes that `numpy.save` or the like writes."""
    stream = io.BytesIO()
    save(stream, *arrays, **named)
    return stream.getvalue()


def kml(*placemarks):
    body = "\n".join(f"<Placemark>{placemark}</Placemark>" for placemark in placemarks)
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>\n{body}\n</Document></kml>'


KML = kml(
    "<name>Gate</name><Point><coordinates>7,45,0</coordinates></Point>",
    "<LineString><coordinates>7,45,0 7,45.001,0\n7.001,45.001,0</coordinates></LineString>",
)
