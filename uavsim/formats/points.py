"""Places without times, such as users or sites."""

from pathlib import Path

from uavsim.formats.notes import Reading
from uavsim.formats.opening import open_positions
from uavsim.formats.point_table import table_points
from uavsim.formats.settings import TableOptions
from uavsim.formats.source import only_file
from uavsim.formats.types import Points
from uavsim.geometry.projection import MapFrame


def read_points(path: Path, options: TableOptions, frame: MapFrame) -> Points:
    return table_points(open_positions(Reading(only_file(path)), options), options, frame)
