"""BonnMotion movements: a line a node, `t x y t x y ...`, arriving at each place at its time."""

import re

import numpy as np

from uavsim.formats.reading import Reading
from uavsim.formats.tracks.fixes import Fixes
from uavsim.formats.tracks.readers.nodes import finite_numbers, node_fixes, numbered_lines
from uavsim.units import Floats


def recognises(head: str, name: str) -> bool:
    """Whether the first lines are waypoints, and not a table of numbers with no header."""
    lines = [line for line in head.split("\n") if line.strip()]
    texts = [line for line in lines if not line.lstrip().startswith("#")][:200]
    if not texts or not re.fullmatch(r"[-+.\deE\s]+", texts[0]):
        return False
    if ".movements" in name.lower() or lines[0].strip() == "#3D":
        return True
    if len(texts) > 2:
        texts.pop()  # it may be cut short
    try:
        nodes = [np.array(text.split(), dtype=float) for text in texts]
    except ValueError:
        return False
    widths = {len(node) for node in nodes}
    for dimensions in (2, 3):
        step = dimensions + 1
        if max(widths) > step and all(_fits(node, dimensions) for node in nodes):
            return len(widths) > 1 or max(widths) > 20 or _unlike_a_table(np.array(nodes), step)
    return False


def read(reading: Reading) -> Fixes:
    nodes: dict[int, Floats] = {}
    dimensions, size = reading.options.dimensions, 0
    for line, text in numbered_lines(reading):
        if text == "#3D":
            dimensions = dimensions or 3
        elif not text.startswith("#"):
            size += text.count(" ") // 4  # at least this many, known before the line is split
            reading.check_size(size, len(nodes) + 1)
            nodes[line] = np.array(finite_numbers(text, reading, line))
    step = _dimensions(nodes, dimensions, reading) + 1
    if step == 4:
        reading.note("The waypoints are 3D; their heights were not used.")
    waypoints = {str(at): node.reshape(-1, step)[:, :3] for at, node in enumerate(nodes.values())}
    return node_fixes(waypoints, reading)


def _unlike_a_table(rows: Floats, step: int) -> bool:
    """Nodes all start at time 0. So do the first rows of a table, but its second column rises."""
    rising = len(rows) > 2 and (rows[1:, 1] >= rows[:-1, 1]).all()
    return bool(
        (rows[:, 0] == 0).all() and (not rising or (rows[:, -step] == rows[0, -step]).all())
    )


def _fits(node: Floats, dimensions: int) -> bool:
    time_s = node[:: dimensions + 1]
    return len(node) % (dimensions + 1) == 0 and bool((time_s[1:] >= time_s[:-1]).all())


def _dimensions(nodes: dict[int, Floats], stated: int | None, reading: Reading) -> int:
    misfits = {
        dimensions: [line for line, node in nodes.items() if not _fits(node, dimensions)]
        for dimensions in ((stated,) if stated else (2, 3))
    }
    fitting = [dimensions for dimensions, lines in misfits.items() if not lines]
    if len(fitting) > 1 and nodes:
        raise reading.error(
            "the waypoints may be t x y, or t x y z; set dimensions = 2 or dimensions = 3"
        )
    if not fitting:
        nearest = min(misfits, key=lambda dimensions: len(misfits[dimensions]))
        form = "t x y" if nearest == 2 else "t x y z"
        raise reading.error(f"this is not a list of {form} in time order", misfits[nearest][0])
    return fitting[0]
