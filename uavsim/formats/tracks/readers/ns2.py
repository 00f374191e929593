"""ns-2 movement scripts: starting positions, timed `setdest` orders and timed jumps."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from uavsim.formats.reading import Reading, quoted
from uavsim.formats.tracks.fixes import Fixes
from uavsim.formats.tracks.readers.nodes import finite_numbers, node_fixes, numbered_lines
from uavsim.units import Floats

_TIMED = re.compile(r'\$ns_? at (\S+) ["{] ?(.*?) ?["}]')
_ORDER = re.compile(r"\\?\$node_?\((\w+)\) (setdest|set [XYZ]_) (.*)")
_ABOUT_MOVEMENT = re.compile(r"setdest|set [XYZ]_|^\$ns_? at [^\"]*(\"[^\"]*)?$")
_COMMAND = re.compile(r"(?m)^[ \t]*(\$node_?\(|\$ns_? +at |\$god_ |set god_ )")
_AXES = {"set X_": 0, "set Y_": 1, "set Z_": 2}


class Waypoint(NamedTuple):
    time_s: float
    xyz: list[float]


class Order(NamedTuple):
    time_s: float
    verb: str
    values: list[float]


@dataclass
class Node:
    line: int = 0  # where it is first mentioned
    start: list[float] = field(default_factory=lambda: [math.nan, math.nan, 0.0])
    orders: list[Order] = field(default_factory=list)


def recognises(head: str, name: str) -> bool:
    return bool(_COMMAND.search(head))


def read(reading: Reading) -> Fixes:
    nodes: defaultdict[str, Node] = defaultdict(Node)
    for count, (line, text) in enumerate(numbered_lines(reading)):
        command = " ".join(text.partition("#")[0].split()).rstrip("; ")
        if "$god_" in command:
            continue
        timed = _TIMED.fullmatch(command)
        if not (order := _ORDER.fullmatch(timed[2] if timed else command)):
            if _ABOUT_MOVEMENT.search(command):
                raise reading.error(f"cannot follow the command {quoted(command)}", line)
            continue
        name, verb, arguments = order.groups()
        values = finite_numbers(arguments, reading, line)
        _check_arguments(verb, values, reading, line)
        node = nodes[name]
        node.line = node.line or line
        if timed or verb == "setdest":
            time_s = finite_numbers(timed[1], reading, line)[0] if timed else 0.0
            node.orders.append(Order(time_s, verb, values))
        else:
            node.start[_AXES[verb]] = values[0]
        reading.check_size(count, len(nodes))
    waypoints = {name: _waypoints(name, node, reading) for name, node in nodes.items()}
    return node_fixes(waypoints, reading)


def _check_arguments(verb: str, values: list[float], reading: Reading, line: int) -> None:
    if verb == "setdest" and len(values) == 4:
        if reading.options.dimensions != 3:
            raise reading.error(
                "a setdest with four numbers is ambiguous; set dimensions = 3 if they are "
                "x, y, z and speed",
                line,
            )
    elif len(values) != (3 if verb == "setdest" else 1):
        needs = "x, y and a speed" if verb == "setdest" else "one number"
        raise reading.error(f"{verb} takes {needs}", line)
    if verb == "setdest" and not (values[-1] == 0 or values[-1] > 1e-100):
        raise reading.error("a speed should be 0 or more", line)


def _waypoints(name: str, node: Node, reading: Reading) -> Floats:
    orders = sorted(node.orders, key=lambda order: order.time_s)
    start = node.start
    for order in orders:  # a node may get its first position from a timed command
        if order.verb == "setdest":
            break
        if math.isnan(start[_AXES[order.verb]]):
            start[_AXES[order.verb]] = order.values[0]
    if any(map(math.isnan, start)):
        raise reading.error(f"node {name} has no starting position (set X_ and set Y_)", node.line)
    path = [Waypoint(min([0.0, *(order.time_s for order in orders[:1])]), start)]
    for order in orders:
        if order.verb != "set Z_":  # a change of height alone does not stop a node
            _stop_at(path, order.time_s)
            _follow(path, order)
    return np.array([(point.time_s, *point.xyz[:2]) for point in path])


def _stop_at(path: list[Waypoint], time_s: float) -> None:
    """End the path at `time_s`, wherever the node is by then."""
    xyz = path[-1].xyz
    if path[-1].time_s > time_s:
        origin, target = path[-2], path.pop()
        share = (time_s - origin.time_s) / (target.time_s - origin.time_s)
        xyz = [a + share * (b - a) for a, b in zip(origin.xyz, target.xyz, strict=True)]
    if path[-1].time_s < time_s:
        path.append(Waypoint(time_s, xyz))


def _follow(path: list[Waypoint], order: Order) -> None:
    here = path[-1].xyz.copy()
    if order.verb == "setdest":
        *target, speed_m_s = order.values
        target += here[len(target) :]
        if speed_m_s > 0 and target != here:
            path.append(Waypoint(order.time_s + math.dist(here, target) / speed_m_s, target))
        return
    here[_AXES[order.verb]] = order.values[0]
    # X_ and Y_ at one time are one jump, and a jump at the very start only moves the start.
    if len(path) == 1 or path[-2].time_s == order.time_s:
        path.pop()
    path.append(Waypoint(order.time_s, here))
