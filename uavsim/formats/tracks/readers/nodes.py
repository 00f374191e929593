"""What ns-2 and BonnMotion files share: numbered lines, and nodes that never leave."""

import io
import math
from collections.abc import Iterator, Mapping

import numpy as np

from uavsim.formats.positions import check_positions
from uavsim.formats.reading import Reading, quoted
from uavsim.formats.source import read_utf8
from uavsim.formats.tracks.fixes import Fixes
from uavsim.units import Floats


def numbered_lines(reading: Reading) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, stripped."""
    for number, line in enumerate(io.BytesIO(read_utf8(reading)), start=1):
        if text := line.decode().strip():
            yield number, text


def finite_numbers(text: str, reading: Reading, line: int) -> list[float]:
    values = []
    for word in text.split():
        try:
            values.append(float(word))
        except ValueError:
            values.append(math.nan)
        if not abs(values[-1]) < 1e100:
            raise reading.error(f"{quoted(word)} is not a usable number", line)
    return values


def node_fixes(nodes: Mapping[str, Floats], reading: Reading) -> Fixes:
    """`nodes` has each node's waypoints as rows of (t, x, y)."""
    if not nodes:
        raise reading.error("there are no nodes")
    person = np.repeat(np.arange(len(nodes)), [len(rows) for rows in nodes.values()])
    time_s, x, y = np.concatenate(list(nodes.values())).T.copy()
    positions = check_positions(x, y, reading.options.unit or "m", reading, measured=False)
    return Fixes(list(nodes), person, time_s, *positions.to_metres(reading), always_present=True)
