"""A hash table of the nodes of a grid that are in use, for grids too wide to keep whole."""

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.units import Ints

_NO_NODE = -(2**63)
NEXT_COLUMN = 2**32  # a node's number is its column times this, plus its row


@compiled
def empty_table(least: int) -> Ints:
    size = 16
    while size < least:
        size *= 2
    return np.full(size, _NO_NODE)


@kernel
def slot_of(node: int, nodes: Ints) -> int:
    """Where a node is in the table. A new one is put in, so the table must have room."""
    slot = ((node * 0x5851F42D4C957F2D) >> 32) & (len(nodes) - 1)
    while nodes[slot] != node and nodes[slot] != _NO_NODE:
        slot = (slot + 1) & (len(nodes) - 1)
    nodes[slot] = node
    return slot
